// Moving sums by their recurrence (Igarashi et al., equations 8 and 10).
#include <algorithm>

#include "core/base/arithmetic.h"
#include "core/methods/cells/smoother.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/cells/moving_sum_smoother.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/cells/prefix_sum-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// One pass along one axis: multiplies the sum over `box` by `factor`. No input exceeds `largest`.
struct Pass {
  Pass(FractionalBox box, double largest, double factor)
      : reach(box.Reach()),
        skip(box.Reach() - box.radius),
        length(2 * box.radius + 1),
        to_integer(kLargestRunningSum / (largest * length)),
        gain(factor),
        inner_weight(gain / to_integer),
        outer_weight(gain * box.fraction) {}

  bool IsShort() const { return length <= 3; }

  HWY_INLINE F32 Weigh(I32 sum, const float* first, const float* last) const {
    const F32 inner = hn::Mul(hn::ConvertTo(kF32, sum), Floats(inner_weight));
    if (skip == 0) return inner;
    const F32 outer = hn::Add(hn::LoadU(kF32, first), hn::LoadU(kF32, last));
    return hn::MulAdd(outer, Floats(outer_weight), inner);
  }

  int reach;
  int skip;  // fractional samples before the whole ones
  int length;
  double to_integer;
  double gain;
  double inner_weight;
  double outer_weight;
};

// Both write rows in order, so a vector that overruns one row is overwritten by the next.
void SumDown(const Pass pass, const float* in, ptrdiff_t stride, Size size, int32_t* sums,
             float* out) {
  const F32 scale = Floats(pass.to_integer);
  std::fill_n(sums, RoundUp(size.width, kFloatLanes), 0);
  for (int y = pass.skip; y < pass.skip + pass.length - 1; ++y) {
    for (int x = 0; x < size.width; x += kFloatLanes) {
      const I32 entering = Quantised(in + y * stride + x, scale);
      hn::Store(hn::Add(hn::Load(kI32, sums + x), entering), kI32, sums + x);
    }
  }
  for (int y = 0; y < size.height; ++y, in += stride, out += stride) {
    const float* leaving = in + pass.skip * stride;
    const float* entering = leaving + (pass.length - 1) * stride;
    for (int x = 0; x < size.width; x += kFloatLanes) {
      const I32 sum = hn::Add(hn::Load(kI32, sums + x), Quantised(entering + x, scale));
      hn::Store(hn::Sub(sum, Quantised(leaving + x, scale)), kI32, sums + x);
      hn::StoreU(pass.Weigh(sum, in + x, in + x + 2 * pass.reach * stride), kF32, out + x);
    }
  }
}

// Rows are summed as one long row: a window never straddles two where its result is used.
void SumAcross(const Pass pass, const float* in, ptrdiff_t count, int32_t* prefix, float* out) {
  const F32 scale = Floats(pass.to_integer);
  PrefixSum running;
  prefix[-1] = 0;
  for (ptrdiff_t i = 0; i < count; i += kFloatLanes) {
    hn::Store(running.Next(Quantised(in + i, scale)), kI32, prefix + i);
  }
  const int32_t* before = prefix + pass.skip - 1;
  for (ptrdiff_t i = 0; i < count - 2 * pass.reach; i += kFloatLanes) {
    const I32 sum = hn::Sub(hn::LoadU(kI32, before + pass.length + i), hn::LoadU(kI32, before + i));
    hn::StoreU(pass.Weigh(sum, in + i, in + i + 2 * pass.reach), kF32, out + i);
  }
}

