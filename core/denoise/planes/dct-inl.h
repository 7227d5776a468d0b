// The 8x8 DCT of Arai, Agui and Nakajima, for a row of DCTs at once. Each has a lane of its own,
// and each frequency a vector, so nothing is ever summed across lanes.
#if defined(BILATERAL_CORE_DENOISE_PLANES_DCT_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_DENOISE_PLANES_DCT_INL_H_
#undef BILATERAL_CORE_DENOISE_PLANES_DCT_INL_H_
#else
#define BILATERAL_CORE_DENOISE_PLANES_DCT_INL_H_
#endif

#include "core/denoise/planes/dct_grids.h"
#include "core/denoise/planes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

// The samples along a row that one vector of DCTs spans.
constexpr int kDctSpan = kCell * kFloatLanes;

constexpr double kCosQuarter = 0.7071067811865476;  // cos(pi / 4)
constexpr double kCosEighth = 0.9238795325112867;   // cos(pi / 8)
constexpr double kTanEighth = 0.41421356237309503;  // tan(pi / 8)

// In place. See DctNormalisation() for the scale.
HWY_INLINE void Dct(F32* v) {
  F32 sums[4];
  F32 steps[4];
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    sums[i] = hn::Add(v[i], v[7 - i]);
    steps[i] = hn::Sub(v[i], v[7 - i]);
  }
  const F32 outer = hn::Add(sums[0], sums[3]);
  const F32 inner = hn::Add(sums[1], sums[2]);
  const F32 outer_step = hn::Sub(sums[0], sums[3]);
  const F32 both_steps = hn::Add(outer_step, hn::Sub(sums[1], sums[2]));
  v[0] = hn::Add(outer, inner);
  v[4] = hn::Sub(outer, inner);
  v[2] = hn::MulAdd(both_steps, Floats(kCosQuarter), outer_step);
  v[6] = hn::NegMulAdd(both_steps, Floats(kCosQuarter), outer_step);

  const F32 first = hn::Add(steps[0], steps[1]);
  const F32 middle = hn::Add(steps[1], steps[2]);
  const F32 last = hn::Add(steps[2], steps[3]);
  const F32 turned_first = hn::MulAdd(last, Floats(kTanEighth), first);
  const F32 turned_last = hn::NegMulAdd(first, Floats(kTanEighth), last);
  const F32 plus = hn::MulAdd(middle, Floats(kCosQuarter), steps[0]);
  const F32 minus = hn::NegMulAdd(middle, Floats(kCosQuarter), steps[0]);
  v[1] = hn::MulAdd(turned_first, Floats(kCosEighth), plus);
  v[7] = hn::NegMulAdd(turned_first, Floats(kCosEighth), plus);
  v[5] = hn::MulAdd(turned_last, Floats(kCosEighth), minus);
  v[3] = hn::NegMulAdd(turned_last, Floats(kCosEighth), minus);
}

// The transpose of Dct(). It is the inverse for coefficients that were multiplied by
// DctNormalisation().
HWY_INLINE void TransposedDct(F32* v) {
  const F32 outer = hn::Add(v[0], v[4]);
  const F32 inner = hn::Sub(v[0], v[4]);
  const F32 both_steps = hn::Sub(v[2], v[6]);
  const F32 outer_step = hn::MulAdd(both_steps, Floats(kCosQuarter), hn::Add(v[2], v[6]));
  const F32 sums[] = {
      hn::Add(outer, outer_step), hn::MulAdd(both_steps, Floats(kCosQuarter), inner),
      hn::NegMulAdd(both_steps, Floats(kCosQuarter), inner), hn::Sub(outer, outer_step)};

  const F32 plus = hn::Add(v[1], v[7]);
  const F32 minus = hn::Add(v[5], v[3]);
  const F32 turned_first = hn::Sub(v[1], v[7]);
  const F32 turned_last = hn::Sub(v[5], v[3]);
  const F32 first = hn::NegMulAdd(turned_last, Floats(kTanEighth), turned_first);
  const F32 middle = hn::Mul(hn::Sub(plus, minus), Floats(kCosQuarter));
  const F32 last =
      hn::Mul(hn::MulAdd(turned_first, Floats(kTanEighth), turned_last), Floats(kCosEighth));
  const F32 steps[] = {hn::MulAdd(first, Floats(kCosEighth), hn::Add(plus, minus)),
                       hn::MulAdd(first, Floats(kCosEighth), middle), hn::Add(middle, last), last};
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    v[i] = hn::Add(sums[i], steps[i]);
    v[7 - i] = hn::Sub(sums[i], steps[i]);
  }
}

