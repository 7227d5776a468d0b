#include "core/joint/sample_kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/joint/sample_kernels.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/vectors-inl.h"
#include "core/joint/surface-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// Stores vector_at(x) along the row.
template <typename VectorAt>
HWY_INLINE void WriteRow(FloatPlane& plane, int y, const VectorAt& vector_at) {
  float* row = plane.Row(y);
  for (int x = 0, width = plane.Extent().width; x < width; x += kFloatLanes) {
    hn::StoreU(vector_at(x), kF32, row + x);
  }
  plane.FillBorders(y);
}

HWY_INLINE auto IsHole(F32 value) { return hn::Eq(value, Floats(kHole)); }

bool LoadValues(const uint16_t* samples, int invalid_value, int y, FloatPlane& values) {
  const int width = values.Extent().width;
  F32 lowest = hn::Zero(kF32);
  WriteRow(values, y, [&](int x) HWY_ATTR {
    const F32 sample = LoadAsFloats(samples + x);
    const F32 value = hn::IfThenElse(hn::Eq(sample, Floats(invalid_value)), Floats(kHole), sample);
    const auto inside = hn::FirstN(kF32, std::min(width - x, kFloatLanes));
    lowest = hn::Min(lowest, hn::IfThenElseZero(inside, value));
    return value;
  });
  return !hn::AllFalse(kF32, IsHole(lowest));
}

void PickColumns(const float* row, const int32_t* columns, int y, FloatPlane& plane) {
  WriteRow(plane, y, [&](int x) HWY_ATTR {
    return hn::GatherIndex(kF32, row, hn::LoadU(kI32, columns + x));
  });
}

void MeasureChange(const ColourPlanes& before, const ColourPlanes& after, int y,
                   FloatPlane& change) {
  WriteRow(change, y, [&](int x) HWY_ATTR {
    F32 squares = hn::Zero(kF32);
    for (int c = 0; c < kColourChannels; ++c) {
      for (int j = y - 1; j <= y + 1; ++j) {
        for (int i = x - 1; i <= x + 1; ++i) {
          const F32 difference =
              hn::Sub(hn::LoadU(kF32, after[c].Row(j) + i), hn::LoadU(kF32, before[c].Row(j) + i));
          squares = hn::MulAdd(difference, difference, squares);
        }
      }
    }
    return hn::Sqrt(hn::Mul(squares, Floats(1.0 / 9)));
  });
}

void Steady(const FloatPlane& fresh, const FloatPlane& change, float still, float most, int y,
            FloatPlane& mean) {
  const float moving = kMovingOverStill * still;
  WriteRow(mean, y, [&](int x) HWY_ATTR {
    const F32 stillness = hn::Mul(hn::Sub(Floats(moving), hn::LoadU(kF32, change.Row(y) + x)),
                                  Floats(1 / (moving - still)));
    const F32 share = hn::Mul(hn::Clamp(stillness, hn::Zero(kF32), Floats(1)), Floats(most));
    const F32 value = hn::LoadU(kF32, fresh.Row(y) + x);
    const F32 before = hn::LoadU(kF32, mean.Row(y) + x);
    return hn::IfThenElse(IsHole(hn::Min(value, before)), value,
                          hn::MulAdd(hn::Sub(before, value), share, value));
  });
}

// With the fourth power of the distance from half the range. Higher powers score a little better on
// hard outlines, but would erode a subject of which the model is not quite sure.
void RateMask(const FloatPlane& values, int peak, int y, FloatPlane& confidence) {
  constexpr float kLeast = kMaskTuning.mixed_confidence;
  const float* row = values.Row(y);
  WriteRow(confidence, y, [&](int x) HWY_ATTR {
    const F32 value = hn::LoadU(kF32, row + x);
    const F32 from_middle = hn::MulAdd(value, Floats(2.0 / peak), Floats(-1));
    const F32 certainty = hn::Mul(from_middle, from_middle);
    return hn::IfThenZeroElse(IsHole(value), hn::MulAdd(hn::Mul(certainty, certainty),
                                                        Floats(1 - kLeast), Floats(kLeast)));
  });
}

