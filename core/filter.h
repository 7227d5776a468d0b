// The core's entry point: filters one stream of frames.
#ifndef BILATERAL_CORE_FILTER_H_
#define BILATERAL_CORE_FILTER_H_

#include <memory>
#include <string>
#include <vector>

#include "core/base/simd/target.h"
#include "core/image/frame.h"
#include "core/settings.h"

namespace bilateral {

// How the last frame went. Method, block and components describe the first filtered plane.
struct Stats {
  Method method = Method::kAuto;  // kAuto: no spatial filter ran
  const char* simd = "";          // static storage
  int threads = 0;
  int block_width = 0;
  int block_height = 0;
  double components = 0;  // mean per block
  double predicted_seconds = 0;
  double measured_seconds = 0;
  double model_seconds = 0;  // the part of measured_seconds spent choosing block sizes
  double sigma_spatial = 0;
  double sigma_range = 0;
  double chroma_sigma_spatial = 0;
  double chroma_sigma_range = 0;
  double noise = 0;  // standard deviation in 8-bit levels; 0 when not measured
  double chroma_noise = 0;
  double history_length = 0;  // the frames that a typical luma sample is the mean of
  int terms = 0;              // fourier only
  double error_bound = 0;     // fourier only, in 8-bit levels
  size_t scratch_bytes = 0;
};

// True if the settings leave every frame of this format as it is.
bool IsIdentity(const Settings& settings, const Format& format);

// Not thread-safe: one thread at a time may use a Filter. Separate Filters are independent.
class Filter {
 public:
  explicit Filter(SimdTarget target = DefaultSimdTarget());
  ~Filter();

  // Writes every row of `out`, which must not overlap `in`. Settings and layout may differ from
  // call to call; while they do not, nothing is allocated after the first few frames.
  // Throws std::bad_alloc without memory and std::system_error without a thread; `out` is then
  // undefined, and the Filter can be used again.
  // `regions` are this frame's own, beside settings.region.
  Stats Process(const Settings& settings, const Layout& layout, const InputFrame& in,
                const OutputFrame& out, const std::vector<Rectangle>& regions = {});

  // Forgets earlier frames: the temporal mean and the noise measured.
  void DropHistory();

  // Why a frame could not be filtered as asked and what ran instead, or empty. It stays until the
  // settings or the layout change.
  const std::string& Warning() const;

  // One line on how each plane is filtered, for logs. PlanSerial() changes whenever it does.
  std::string DescribePlan() const;
  unsigned PlanSerial() const;

 private:
  class Stream;
  std::unique_ptr<Stream> stream_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_FILTER_H_