// Between four vectors of samples as they lie in memory, and four in which each 32-bit lane holds
// two samples of one DCT. It stays within 128-bit blocks, where shuffles are cheapest, so the DCTs
// come out in the order of LaneOrder.
HWY_INLINE void TransposePairs([[maybe_unused]] I32* pairs) {
#if HWY_TARGET != HWY_SCALAR
  const hn::Repartition<int64_t, hn::ScalableTag<int32_t>> wide;
#pragma GCC unroll 2
  for (int i = 0; i < 4; i += 2) {
    const I32 lower = hn::InterleaveLower(kI32, pairs[i], pairs[i + 1]);
    pairs[i + 1] = hn::InterleaveUpper(kI32, pairs[i], pairs[i + 1]);
    pairs[i] = lower;
  }
  const auto a = hn::BitCast(wide, pairs[0]);
  const auto b = hn::BitCast(wide, pairs[1]);
  const auto c = hn::BitCast(wide, pairs[2]);
  const auto d = hn::BitCast(wide, pairs[3]);
  pairs[0] = hn::BitCast(kI32, hn::InterleaveLower(wide, a, c));
  pairs[1] = hn::BitCast(kI32, hn::InterleaveUpper(wide, a, c));
  pairs[2] = hn::BitCast(kI32, hn::InterleaveLower(wide, b, d));
  pairs[3] = hn::BitCast(kI32, hn::InterleaveUpper(wide, b, d));
#endif
}

// Reorders one value for each DCT.
struct LaneOrder {
  static HWY_INLINE F32 FromLeftToRight(F32 values) { return Transposed<4>(values); }
  static HWY_INLINE F32 ToLeftToRight(F32 values) {
    return Transposed<std::max(kFloatLanes / 4, 1)>(values);
  }

 private:
  template <int kColumns>
  static HWY_INLINE F32 Transposed(F32 values) {
    if constexpr (kFloatLanes <= 4) return values;
    static constexpr auto kIndices = [] {
      std::array<int32_t, kFloatLanes> indices{};
      for (int i = 0; i < kFloatLanes; ++i)
        indices[i] = i % kColumns * (kFloatLanes / kColumns) + i / kColumns;
      return indices;
    }();
    return hn::TableLookupLanes(values, hn::SetTableIndices(kF32, kIndices.data()));
  }
};

// The 8 samples of one row of each DCT.
HWY_INLINE void LoadDctRow(const uint16_t* samples, F32* row) {
#if HWY_TARGET == HWY_SCALAR
  for (int i = 0; i < kCell; ++i) row[i] = Floats(static_cast<int16_t>(samples[i]));
#else
  I32 pairs[4];
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) pairs[i] = hn::BitCast(kI32, LoadWords(samples + i * kWordLanes));
  TransposePairs(pairs);
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    const I16 words = hn::BitCast(kI16, pairs[i]);
    row[2 * i] = AsFloats(DotWordPairs(words, hn::BitCast(kI16, hn::Set(kI32, 1))));
    row[2 * i + 1] = AsFloats(OddWords(words));
  }
#endif
}

// The values must fit a word.
HWY_INLINE void AddDctRow(const F32* row, uint16_t* sums) {
#if HWY_TARGET == HWY_SCALAR
  for (int i = 0; i < kCell; ++i)
    StoreWords(hn::SaturatedAdd(LoadWords(sums + i), hn::DemoteTo(kI16, RoundInRange(row[i]))),
               sums + i);
#else
  I32 pairs[4];
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    pairs[i] = hn::Or(hn::And(RoundInRange(row[2 * i]), hn::Set(kI32, 0xFFFF)),
                      hn::ShiftLeft<16>(RoundInRange(row[2 * i + 1])));
  }
  TransposePairs(pairs);
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    uint16_t* at = sums + i * kWordLanes;
    StoreWords(hn::SaturatedAdd(LoadWords(at), hn::BitCast(kI16, pairs[i])), at);
  }
#endif
}

// The first half of the transform of kDctSpan x 8 samples. DctOfColumn() completes it.
HWY_INLINE void DctOfRows(const Tile& samples, F32* HWY_RESTRICT rows) {
  for (int y = 0; y < kCell; ++y) {
    F32 row[kCell];
    LoadDctRow(samples.Row(y), row);
    Dct(row);
#pragma GCC unroll 8
    for (int u = 0; u < kCell; ++u) rows[kCell * y + u] = row[u];
  }
}

// The coefficients with the horizontal frequency `u`.
HWY_INLINE void DctOfColumn(const F32* rows, int u, F32* column) {
#pragma GCC unroll 8
  for (int v = 0; v < kCell; ++v) column[v] = rows[kCell * v + u];
  Dct(column);
}

