#include "core/denoise/motion/refinement.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/motion/refinement.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

// Below this, resampling would blur more than the shift misplaces.
constexpr float kLeastFraction = 0.09F;
// Along a straight edge the parabola is a trough, whose lowest point noise would decide.
constexpr float kMostSkew = 0.9F;

// The matches of neighbouring blocks.
struct MatchVector {
  HWY_INLINE MatchVector(const Matches& matches, int column, int row) {
#pragma GCC unroll 8
    for (int i = 0; i < Matches::kParts; ++i)
      parts[i] = LoadFloats(matches.Row(static_cast<Matches::Part>(i), row) + column);
  }

  HWY_INLINE F32& operator[](int part) { return parts[part]; }

  F32 parts[Matches::kParts];
};

HWY_INLINE F32 Within(F32 values, F32 most) {
  return hn::Min(hn::Max(values, hn::Neg(most)), most);
}
HWY_INLINE F32 Longer(F32 x, F32 y) { return hn::Max(hn::Abs(x), hn::Abs(y)); }

// Adds `share` of the parabolas around each block to its own.
HWY_INLINE void Pool(const Matches& matches, int column, int row, F32 share, MatchVector& own) {
  for (int i = 0; i < 9; ++i) {
    if (i == 4) continue;
    MatchVector other(matches, column + i % 3 - 1, row + i / 3 - 1);
    const F32 right = hn::Sub(other[Matches::kShiftX], own[Matches::kShiftX]);
    const F32 down = hn::Sub(other[Matches::kShiftY], own[Matches::kShiftY]);
    const auto move = [&](int descent, int along_x, int along_y) HWY_ATTR {
      other[descent] =
          hn::MulAdd(other[along_x], right, hn::MulAdd(other[along_y], down, other[descent]));
    };
    move(Matches::kDescentX, Matches::kCurveXx, Matches::kCurveXy);
    move(Matches::kDescentY, Matches::kCurveXy, Matches::kCurveYy);
    const F32 weight = hn::IfThenElseZero(hn::Le(Longer(right, down), Floats(1)), share);
#pragma GCC unroll 5
    for (int part = Matches::kDescentX; part < Matches::kParts; ++part)
      own[part] = hn::MulAdd(other[part], weight, own[part]);
  }
}

// Adds the fractions to the shifts in `own`.
HWY_INLINE void AddFractions(const RefinementRule& rule, const Matches& matches, int column,
                             int row, MatchVector& own) {
  const F32 zero = hn::Zero(kF32);
  const F32 cost = own[Matches::kCost];
  const auto measured = hn::Gt(cost, zero);
  if (hn::AllFalse(kF32, measured)) return;
  const F32 shallow = hn::IfThenElse(measured, hn::Mul(cost, Floats(rule.pooling)), Floats(1));
  const F32 share =
      hn::Div(shallow, hn::Max(hn::Add(own[Matches::kCurveXx], own[Matches::kCurveYy]), shallow));
  Pool(matches, column, row, share, own);

  const F32 ridge = hn::Mul(hn::Mul(share, cost), Floats(rule.ridge));
  const F32 xx = hn::Add(Positive(own[Matches::kCurveXx]), ridge);
  const F32 yy = hn::Add(Positive(own[Matches::kCurveYy]), ridge);
  const F32 xy =
      Within(own[Matches::kCurveXy], hn::Mul(hn::Sqrt(hn::Mul(xx, yy)), Floats(kMostSkew)));
  const F32 determinant = hn::NegMulAdd(xy, xy, hn::Mul(xx, yy));
  const auto solved = hn::And(measured, hn::Gt(determinant, zero));
  const auto refined = [&](int shift, F32 curve, int descent, int other_descent) HWY_ATTR {
    const F32 step =
        Within(hn::Div(hn::NegMulAdd(xy, own[other_descent], hn::Mul(curve, own[descent])),
                       hn::IfThenElse(solved, determinant, Floats(1))),
               Floats(1));
    const F32 steps = AsFloats(RoundInRange(hn::Mul(step, Floats(Shift::kWhole))));
    return hn::Add(own[shift], hn::IfThenElseZero(
                                   hn::And(solved, hn::Ge(hn::Abs(step), Floats(kLeastFraction))),
                                   hn::Mul(steps, Floats(1.0 / Shift::kWhole))));
  };
  const F32 x = refined(Matches::kShiftX, yy, Matches::kDescentX, Matches::kDescentY);
  const F32 y = refined(Matches::kShiftY, xx, Matches::kDescentY, Matches::kDescentX);
  // A drift too slow to be believed adds up against the history until it is.
  const F32 saved = hn::MulAdd(hn::MulAdd(hn::Mul(xx, x), x, hn::Mul(hn::Mul(yy, y), y)),
                               Floats(0.5), hn::Mul(hn::Mul(xy, x), y));
  const auto rests =
      hn::And(hn::Lt(Longer(x, y), Floats(1)), hn::Le(saved, hn::Mul(cost, Floats(rule.evidence))));
  own[Matches::kShiftX] = hn::IfThenZeroElse(rests, x);
  own[Matches::kShiftY] = hn::IfThenZeroElse(rests, y);
}

}  // namespace

void Refine(const RefinementRule& rule, const Matches& matches, int row, MotionField& field) {
  const int count = field.Count().width;
  for (int column = 0; column < count; column += kFloatLanes) {
    MatchVector own(matches, column, row);
    if (!rule.whole_samples) AddFractions(rule, matches, column, row, own);
    int32_t shifts[2][kFloatLanes];
    for (const int part : {Matches::kShiftX, Matches::kShiftY})
      hn::StoreU(RoundInRange(hn::Mul(own[part], Floats(Shift::kWhole))), kI32, shifts[part]);
    Shift* out = &field.At(column, row);
    for (int i = 0; i < std::min(kFloatLanes, count - column); ++i)
      out[i] = {shifts[0][i], shifts[1][i]};
  }
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(Refine);

RefineFunction Refiner(SimdTarget target) { return BILATERAL_DISPATCH(Refine, target); }

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
