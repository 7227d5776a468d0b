// Planes of floats, on which masks and depth maps are fitted.
#ifndef BILATERAL_CORE_JOINT_FLOAT_PLANE_H_
#define BILATERAL_CORE_JOINT_FLOAT_PLANE_H_

#include <algorithm>
#include <array>
#include <vector>

#include "core/base/arithmetic.h"
#include "core/image/tile.h"

namespace bilateral {

// Beyond its edges, a plane repeats its outermost samples.
class FloatPlane {
 public:
  // How far a window may reach past either end of a row. A whole vector may be read from there.
  static constexpr int kBorder = 8;

  FloatPlane() = default;
  explicit FloatPlane(Size size)
      : size_(size),
        stride_(RoundUp(size.width, kWidestVector) + 3 * kWidestVector),
        samples_(Size{stride_, size.height}.Area()) {}

  Size Extent() const { return size_; }
  ptrdiff_t Stride() const { return stride_; }
  size_t Bytes() const { return samples_.size() * sizeof(float); }

  const float* Row(int y) const { return samples_.data() + Start(y); }
  float* Row(int y) { return samples_.data() + Start(y); }

  // To be called after a row has been written, which may be done in whole vectors.
  void FillBorders(int y) {
    float* row = Row(y);
    std::fill_n(row - kBorder, kBorder, row[0]);
    std::fill_n(row + size_.width, kBorder, row[size_.width - 1]);
  }

 private:
  static constexpr int kWidestVector = 16;

  ptrdiff_t Start(int y) const {
    return ptrdiff_t{std::clamp(y, 0, size_.height - 1)} * stride_ + kWidestVector;
  }

  Size size_;
  int stride_ = 0;
  std::vector<float> samples_;
};

// Y, U and V, in the units of ColourSource.
constexpr int kColourChannels = 3;
using ColourPlanes = std::array<FloatPlane, kColourChannels>;

inline ColourPlanes NewColourPlanes(Size size) {
  return {FloatPlane(size), FloatPlane(size), FloatPlane(size)};
}

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_FLOAT_PLANE_H_
