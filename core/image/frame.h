// Where a frame keeps its samples.
#ifndef BILATERAL_CORE_IMAGE_FRAME_H_
#define BILATERAL_CORE_IMAGE_FRAME_H_

#include <array>
#include <cstddef>
#include <cstdint>

namespace bilateral {

constexpr int kMaxPlanes = 4;
constexpr int kMaxFrameSide = 16384;

template <typename T>
using PerPlane = std::array<T, kMaxPlanes>;

// What one memory plane holds.
struct PlaneFormat {
  // One letter for each sample of the group that repeats along a row, such as "Y", "UV", "YUYV"
  // or "BGRx". Y, R, G and B take the main sigmas, U and V the chroma ones; A and x are copied.
  // nullptr: the format has no such plane.
  const char* samples = nullptr;
  int sub_x = 1;  // frame pixels that one group spans; 2 for "YUYV"
  int sub_y = 1;
};

struct Format {
  std::array<PlaneFormat, kMaxPlanes> planes;
  int depth = 8;  // above 8, a sample takes two bytes
  int shift = 0;  // unused bits below the sample
  bool big_endian = false;
};

enum class Scan {
  kProgressive,
  kInterleaved,  // two fields on alternate rows
  kTopField,     // the frame holds one field only
  kBottomField,
};

constexpr bool IsSingleField(Scan scan) {
  return scan == Scan::kTopField || scan == Scan::kBottomField;
}

struct Layout {
  Format format;
  int width = 0;
  int height = 0;  // rows in memory: a single field's, for kTopField and kBottomField
  Scan scan = Scan::kProgressive;
};

// Rows need no alignment, and a stride may be negative.
template <typename Byte>
struct FrameOf {
  std::array<Byte*, kMaxPlanes> data{};
  std::array<ptrdiff_t, kMaxPlanes> stride{};
};
using InputFrame = FrameOf<const uint8_t>;
using OutputFrame = FrameOf<uint8_t>;

int PlaneCount(const Format& format);

// The filter touches PlaneRows() rows of RowBytes() bytes in each plane, and nothing else.
int PlaneRows(const Layout& layout, int plane);
size_t RowBytes(const Layout& layout, int plane);

bool operator==(const Format& a, const Format& b);

}  // namespace bilateral

#endif  // BILATERAL_CORE_IMAGE_FRAME_H_