// The way back starts with each column of normalised coefficients.
HWY_INLINE void InvertColumn(F32* column, int u, F32* rows) {
  TransposedDct(column);
#pragma GCC unroll 8
  for (int y = 0; y < kCell; ++y) rows[kCell * y + u] = column[y];
}

HWY_INLINE void AddInvertedRows(const F32* rows, const PerFrequency& window, const Tile& sums) {
  for (int y = 0; y < kCell; ++y) {
    F32 row[kCell];
#pragma GCC unroll 8
    for (int u = 0; u < kCell; ++u) row[u] = rows[kCell * y + u];
    TransposedDct(row);
#pragma GCC unroll 8
    for (int x = 0; x < kCell; ++x) row[x] = hn::Mul(row[x], hn::Set(kF32, window[kCell * y + x]));
    AddDctRow(row, sums.Row(y));
  }
}

// A vector of DCTs of one grid. Each covers a cell, and unless the grid is unshifted, parts of the
// three cells left of and above it.
struct DctPlace {
  Tile In(const Tile& samples) const {
    return samples.Part(kCell * column - offset.x, kCell * row - offset.y);
  }

  // Calls visit(column, row, share of the DCT) for those cells.
  template <typename Visit>
  HWY_INLINE void ForEachCell(const Visit& visit) const {
    for (int up = 0; up <= (offset.y > 0 ? 1 : 0); ++up) {
      for (int left = 0; left <= (offset.x > 0 ? 1 : 0); ++left) {
        const int area =
            (left == 1 ? offset.x : kCell - offset.x) * (up == 1 ? offset.y : kCell - offset.y);
        visit(column - left, row - up, static_cast<float>(area) / kFrequencies);
      }
    }
  }

  // The mean of a tile of shares, one for each cell, over each DCT.
  HWY_INLINE F32 MeanOf(const Tile& cells) const {
    F32 mean = hn::Zero(kF32);
    ForEachCell([&](int x, int y, float share) HWY_ATTR {
      mean = hn::MulAdd(LoadAsFloats(cells.Row(y) + x), hn::Set(kF32, share / kWholeShare), mean);
    });
    return LaneOrder::FromLeftToRight(mean);
  }

  int column = 0;
  int row = 0;
  DctGrids::Offset offset;
};

// Calls visit(DctPlace) for all DCTs that touch a block of `size`.
template <typename Visit>
HWY_INLINE void ForEachDct(const DctGrids& grids, Size size, const Visit& visit) {
  for (int row = 0; kCell * row < size.height + DctGrids::kHalo; ++row) {
    for (int grid = 0; grid < grids.count; ++grid) {
      const DctGrids::Offset offset = grids.offsets[grid];
      if (kCell * row >= size.height + offset.y) continue;
      for (int column = 0; kCell * column < size.width + offset.x; column += kFloatLanes)
        visit(DctPlace{column, row, offset});
    }
  }
}

// A tile of zeros, with room around it for all that ForEachDct() reaches.
inline Tile CarveCorrections(Size size, Arena& arena) {
  const Tile whole =
      CarveTile({size.width + kDctSpan + kTileAlignment, size.height + 2 * kCell}, arena);
  std::fill_n(whole.origin, whole.stride * whole.size.height, 0);
  return whole.Part(kTileAlignment, kCell, size);
}

// out = in - limited(correction, in, x, y). Writes nothing past the width of `out`.
template <typename Limited>
HWY_INLINE void SubtractCorrections(const Tile in, const Tile corrections, int fraction_bits,
                                    const Tile out, const Limited& limited) {
  const I16 half = SignedWords((1 << fraction_bits) / 2);
  const int width = out.size.width;
  for (int y = 0; y < out.size.height; ++y) {
    FetchAhead(out, y, width);
    const auto corrected = [&](int x) HWY_ATTR {
      const I16 own = LoadWords(in.Row(y) + x);
      const I16 sum = LoadWords(corrections.Row(y) + x);
      // Ties go away from zero, or the mean would drift.
      const I16 bias = fraction_bits > 0 ? hn::Add(half, hn::ShiftRight<15>(sum)) : half;
      const I16 correction = hn::ShiftRightSame(hn::SaturatedAdd(sum, bias), fraction_bits);
      return hn::SaturatedSub(own, limited(correction, own, x, y));
    };
    if (width < kWordLanes) {
      uint16_t words[kWordLanes];
      StoreWords(corrected(0), words);
      std::copy_n(words, width, out.Row(y));
      continue;
    }
    for (int next = 0; next < width; next += kWordLanes) {
      const int x = std::min(next, width - kWordLanes);
      StoreWords(corrected(x), out.Row(y) + x);
    }
  }
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_DENOISE_PLANES_DCT_INL_H_