// Up to three whole samples are cheaper to add up afresh than by the recurrence. `step` leads to
// the next sample along the axis, and rows are taken as one long row.
template <int kLength>
void SumShort(const Pass pass, const float* in, ptrdiff_t step, ptrdiff_t count, float* out) {
  const F32 inner_weight = Floats(pass.gain);
  const F32 outer_weight = Floats(pass.outer_weight);
  const float* whole = in + pass.skip * step;
  const float* last = in + 2 * pass.reach * step;
#pragma GCC unroll 2
  for (ptrdiff_t i = 0; i < count; i += kFloatLanes) {
    F32 inner = hn::LoadU(kF32, whole + i);
#pragma GCC unroll 2
    for (int k = 1; k < kLength; ++k) inner = hn::Add(inner, hn::LoadU(kF32, whole + i + k * step));
    const F32 outer = hn::Add(hn::LoadU(kF32, in + i), hn::LoadU(kF32, last + i));
    hn::Store(hn::MulAdd(outer, outer_weight, hn::Mul(inner, inner_weight)), kF32, out + i);
  }
}

auto ShortSummerFor(const Pass& pass) { return pass.length == 1 ? SumShort<1> : SumShort<3>; }

class MovingSumSmoother : public Smoother {
 public:
  MovingSumSmoother(FractionalBox across, FractionalBox down, int passes, Size cell) {
    grid_ = {cell, {passes * across.Reach(), passes * down.Reach()}};
    auto largest = static_cast<double>(cell.Area());
    for (int i = 0; i < passes; ++i) {
      // Only the first pass grows the values, which leaves a pixel's own weight near 1.
      down_.emplace_back(down, largest, i == 0 ? 1 : 1 / down.Width());
      if (i == 0) largest *= down.Width();
      across_.emplace_back(across, largest, i == 0 ? 1 : 1 / across.Width());
      if (i == 0) largest *= across.Width();
    }
  }

  size_t TempFloats(Size cells) const override { return 2 * Padded(cells); }

  double Work(Size cells) const override {
    const int rows = cells.height - 2 * grid_.radius.height;
    const int vectors = DivideUp(cells.width, kReferenceLanes);
    // Vector instructions, as counted in the loops above.
    constexpr double kToStart = 60;
    constexpr double kShort = 8;
    constexpr double kToLeadIn = 6;
    constexpr double kDown = 16;
    constexpr double kAcross = 26;
    const double down =
        down_[0].IsShort() ? kShort * rows : kToLeadIn * (cells.height - rows) + kDown * rows;
    const double across = (across_[0].IsShort() ? kShort : kAcross) * rows;
    return static_cast<double>(down_.size()) * (kToStart + vectors * (down + across));
  }

  void Run(float* plane, Size cells, float* temp) const override {
    int32_t* integers = reinterpret_cast<int32_t*>(temp + Padded(cells)) + kFloatLanes;
    Size left = cells;
    for (size_t i = 0; i < down_.size(); ++i) {
      left.height -= 2 * down_[i].reach;
      const ptrdiff_t count = ptrdiff_t{cells.width} * left.height;
      if (down_[i].IsShort()) {
        ShortSummerFor(down_[i])(down_[i], plane, cells.width, count, temp);
      } else {
        SumDown(down_[i], plane, cells.width, left, integers, temp);
      }
      if (across_[i].IsShort()) {
        ShortSummerFor(across_[i])(across_[i], temp, 1, count - 2 * across_[i].reach, plane);
      } else {
        SumAcross(across_[i], temp, count, integers, plane);
      }
    }
  }

 private:
  static size_t Padded(Size cells) {
    return RoundUp<size_t>(cells.Area(), kFloatLanes) + size_t{2} * kFloatLanes;
  }

  std::vector<Pass> down_;
  std::vector<Pass> across_;
};

}  // namespace

std::unique_ptr<Smoother> NewMovingSumSmoother(FractionalBox across, FractionalBox down, int passes,
                                               Size cell) {
  return std::make_unique<MovingSumSmoother>(across, down, passes, cell);
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewMovingSumSmoother);

std::unique_ptr<Smoother> MakeMovingSumSmoother(FractionalBox across, FractionalBox down,
                                                int passes, Size cell, SimdTarget target) {
  return BILATERAL_DISPATCH(NewMovingSumSmoother, target)(across, down, passes, cell);
}

}  // namespace bilateral
#endif  // HWY_ONCE