// For five depths in a line: whether the middle one hangs in a step, and is on no steep surface.
HWY_INLINE auto IsInTheAir(F32 far_before, F32 before, F32 depth, F32 after, F32 far_after) {
  const F32 low = hn::Min(before, after);
  const F32 high = hn::Max(before, after);
  const F32 clearance = hn::Min(hn::Sub(depth, low), hn::Sub(high, depth));
  const F32 slopes = hn::Add(hn::AbsDiff(far_before, before), hn::AbsDiff(far_after, after));
  const auto is_step = hn::Gt(hn::Sub(high, low), hn::Mul(slopes, Floats(kStepOverSlope)));
  return hn::AndNot(IsHole(low), hn::And(hn::Gt(clearance, SurfaceTolerance(depth)), is_step));
}

void RateDepth(const FloatPlane& values, Size tap_spacing, int y, FloatPlane& confidence) {
  const float* rows[5];
  for (int j = 0; j < 5; ++j) rows[j] = values.Row(y + (j - 2) * tap_spacing.height);
  WriteRow(confidence, y, [&](int x) HWY_ATTR {
    const auto at = [&](int i, int j) HWY_ATTR {
      return hn::LoadU(kF32, rows[2 + j] + (x + i * tap_spacing.width));
    };
    const F32 depth = at(0, 0);
    const auto mixed = hn::Or(IsInTheAir(at(-2, 0), at(-1, 0), depth, at(1, 0), at(2, 0)),
                              IsInTheAir(at(0, -2), at(0, -1), depth, at(0, 1), at(0, 2)));
    return hn::IfThenZeroElse(
        IsHole(depth), hn::IfThenElse(mixed, Floats(kDepthTuning.mixed_confidence), Floats(1)));
  });
}

// The 2x2 samples that a vector of halved ones, from (x, y) on, stand for.
struct Squares {
  HWY_INLINE Squares(const FloatPlane& finer, int x, int y) {
    hn::LoadInterleaved2(kF32, finer.Row(2 * y) + 2 * x, top_left, top_right);
    hn::LoadInterleaved2(kF32, finer.Row(2 * y + 1) + 2 * x, bottom_left, bottom_right);
  }

  F32 top_left, top_right, bottom_left, bottom_right;
};

bool Halve(const Samples& finer, int y, SamplePlanes& half) {
  const int width = half.values.Extent().width;
  bool has_hole = false;
  for (int x = 0; x < width; x += kFloatLanes) {
    const Squares rating(finer.confidence, x, y);
    const F32 top = hn::Max(rating.top_left, rating.top_right);
    const F32 bottom = hn::Max(rating.bottom_left, rating.bottom_right);
    const auto keep_best = [&](const FloatPlane& from, FloatPlane& to) HWY_ATTR {
      const Squares own(from, x, y);
      const F32 upper = hn::IfThenElse(hn::Eq(rating.top_left, top), own.top_left, own.top_right);
      const F32 lower =
          hn::IfThenElse(hn::Eq(rating.bottom_left, bottom), own.bottom_left, own.bottom_right);
      hn::StoreU(hn::IfThenElse(hn::Lt(top, bottom), lower, upper), kF32, to.Row(y) + x);
    };
    keep_best(finer.values, half.values);
    for (int c = 0; c < kColourChannels; ++c) keep_best(finer.colours[c], half.colours[c]);
    const F32 best = hn::Max(top, bottom);
    hn::StoreU(best, kF32, half.confidence.Row(y) + x);
    const auto inside = hn::FirstN(kF32, std::min(width - x, kFloatLanes));
    has_hole |= !hn::AllFalse(kF32, hn::And(inside, hn::Eq(best, hn::Zero(kF32))));
  }
  half.values.FillBorders(y);
  half.confidence.FillBorders(y);
  for (FloatPlane& colour : half.colours) colour.FillBorders(y);
  return has_hole;
}

void FillHoles(const uint16_t* filled, int count, float* values, float* confidence) {
  for (int x = 0; x < count; x += kFloatLanes) {
    const F32 value = hn::LoadU(kF32, values + x);
    const F32 rating = hn::LoadU(kF32, confidence + x);
    hn::StoreU(hn::IfThenElse(IsHole(value), LoadAsFloats(filled + x), value), kF32, values + x);
    hn::StoreU(hn::IfThenElse(IsHole(value), Floats(kFilledConfidence), rating), kF32,
               confidence + x);
  }
}

}  // namespace

SampleKernels OwnSampleKernels() {
  return {LoadValues, PickColumns, MeasureChange, Steady, RateMask, RateDepth, Halve, FillHoles};
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(OwnSampleKernels);

SampleKernels SampleKernelsFor(SimdTarget target) {
  return BILATERAL_DISPATCH(OwnSampleKernels, target)();
}

}  // namespace bilateral
#endif  // HWY_ONCE
