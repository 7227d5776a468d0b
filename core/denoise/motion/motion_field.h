// Where each block of a picture was in the one before.
#ifndef BILATERAL_CORE_DENOISE_MOTION_MOTION_FIELD_H_
#define BILATERAL_CORE_DENOISE_MOTION_MOTION_FIELD_H_

#include <algorithm>
#include <vector>

#include "core/denoise/planes/work_plane.h"

namespace bilateral::denoise {

// In sixteenths of a sample.
struct Shift {
  static constexpr int kBits = 4;
  static constexpr int kWhole = 1 << kBits;

  // To the nearest whole sample.
  Shift Rounded() const { return {(x + kWhole / 2) & -kWhole, (y + kWhole / 2) & -kWhole}; }
  bool operator==(const Shift& other) const { return x == other.x && y == other.y; }

  int x = 0;
  int y = 0;
};

// One value for each square block of a picture.
template <typename T>
class BlockMap {
 public:
  BlockMap(Size picture, int side)
      : side_(side),
        count_{DivideUp(picture.width, side), DivideUp(picture.height, side)},
        values_(count_.Area()) {}

  int Side() const { return side_; }
  Size Count() const { return count_; }
  size_t Bytes() const { return values_.size() * sizeof(T); }
  void Clear() { std::fill(values_.begin(), values_.end(), T{}); }

  T& At(int column, int row) { return values_[static_cast<size_t>(row) * count_.width + column]; }
  const T& At(int column, int row) const {
    return values_[static_cast<size_t>(row) * count_.width + column];
  }
  const T& Nearest(int column, int row) const {
    return At(std::clamp(column, 0, count_.width - 1), std::clamp(row, 0, count_.height - 1));
  }

 private:
  int side_;
  Size count_;
  std::vector<T> values_;
};

using MotionField = BlockMap<Shift>;

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_MOTION_MOTION_FIELD_H_
