#include "core/image/mixing.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/image/mixing.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// Writes each sample's squared distance from `region`. Returns a run of samples, starting on a
// whole vector, outside which none is below `most`.
HWY_INLINE Span SquaredGaps(Axis axis, int count, Span region, int most, float* squared) {
  Span near = {count, -1};
  for (int i = 0; i < count; i += kFloatLanes) {
    const F32 first = hn::MulAdd(hn::Iota(kF32, 0), Floats(axis.step), Floats(axis.From(i).start));
    const F32 before = hn::Sub(Floats(region.low - axis.extent), first);
    const F32 gap = hn::Max(hn::Max(before, hn::Sub(first, Floats(region.high))), hn::Zero(kF32));
    const F32 square = hn::Mul(gap, gap);
    hn::Store(square, kF32, squared + i);
    if (!hn::AllFalse(kF32, hn::Lt(square, Floats(most)))) {
      near = Union(near, {i, std::min(i + kFloatLanes, count) - 1});
    }
  }
  return near;
}

void StartPatch(int rows, int most, DistancePatch& patch) {
  const F32 squared = Floats(most);
  for (int i = 0; i < rows * kPatchSide; i += kFloatLanes)
    hn::Store(squared, kF32, patch.squared + i);
}

void Approach(Axis columns, Axis rows, Size size, Span x, Span y, int most, DistancePatch& patch) {
  HWY_ALIGN float across[kPatchSide];
  HWY_ALIGN float down[kPatchSide] = {};
  const Span near_columns = SquaredGaps(columns, size.width, x, most, across);
  const Span near_rows = SquaredGaps(rows, size.height, y, most, down);
  for (int i = near_columns.low; i <= near_columns.high; i += kFloatLanes) {
    const F32 sideways = hn::Load(kF32, across + i);
#pragma GCC unroll 4
    for (int j = near_rows.low; j <= near_rows.high; ++j) {
      float* nearest = patch.squared + j * kPatchSide + i;
      // NOLINTNEXTLINE(clang-analyzer-security.ArrayBound): no run starts below 0
      const F32 own = hn::Add(sideways, hn::Set(kF32, down[j]));
      hn::Store(hn::Min(hn::Load(kF32, nearest), own), kF32, nearest);
    }
  }
}

template <typename GainAt>
HWY_INLINE void MixWith(const Tile original, const Tile filtered, int peak, GainAt gain_at) {
  const F32 highest = Floats(peak);
  for (int y = 0; y < filtered.size.height; ++y) {
    const uint16_t* in = original.Row(y);
    uint16_t* out = filtered.Row(y);
    for (int x = 0; x < filtered.size.width; x += kFloatLanes) {
      const F32 before = LoadAsFloats(in + x);
      const F32 change = hn::Sub(LoadAsFloats(out + x), before);
      StoreRounded(hn::Min(hn::MulAdd(gain_at(x, y), change, before), highest), out + x);
    }
  }
}

void MixEvenly(const Tile& original, const Tile& filtered, float gain, int peak) {
  if (gain != 0) {
    return MixWith(original, filtered, peak,
                   [gain](int, int) HWY_ATTR { return hn::Set(kF32, gain); });
  }
  for (int y = 0; y < filtered.size.height; ++y) {
    std::memmove(filtered.Row(y), original.Row(y), filtered.size.width * sizeof(uint16_t));
  }
}

// The gain is exact at both ends of the fade, so a sample there gets what MixEvenly() gives it.
void MixByDistance(const Tile& original, const Tile& filtered, const DistancePatch& patch,
                   Fade fade, int peak) {
  const float per_pixel = std::nextafter(1 / fade.reach, 2.0F);
  MixWith(original, filtered, peak, [&patch, fade, per_pixel](int x, int y) HWY_ATTR {
    const F32 distance = hn::Sqrt(hn::Load(kF32, patch.squared + y * kPatchSide + x));
    const F32 t = hn::Min(hn::Mul(distance, hn::Set(kF32, per_pixel)), Floats(1));
    const F32 faded = hn::Mul(hn::Mul(t, t), hn::NegMulAdd(t, Floats(2), Floats(3)));
    return hn::MulAdd(faded, hn::Set(kF32, fade.gain_beyond - fade.gain_inside),
                      hn::Set(kF32, fade.gain_inside));
  });
}

}  // namespace

MixingKernels OwnMixingKernels() { return {StartPatch, Approach, MixEvenly, MixByDistance}; }

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(OwnMixingKernels);

MixingKernels MixingKernelsFor(SimdTarget target) {
  return BILATERAL_DISPATCH(OwnMixingKernels, target)();
}

}  // namespace bilateral
#endif  // HWY_ONCE
