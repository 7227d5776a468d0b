#include "core/denoise/swatch.h"

#include <algorithm>
#include <cmath>

#include "core/arithmetic.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/swatch.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/cells/cell_sums-inl.h"
#include "core/simd/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

constexpr int kLeastTerms = 8;

// Holes, and everything beyond the swatch, are NaN, which spreads to each term that they touch.
struct Values {
  static constexpr int kStride = kSwatch.width + kFloatLanes;
  float* Row(int y) { return values + y * kStride; }

  HWY_ALIGN float values[kSwatch.height * kStride];
};

// Sums of the terms that are numbers.
class Tally {
 public:
  HWY_INLINE Tally()
      : count_(hn::Zero(kF32)), above_zero_(count_), sum_(count_), squares_(count_) {}

  HWY_INLINE void Add(F32 terms) {
    const auto known = hn::Eq(terms, terms);
    terms = hn::IfThenElseZero(known, terms);
    count_ = hn::Add(count_, hn::IfThenElseZero(known, Floats(1)));
    above_zero_ = hn::Add(above_zero_, hn::Min(terms, Floats(1)));
    sum_ = hn::Add(sum_, terms);
    squares_ = hn::MulAdd(terms, terms, squares_);
  }

  HWY_INLINE double Count() const { return Total(count_); }
  // For whole terms that are not negative.
  HWY_INLINE double AboveZero() const { return Total(above_zero_); }
  HWY_INLINE double Mean() const { return Total(sum_) / Count(); }
  HWY_INLINE double Variance() const {
    return std::max(Total(squares_) / Count() - Square(Mean()), 0.0);
  }

 private:
  static HWY_INLINE double Total(F32 lanes) { return hn::GetLane(hn::SumOfLanes(kF32, lanes)); }

  F32 count_;
  F32 above_zero_;
  F32 sum_;
  F32 squares_;
};

HWY_INLINE F32 LoadKnown(const Tile& tile, int x, int y, int invalid_value) {
  const F32 value = LoadAsFloats(tile.Row(y) + x);
  const auto outside = hn::Ge(hn::Iota(kF32, static_cast<float>(x)), Floats(tile.size.width));
  return hn::IfThenElse(hn::Or(outside, hn::Eq(value, Floats(invalid_value))), Floats(NAN), value);
}

HWY_INLINE Tally Checkers(Values& values, Size size) {
  Tally tally;
  for (int y = 0; y + 1 < size.height; ++y) {
    for (int x = 0; x < size.width; x += kFloatLanes) {
      const auto step = [&](const float* row) HWY_ATTR {
        return hn::Sub(hn::Load(kF32, row + x), hn::LoadU(kF32, row + x + 1));
      };
      tally.Add(hn::Abs(hn::Sub(step(values.Row(y)), step(values.Row(y + 1)))));
    }
  }
  return tally;
}

// Replaces the values by the sums of each 2x2.
HWY_INLINE Size Halve(Values& values, Size size) {
  const Size half = {size.width / 2, size.height / 2};
  for (int y = 0; y < half.height; ++y) {
    const auto down = [&](int x) HWY_ATTR {
      return hn::Add(hn::Load(kF32, values.Row(2 * y) + x),
                     hn::Load(kF32, values.Row(2 * y + 1) + x));
    };
    for (int x = 0; x < half.width; x += kFloatLanes) {
      hn::Store(SumNeighbours(down(2 * x), down(2 * x + kFloatLanes)), kF32, values.Row(y) + x);
    }
    hn::StoreU(Floats(NAN), kF32, values.Row(y) + half.width);
  }
  return half;
}

// Most terms are exactly 0 and the rest are large, as in text.
HWY_INLINE bool IsLineArt(const Tally& terms) {
  constexpr double kStrokeCounts = 32;
  const double share = terms.AboveZero() / terms.Count();
  return share < 0.5 && terms.Mean() > kStrokeCounts * share;
}

bool HasConstantCell(const Tile& tile, int invalid_value) {
  constexpr int kSide = 8;
  for (int top = 0; top + kSide <= tile.size.height; top += kSide) {
    for (int left = 0; left + kSide <= tile.size.width; left += kSide) {
      const int value = tile.Row(top)[left];
      int same = 0;
      while (same < kSide * kSide && tile.Row(top + same / kSide)[left + same % kSide] == value)
        ++same;
      if (same == kSide * kSide && value != invalid_value) return true;
    }
  }
  return false;
}

}  // namespace

SwatchReading ReadSwatch(const Tile& now, const Tile& before, int invalid_value) {
  SwatchReading reading;
  Values values;
  Tally differences;
  for (int y = 0; y < now.size.height; ++y) {
    for (int x = 0; x < kSwatch.width; x += kFloatLanes) {
      const F32 value = LoadKnown(now, x, y, invalid_value);
      hn::Store(value, kF32, values.Row(y) + x);
      if (before.origin != nullptr)
        differences.Add(hn::Sub(value, LoadKnown(before, x, y, invalid_value)));
    }
    hn::Store(Floats(NAN), kF32, values.Row(y) + kSwatch.width);
  }
  if (differences.Count() >= kLeastTerms) {
    reading.change = static_cast<float>(std::sqrt(differences.Variance() / 2));
  }

  Size size = now.size;
  for (int scale = 0; scale < kScales; ++scale) {
    if (scale > 0) size = Halve(values, size);
    const Tally terms = Checkers(values, size);
    if (terms.Count() < kLeastTerms) break;
    if (scale == 0) {
      reading.usable = 4 * terms.Count() >= (size.width - 1) * (size.height - 1);
      reading.painted = IsLineArt(terms);
    }
    // Coarser scales keep this value if they have too few terms.
    std::fill(reading.roughness.begin() + scale, reading.roughness.end(),
              static_cast<float>(terms.Mean() * std::sqrt(kPi / 2) / (2 << scale)));
  }
  reading.painted = reading.painted || HasConstantCell(now, invalid_value);
  return reading;
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(ReadSwatch);

ReadSwatchFunction SwatchReader(SimdTarget target) {
  return BILATERAL_DISPATCH(ReadSwatch, target);
}

}  // namespace bilateral
#endif  // HWY_ONCE
