// Finds the runs of a row whose window is not flat. Masks and depth maps are mostly flat, and there
// the mean is the sample itself, whatever the guide.
#if defined(BILATERAL_CORE_METHODS_DIRECT_UNEVEN_RUNS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_DIRECT_UNEVEN_RUNS_INL_H_
#undef BILATERAL_CORE_METHODS_DIRECT_UNEVEN_RUNS_INL_H_
#else
#define BILATERAL_CORE_METHODS_DIRECT_UNEVEN_RUNS_INL_H_
#endif

#include <algorithm>

#include "core/base/arena.h"
#include "core/base/simd/vectors-inl.h"
#include "core/image/tile.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

// Flatness is judged for this many samples of a row together. With it as the grain of blocks, the
// segments lie on one lattice for the plane.
constexpr int kSegment = 2 * kWordLanes < 32 ? 32 : 2 * kWordLanes;

class UnevenRuns {
 public:
  UnevenRuns(int width, Arena& arena) : flat_rows_(arena.Take<int>(width / kSegment)) {}

  // Copies the flat segments of `in` to `out`, and calls filter(y, first x, end x) for the others.
  template <typename Filter>
  HWY_INLINE void Visit(const Tile& in, Size halo, const Tile& out, const Filter& filter) const {
    const int width = in.size.width;
    std::fill_n(flat_rows_, width / kSegment, 0);
    for (int y = -halo.height; y < halo.height; ++y) CountRow(in, y, halo.width);
    for (int y = 0; y < in.size.height; ++y) {
      CountRow(in, y + halo.height, halo.width);
      int first = 0;
      for (int x = 0; x < width; x += kSegment) {
        if (flat_rows_[x / kSegment] <= 2 * halo.height) continue;
        if (first < x) filter(y, first, x);
        first = x + kSegment;
        std::copy_n(in.Row(y) + x, kSegment, out.Row(y) + x);
      }
      if (first < width) filter(y, first, width);
    }
  }

 private:
  HWY_INLINE void CountRow(const Tile& in, int y, int reach) const {
    for (int x = 0; x < in.size.width; x += kSegment) {
      const uint16_t* row = in.Row(y) + x;
      const U16 value = Words(row[0]);
      U16 changes = hn::Xor(value, hn::LoadU(kU16, row + kSegment + reach - kWordLanes));
      for (int i = -reach; i < kSegment + reach - kWordLanes; i += kWordLanes) {
        changes = hn::Or(changes, hn::Xor(value, hn::LoadU(kU16, row + i)));
      }
      int& rows = flat_rows_[x / kSegment];
      const int above = rows > 0 && row[-in.stride] == row[0] ? rows : 0;
      rows = hn::AllTrue(kU16, hn::Eq(changes, hn::Zero(kU16))) ? above + 1 : 0;
    }
  }

  // For each segment: how many rows up to the latest hold one value, halo included.
  int* flat_rows_;
};

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_METHODS_DIRECT_UNEVEN_RUNS_INL_H_
