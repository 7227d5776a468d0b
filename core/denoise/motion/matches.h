// Each block's best whole shift, and the parabola through the costs around it.
#ifndef BILATERAL_CORE_DENOISE_MOTION_MATCHES_H_
#define BILATERAL_CORE_DENOISE_MOTION_MATCHES_H_

#include <vector>

#include "core/denoise/planes/work_plane.h"

namespace bilateral::denoise {

// Each part has rows of its own, for vectors to read. Zeros surround them.
class Matches {
 public:
  // The shift is in samples, and the descent is minus the gradient.
  enum Part { kShiftX, kShiftY, kCost, kDescentX, kDescentY, kCurveXx, kCurveXy, kCurveYy, kParts };
  using Match = std::array<float, kParts>;

  explicit Matches(Size count)
      : stride_(count.width + 1),
        values_(Size{stride_, kParts * (count.height + 2)}.Area() + kTileAlignment) {}

  const float* Row(Part part, int row) const { return values_.data() + Index(part, 0, row); }
  void Set(int column, int row, const Match& match) {
#pragma GCC unroll 8
    for (int part = 0; part < kParts; ++part) values_[Index(part, column, row)] = match[part];
  }
  size_t Bytes() const { return values_.size() * sizeof(float); }

 private:
  ptrdiff_t Index(int part, int column, int row) const {
    return ptrdiff_t{(row + 1) * kParts + part} * stride_ + column + 1;
  }

  int stride_;
  std::vector<float> values_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_MATCHES_H_
