#include "core/denoise/motion/block_costs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/motion/block_costs.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

template <int kWidth>
struct Costs {
  static constexpr hn::CappedTag<int16_t, kWidth> kSigned{};
  static constexpr hn::CappedTag<uint16_t, kWidth> kUnsigned{};
  static constexpr int kLanes = static_cast<int>(hn::MaxLanes(kSigned));
  using Sums = hn::Vec<hn::CappedTag<uint16_t, kWidth>>;

  static HWY_INLINE Sums AddDistances(Sums a, const uint16_t* b, Sums sums) {
    const auto first = hn::BitCast(kSigned, a);
    const auto second = hn::BitCast(kSigned, hn::LoadU(kUnsigned, b));
#if BILATERAL_NEON
    const I16 distance(vabdq_s16(first.raw, second.raw));
#else
    const auto distance = hn::Abs(hn::SaturatedSub(first, second));
#endif
    return hn::SaturatedAdd(sums, hn::BitCast(kUnsigned, distance));
  }

  static HWY_INLINE int Total(Sums sums) {
#if HWY_TARGET == HWY_SCALAR
    return hn::GetLane(sums);
#elif BILATERAL_NEON
    return static_cast<int>(vaddlvq_u16(sums.raw));
#else
    const hn::Repartition<uint32_t, hn::CappedTag<uint16_t, kWidth>> wide;
    const auto pairs = hn::BitCast(wide, sums);
    const auto both = hn::Add(hn::And(pairs, hn::Set(wide, 0xFFFF)), hn::ShiftRight<16>(pairs));
    return static_cast<int>(hn::GetLane(hn::SumOfLanes(wide, both)));
#endif
  }

  static HWY_INLINE float CostOf(int total, float per_sample) {
    const float mean = static_cast<float>(total) * per_sample;
    return mean * mean;
  }

  static float One(const Tile& block, const Tile& other) {
    int total = 0;
    for (int x = 0; x < kWidth; x += kLanes) {
      Sums sums = hn::Zero(kUnsigned);
#pragma GCC unroll 4
      for (int y = 0; y < block.size.height; ++y) {
        sums = AddDistances(hn::LoadU(kUnsigned, block.Row(y) + x), other.Row(y) + x, sums);
      }
      total += Total(sums);
    }
    return CostOf(total, 1.0F / static_cast<float>(kWidth * block.size.height));
  }

  static NineCosts Nine(const Tile& block, const Tile& other) {
    int totals[9] = {};
    for (int x = 0; x < kWidth; x += kLanes) {
      Sums sums[9];
#pragma GCC unroll 9
      for (Sums& sum : sums) sum = hn::Zero(kUnsigned);
      for (int y = 0; y < block.size.height; ++y) {
#pragma GCC unroll 9
        for (int i = 0; i < 9; ++i) {
          const Sums own = hn::LoadU(kUnsigned, block.Row(y + (i / 3 == 0)) + x + (i % 3 == 0));
          sums[i] = AddDistances(own, other.Row(y + (i / 3 == 2)) + x + (i % 3 == 2), sums[i]);
        }
      }
#pragma GCC unroll 9
      for (int i = 0; i < 9; ++i) totals[i] += Total(sums[i]);
    }
    const float per_sample = 1.0F / static_cast<float>(kWidth * block.size.height);
    NineCosts costs;
#pragma GCC unroll 9
    for (int i = 0; i < 9; ++i) costs[i / 3][i % 3] = CostOf(totals[i], per_sample);
    return costs;
  }
};

}  // namespace

const CostKernels* CostKernelTable(int width) {
  static constexpr CostKernels kNarrow = {Costs<8>::One, Costs<8>::Nine};
  static constexpr CostKernels kWide = {Costs<16>::One, Costs<16>::Nine};
  return width == 8 ? &kNarrow : &kWide;
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(CostKernelTable);

const CostKernels& CostKernelsFor(int width, SimdTarget target) {
  return *BILATERAL_DISPATCH(CostKernelTable, target)(width);
}

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
