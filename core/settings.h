// What a user can ask of the filter. docs/properties.md gives each field's meaning.
#ifndef BILATERAL_CORE_SETTINGS_H_
#define BILATERAL_CORE_SETTINGS_H_

#include <string>
#include <vector>

namespace bilateral {

// The numeric values of these enums are public: the element exposes them unchanged.
enum class Method { kAuto, kDirect, kLevels, kFourier, kChebyshev, kMultibox, kMovingSum };
enum class Quality { kFast, kNormal, kHigh };
enum class RangeShape { kGaussian, kExponential, kCustom };
enum class SpatialShape { kGaussian, kBox, kCustom };
enum class Regions { kAll, kInside, kOutside };
enum class View { kResult, kSplit, kRemoved };

constexpr double kMaxSigmaSpatial = 128;
constexpr double kMaxSigmaRange = 1000;
constexpr double kMaxTolerance = 1;
constexpr int kMaxDegree = 40;
constexpr int kMaxBins = 4096;
constexpr int kMaxBoxes = 16;
constexpr int kMaxBlockSize = 16384;
constexpr int kMaxThreads = 256;
constexpr int kMinTableSize = 2;
constexpr int kMaxTableSize = 1024;
constexpr double kMinAmount = -4;
constexpr int kMaxFeather = 1024;
constexpr double kMaxStrength = 4;
constexpr int kMaxLookahead = 4;
constexpr double kMaxNoise = 100;

// In luma pixels of the frame. It may be empty, and may lie outside the frame.
struct Rectangle {
  int x = 0;
  int y = 0;
  int width = 0;
  int height = 0;
};

struct Settings {
  double sigma_spatial = 2;          // luma pixels
  double sigma_range = 12;           // 8-bit levels
  double chroma_sigma_spatial = -1;  // negative: follow sigma_spatial
  double chroma_sigma_range = -1;    // negative: follow sigma_range
  Method method = Method::kAuto;
  Quality quality = Quality::kNormal;
  RangeShape range_kernel = RangeShape::kGaussian;
  SpatialShape spatial_kernel = SpatialShape::kGaussian;
  std::vector<double> range_table;  // empty, or accepted by TableFault()
  std::vector<double> spatial_table;
  double tolerance = 0;  // fourier; 0 follows quality, as for the next three
  int degree = 0;        // chebyshev
  int bins = 0;          // multibox
  int boxes = 0;         // multibox
  int block_size = 0;    // 0: the cost model picks it for every frame
  int threads = 0;       // 0: see ChooseThreads()
  bool auto_strength = false;
  double temporal_strength = 0;  // 0 to 1
  int invalid_value = -1;        // grey formats only; negative: none
  bool fill_holes = false;       // with a guide only

  // For Denoiser only.
  double strength = 1;
  double chroma_strength = 1;
  double noise = 0;        // 8-bit levels; 0: measured
  double fixed_noise = 0;  // 8-bit levels
  int lookahead = 0;       // for the caller, who holds the later frames
  View view = View::kResult;

  // How much of the filter's result is kept, and where.
  double amount = 1;
  Regions regions = Regions::kAll;
  Rectangle region;
  std::string region_type;  // for the caller, who finds each frame's other regions
  int feather = 16;         // luma pixels
};

// True if both ask for the same filter. The amount and the regions, which apply to its result, are
// not compared: changing them makes nothing stale.
bool operator==(const Settings& a, const Settings& b);

// Why `weights` cannot be a kernel table, or nullptr if it can.
const char* TableFault(const std::vector<double>& weights);

// The method's name as users type it, such as "moving-sum".
const char* MethodName(Method method);

}  // namespace bilateral

#endif  // BILATERAL_CORE_SETTINGS_H_
