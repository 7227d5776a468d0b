// Shares a vector of sums, each over two columns, between the nodes along a row.
#if defined(BILATERAL_CORE_METHODS_LEVELS_NODE_SUMS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_LEVELS_NODE_SUMS_INL_H_
#undef BILATERAL_CORE_METHODS_LEVELS_NODE_SUMS_INL_H_
#else
#define BILATERAL_CORE_METHODS_LEVELS_NODE_SUMS_INL_H_
#endif

#include <algorithm>
#include <cstring>

#include "core/base/simd/native_ops-inl.h"
#include "core/methods/cells/tent_axis.h"

#if BILATERAL_HAS_WORD_KERNELS
HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

// The caller weighs the columns twice, into a `straight` and a `crossed` vector. In the first, even
// lanes are for the node before their cell, and odd ones for that after it; in the second, the
// reverse. Cells of two columns have one lane each, which counts as even.
inline double NodeShare(TentAxis axis, int x, bool crossed) {
  const double after = axis.SumShare(x % axis.side);
  const bool odd = axis.side > 2 && x / 2 % 2 == 1;
  return odd != crossed ? after : 1 - after;
}

// A lane for each lane to take. Within 128 bits, the instruction wants their bytes.
struct LanePicks {
  void Set(int lane, int from) {
    lanes[lane] = kFloatLanes == 4 ? 0x04040404 * from + 0x03020100 : from;
  }

  HWY_ALIGN int32_t lanes[kFloatLanes];
};

// Where NodeSums finds each node's two parts.
struct NodeLanes {
  explicit NodeLanes(int cell_width) : width(cell_width) {
    const int lanes_per_cell = std::min(width / 2, kFloatLanes);
    const int cells = kFloatLanes / lanes_per_cell;
    for (int i = 0; i < kFloatLanes; ++i) {
      before.Set(i, i % cells * lanes_per_cell);
      after.Set(i, (i + cells - 1) % cells * lanes_per_cell + (width > 2 ? 1 : 0));
      has_before[i] = i < cells ? -1 : 0;
      has_after[i] = i > 0 && i <= cells ? -1 : 0;
      other_quad.Set(i, (i ^ 4) % kFloatLanes);
      other_octet.Set(i, (i ^ 8) % kFloatLanes);
    }
  }

  int width;
  LanePicks before;
  LanePicks after;
  HWY_ALIGN int32_t has_before[kFloatLanes];
  HWY_ALIGN int32_t has_after[kFloatLanes];
  LanePicks other_quad;
  LanePicks other_octet;
};

// Parts of the sums for the nodes before and after each cell. At widths above 2 they are one
// vector, with those in even and in odd lanes.
template <typename Vector>
struct Shares {
  HWY_INLINE Shares(Vector for_before, Vector for_after) : before(for_before), after(for_after) {}

  template <int kWidth>
  static HWY_INLINE Shares Of(Vector straight, Vector crossed) {
    if constexpr (kWidth > 2) straight = crossed = hn::Add(straight, hn::Shuffle2301(crossed));
    return {straight, crossed};
  }

  Vector before;
  Vector after;
};

// T is float or int32_t. kWidth is the cells' width, or 16 for any from there on.
template <typename T, int kWidth>
class NodeSums {
 public:
  using Vector = hn::Vec<hn::ScalableTag<T>>;

  explicit NodeSums(const NodeLanes& lanes) : lanes_(lanes) {}

  HWY_INLINE void Add(Shares<Vector> shares, float* nodes) const {
    Vector before = shares.before;
    if constexpr (kWidth >= 8) before = hn::Add(before, hn::Shuffle1032(before));
    if constexpr (kWidth >= 16 && kFloatLanes > 4)
      before = hn::Add(before, Pick(before, lanes_.other_quad));
    if constexpr (kWidth >= 16 && kFloatLanes > 8) {
      if (lanes_.width > 16) before = hn::Add(before, Pick(before, lanes_.other_octet));
    }
    const Vector after = Pick(kWidth > 2 ? before : shares.after, lanes_.after);
    if constexpr (kWidth > 2) before = Masked(Pick(before, lanes_.before), lanes_.has_before);
    const Vector sums = hn::Add(before, Masked(after, lanes_.has_after));
    const Vector so_far = hn::BitCast(kTag, hn::LoadU(kF32, nodes));
    hn::StoreU(hn::BitCast(kF32, hn::Add(so_far, sums)), kF32, nodes);
    if constexpr (kWidth == 2) {
      // The last node is in lane 0.
      T node;
      std::memcpy(&node, nodes + kFloatLanes, sizeof(node));
      node += hn::GetLane(after);
      std::memcpy(nodes + kFloatLanes, &node, sizeof(node));
    }
  }

 private:
  static constexpr hn::ScalableTag<T> kTag{};

  static HWY_INLINE Vector Pick(Vector vector, const LanePicks& picks) {
    if constexpr (kFloatLanes == 4) {
      return hn::BitCast(
          kTag, hn::TableLookupBytes(hn::BitCast(kI32, vector), hn::Load(kI32, picks.lanes)));
    }
    return hn::TableLookupLanes(vector, hn::SetTableIndices(kTag, picks.lanes));
  }
  static HWY_INLINE Vector Masked(Vector vector, const int32_t* mask) {
    return hn::And(vector, hn::BitCast(kTag, hn::Load(kI32, mask)));
  }

  const NodeLanes& lanes_;
};

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // BILATERAL_HAS_WORD_KERNELS

#endif  // BILATERAL_CORE_METHODS_LEVELS_NODE_SUMS_INL_H_
