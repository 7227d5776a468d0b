#include "core/denoise/spatial/noise_cells.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/spatial/noise_cells.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

Tile CellDeviations(const Mean& mean, int band, float fixed_share, const Block& cells,
                    Arena& arena) {
  const Tile out = CarveTile(cells.size, arena);
  Arena scratch = arena;
  const Tile deviations = mean.deviations.View(cells, scratch);
  const Tile noise_left = mean.noise_left[band].View(cells, scratch);
  const F32 changing = Floats((1 - fixed_share) / kWholeShare);
  const F32 fixed = Floats(fixed_share * Square(kWholeShare));
  for (int y = 0; y < cells.size.height; ++y) {
    for (int x = 0; x < cells.size.width; x += kFloatLanes) {
      const F32 deviation = LoadAsFloats(deviations.Row(y) + x);
      const F32 left = hn::Mul(LoadAsFloats(noise_left.Row(y) + x), changing);
      StoreRounded(hn::Sqrt(hn::MulAdd(hn::Mul(deviation, deviation), left, fixed)),
                   out.Row(y) + x);
    }
  }
  return out;
}

// On the two finest scales a cell holds 4x2 and 2x1 groups.
template <int kAcross>
Tile Repeated(const Tile cells, Arena& arena) {
  constexpr int kDown = kAcross / 2;
  const Tile groups = CarveTile(
      {kAcross * RoundUp(cells.size.width, kWordLanes), kDown * cells.size.height}, arena);
  for (int y = 0; y < groups.size.height; ++y) {
    for (int x = 0; x < cells.size.width; x += kWordLanes) {
      const U16 own = hn::LoadU(kU16, cells.Row(y / kDown) + x);
      uint16_t* to = groups.Row(y) + kAcross * x;
      if constexpr (kAcross == 4) {
        hn::StoreInterleaved4(own, own, own, own, kU16, to);
      } else {
        hn::StoreInterleaved2(own, own, kU16, to);
      }
    }
  }
  return groups;
}

// On the others a group holds 1x2 and 2x4 cells.
template <int kAcross>
Tile Averaged(const Tile cells, Arena& arena) {
  constexpr int kDown = 2 * kAcross;
  const Tile groups = CarveTile({cells.size.width / kAcross, cells.size.height / kDown}, arena);
  for (int y = 0; y < groups.size.height; ++y) {
    for (int x = 0; x < groups.size.width; ++x) {
      int sum = 0;
#pragma GCC unroll 8
      for (int i = 0; i < kAcross * kDown; ++i)
        sum += cells.Row(kDown * y + i / kAcross)[kAcross * x + i % kAcross];
      groups.Row(y)[x] = static_cast<uint16_t>(sum / (kAcross * kDown));
    }
  }
  return groups;
}

}  // namespace

Tile GroupDeviations(const Mean& mean, int scale, float fixed_share, const Block& groups,
                     Arena& arena) {
  // The cell at a group's corner, rounded down or up.
  const auto cell = [scale](int group, int side, int rounding) {
    return (group * (side << scale) + rounding) >> Log2(kCell);
  };
  const int x = cell(groups.x, kGroup.width, 0);
  const int y = cell(groups.y, kGroup.height, 0);
  const Block place = {x,
                       y,
                       {cell(groups.x + groups.size.width, kGroup.width, kCell - 1) - x,
                        cell(groups.y + groups.size.height, kGroup.height, kCell - 1) - y}};
  const Tile cells = CellDeviations(mean, std::min(scale, kBands - 1), fixed_share, place, arena);
  if (scale == 0) return Repeated<4>(cells, arena).Part(groups.x & 3, groups.y & 1, groups.size);
  if (scale == 1) return Repeated<2>(cells, arena).Part(groups.x & 1, 0, groups.size);
  return scale == 2 ? Averaged<1>(cells, arena) : Averaged<2>(cells, arena);
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(GroupDeviations);

GroupDeviationsFunction GroupDeviationsFor(SimdTarget target) {
  return BILATERAL_DISPATCH(GroupDeviations, target);
}

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
