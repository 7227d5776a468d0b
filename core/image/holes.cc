#include "core/image/holes.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/image/holes.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

void KeepHoles(const Tile& in, const Tile& out, int invalid_value) {
  const U16 hole = Words(invalid_value);
  for (int y = 0; y < out.size.height; ++y) {
    for (int x = 0; x < out.size.width; x += kWordLanes) {
      const U16 before = hn::LoadU(kU16, in.Row(y) + x);
      const U16 after = hn::LoadU(kU16, out.Row(y) + x);
      const U16 beside = hn::Min(hn::Max(before, hn::SaturatedSub(hole, Words(1))),
                                 hn::SaturatedAdd(hole, Words(1)));
      const auto touches_hole = hn::Or(hn::Eq(before, hole), hn::Eq(after, hole));
      hn::StoreU(hn::IfThenElse(touches_hole, beside, after), kU16, out.Row(y) + x);
    }
  }
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(KeepHoles);

KeepHolesFunction HoleKeeper(SimdTarget target) { return BILATERAL_DISPATCH(KeepHoles, target); }

}  // namespace bilateral
#endif  // HWY_ONCE
