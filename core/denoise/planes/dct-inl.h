// The 8x8 DCT of Arai, Agui and Nakajima, for a row of DCTs at once. Each has a lane of its own,
// and each frequency a vector, so nothing is ever summed across lanes.
//
// The lanes are words, so samples are first scaled to their noise. Far above the noise, the mean
// saturates and other coefficients wrap. Filters only take away what looks like noise, so a wrong
// coefficient costs some smoothing, and changes no sample by more than noise would.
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
constexpr int kDctSpan = kCell * kWordLanes;

constexpr double kCosQuarter = 0.7071067811865476;  // cos(pi / 4)
constexpr double kCosEighth = 0.9238795325112867;   // cos(pi / 8)
constexpr double kTanEighth = 0.41421356237309503;  // tan(pi / 8)

HWY_INLINE I16 LoadEight(const EightWords& eight) {
  return hn::LoadDup128(kI16, eight.words.data());
}

// In place. See DctNormalisation() for the scale.
HWY_INLINE void Dct(I16* v) {
  I16 sums[4];
  I16 steps[4];
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    sums[i] = hn::SaturatedAdd(v[i], v[7 - i]);
    steps[i] = hn::Sub(v[i], v[7 - i]);
  }
  const I16 outer = hn::SaturatedAdd(sums[0], sums[3]);
  const I16 inner = hn::SaturatedAdd(sums[1], sums[2]);
  const I16 outer_step = hn::Sub(sums[0], sums[3]);
  const I16 both_steps =
      Times(hn::Add(outer_step, hn::Sub(sums[1], sums[2])), Fraction(kCosQuarter));
  v[0] = hn::SaturatedAdd(outer, inner);
  v[4] = hn::Sub(outer, inner);
  v[2] = hn::Add(outer_step, both_steps);
  v[6] = hn::Sub(outer_step, both_steps);

  const I16 first = Times(hn::Add(steps[0], steps[1]), Fraction(kCosEighth));
  const I16 middle = Times(hn::Add(steps[1], steps[2]), Fraction(kCosQuarter));
  const I16 last = Times(hn::Add(steps[2], steps[3]), Fraction(kCosEighth));
  const I16 turned_first = hn::Add(first, Times(last, Fraction(kTanEighth)));
  const I16 turned_last = hn::Sub(last, Times(first, Fraction(kTanEighth)));
  const I16 plus = hn::Add(steps[0], middle);
  const I16 minus = hn::Sub(steps[0], middle);
  v[1] = hn::Add(plus, turned_first);
  v[7] = hn::Sub(plus, turned_first);
  v[5] = hn::Add(minus, turned_last);
  v[3] = hn::Sub(minus, turned_last);
}

// The transpose of Dct(). It is the inverse for normalised coefficients.
HWY_INLINE void TransposedDct(I16* v) {
  const I16 outer = hn::Add(v[0], v[4]);
  const I16 inner = hn::Sub(v[0], v[4]);
  const I16 both_steps = Times(hn::Sub(v[2], v[6]), Fraction(kCosQuarter));
  const I16 outer_step = hn::Add(hn::Add(v[2], v[6]), both_steps);
  const I16 sums[] = {hn::Add(outer, outer_step), hn::Add(inner, both_steps),
                      hn::Sub(inner, both_steps), hn::Sub(outer, outer_step)};

  const I16 plus = hn::Add(v[1], v[7]);
  const I16 minus = hn::Add(v[5], v[3]);
  const I16 turned_first = Times(hn::Sub(v[1], v[7]), Fraction(kCosEighth));
  const I16 turned_last = Times(hn::Sub(v[5], v[3]), Fraction(kCosEighth));
  const I16 first = hn::Sub(turned_first, Times(turned_last, Fraction(kTanEighth)));
  const I16 middle = Times(hn::Sub(plus, minus), Fraction(kCosQuarter));
  const I16 last = hn::Add(turned_last, Times(turned_first, Fraction(kTanEighth)));
  const I16 steps[] = {hn::Add(hn::Add(plus, minus), first), hn::Add(first, middle),
                       hn::Add(middle, last), last};
#pragma GCC unroll 4
  for (int i = 0; i < 4; ++i) {
    v[i] = hn::Add(sums[i], steps[i]);
    v[7 - i] = hn::Sub(sums[i], steps[i]);
  }
}

#if HWY_TARGET != HWY_SCALAR
// Interleaves the vectors that are `kApart`, in lanes of kApart words.
template <typename Lane, int kApart>
HWY_INLINE void InterleaveEight(I16* v) {
  const hn::Repartition<Lane, hn::ScalableTag<int16_t>> tag;
  I16 mixed[kCell];
#pragma GCC unroll 4
  for (int i = 0; i < kCell / 2; ++i) {
    const int first = i / kApart * 2 * kApart + i % kApart;
    const auto a = hn::BitCast(tag, v[first]);
    const auto b = hn::BitCast(tag, v[first + kApart]);
    mixed[2 * i] = hn::BitCast(kI16, hn::InterleaveLower(tag, a, b));
    mixed[2 * i + 1] = hn::BitCast(kI16, hn::InterleaveUpper(tag, a, b));
  }
#pragma GCC unroll 8
  for (int i = 0; i < kCell; ++i) v[i] = mixed[i];
}
#endif

// Between eight vectors of samples as they lie in memory, and eight with one sample of each DCT.
// It stays within 128-bit blocks, where shuffles are cheapest, so the DCTs come out in the order of
// LaneOrder.
HWY_INLINE void TransposeEight([[maybe_unused]] I16* v) {
#if HWY_TARGET != HWY_SCALAR
  InterleaveEight<int16_t, 1>(v);
  InterleaveEight<int32_t, 2>(v);
  InterleaveEight<int64_t, 4>(v);
#endif
}

// Reorders one word for each DCT: within the 128-bit blocks, and in pairs between them.
class LaneOrder {
 public:
#if HWY_TARGET == HWY_SCALAR || HWY_MAX_BYTES == 16
  static HWY_INLINE I16 FromLeftToRight(I16 words) { return words; }
  static HWY_INLINE I16 ToLeftToRight(I16 words) { return words; }
#else
  static HWY_INLINE I16 FromLeftToRight(I16 words) {
    return Between(Within<kCell / kBlocks>(words));
  }
  static HWY_INLINE I16 ToLeftToRight(I16 words) { return Within<kBlocks>(Between(words)); }

 private:
  static constexpr int kBlocks = kWordLanes / kCell;

  // Where element `i` of a matrix with `columns` lies in its transpose.
  static constexpr int Transposed(int i, int columns, int count) {
    return i % columns * (count / columns) + i / columns;
  }

  template <int kColumns>
  static HWY_INLINE I16 Within(I16 words) {
    static constexpr auto kBytes = [] {
      EightWords bytes;
      for (int i = 0; i < kCell; ++i)
        bytes.words[i] = static_cast<int16_t>(0x0202 * Transposed(i, kColumns, kCell) + 0x0100);
      return bytes;
    }();
    return hn::TableLookupBytes(words, LoadEight(kBytes));
  }

  static HWY_INLINE I16 Between(I16 words) {
    static constexpr auto kIndices = [] {
      constexpr int kRun = kFloatLanes / (kBlocks * kBlocks);
      std::array<int32_t, kFloatLanes> indices{};
      for (int i = 0; i < kFloatLanes; ++i)
        indices[i] = Transposed(i / kRun, kBlocks, kBlocks * kBlocks) * kRun + i % kRun;
      return indices;
    }();
    return hn::BitCast(kI16, hn::TableLookupLanes(hn::BitCast(kI32, words),
                                                  hn::SetTableIndices(kI32, kIndices.data())));
  }
#endif
};

// The 8 samples of one row of each DCT.
HWY_INLINE void LoadDctRow(const uint16_t* samples, I16* row) {
#pragma GCC unroll 8
  for (int i = 0; i < kCell; ++i) row[i] = LoadWords(samples + i * kWordLanes);
  TransposeEight(row);
}

// Calls visit(u, the band that its column starts with) for each horizontal frequency. Once inlined,
// the band is a constant.
template <typename Visit>
HWY_INLINE void ForEachColumn(const Visit& visit) {
#pragma GCC unroll 3
  for (int band = kBands - 1; band >= 0; --band) {
#pragma GCC unroll 1
    for (int u = band == kBands - 1 ? 0 : kCell / 2 >> band; u < kCell >> band; ++u) visit(u, band);
  }
}

// The first half of the transform of kDctSpan x 8 samples, times `gain`. DctOfColumn() completes
// it. With `kCentred`, a sample in the middle of each DCT is first taken from all of them.
template <bool kCentred>
HWY_INLINE void DctOfRows(const Tile& samples, const LaneGain& gain, I16* HWY_RESTRICT rows) {
  I16 row[kCell];
  if (kCentred) LoadDctRow(samples.Row(kCell / 2), row);
  const I16 centre = kCentred ? row[kCell / 2] : hn::Zero(kI16);
  for (int y = 0; y < kCell; ++y) {
    LoadDctRow(samples.Row(y), row);
#pragma GCC unroll 8
    for (I16& sample : row) sample = kCentred ? hn::Sub(sample, centre) : sample;
    gain.Apply(row);
    Dct(row);
#pragma GCC unroll 8
    for (int u = 0; u < kCell; ++u)
      rows[kCell * y + u] =
          u < kShrunkColumns ? Times(row[u], Fraction(1.0 / kColumnShrink)) : row[u];
  }
}

// The coefficients with the horizontal frequency `u`.
HWY_INLINE void DctOfColumn(const I16* rows, int u, I16* column) {
#pragma GCC unroll 8
  for (int v = 0; v < kCell; ++v) column[v] = rows[kCell * v + u];
  Dct(column);
}

HWY_INLINE I16 Doubled(I16 words, int times) {
#pragma GCC unroll 4
  for (int i = 0; i < times; ++i) words = hn::Add(words, words);
  return words;
}

// The way back starts with each column of coefficients. `fractions` are InverseDctFractions().
HWY_INLINE void InvertColumn(I16* column, int u, const WordsPerFrequency& fractions, I16* rows) {
#pragma GCC unroll 8
  for (int v = 0; v < kCell; ++v)
    column[v] =
        Times(Doubled(column[v], kVerticalDoublings[v]), LoadEight(fractions[kCell * v + u]));
  TransposedDct(column);
#pragma GCC unroll 8
  for (int y = 0; y < kCell; ++y) rows[kCell * y + u] = column[y];
}

// Completes the inverse, and blends it, times `gain`, with what the grids before it gave.
HWY_INLINE void BlendInvertedRows(const I16* rows, const LaneGain& gain, const DctGrids& grids,
                                  int grid, const Tile& blend) {
  for (int y = 0; y < kCell; ++y) {
    I16 row[kCell];
#pragma GCC unroll 8
    for (int u = 0; u < kCell; ++u) row[u] = Doubled(rows[kCell * y + u], kHorizontalDoublings[u]);
    TransposedDct(row);
    gain.Apply(row);
    TransposeEight(row);
    uint16_t* out = blend.Row(y);
    if (grid > 0) {
      const EightWords& window = grids.windows[grid][y];
#pragma GCC unroll 8
      for (int i = 0; i < kCell; ++i) {
        const I16 weights = kWordLanes == 1 ? SignedWords(window.words[i]) : LoadEight(window);
        const I16 before = LoadWords(out + i * kWordLanes);
        row[i] = hn::Add(before, Times(hn::SaturatedSub(row[i], before), weights));
      }
    }
#pragma GCC unroll 8
    for (int i = 0; i < kCell; ++i) StoreWords(row[i], out + i * kWordLanes);
  }
}

// A vector of DCTs of one grid. Each covers a cell, and unless the grid is unshifted, parts of the
// three cells left of and above it.
struct DctPlace {
  Tile In(const Tile& samples) const {
    return samples.Part(kCell * column - offset.x, kCell * row - offset.y);
  }

  // Calls visit(column, row, samples of the DCT) for those cells.
  template <typename Visit>
  HWY_INLINE void ForEachCell(const Visit& visit) const {
    for (int up = 0; up <= (offset.y > 0 ? 1 : 0); ++up) {
      for (int left = 0; left <= (offset.x > 0 ? 1 : 0); ++left) {
        const int area =
            (left == 1 ? offset.x : kCell - offset.x) * (up == 1 ? offset.y : kCell - offset.y);
        visit(column - left, row - up, area);
      }
    }
  }

  // The mean of a tile of shares, one for each cell, over each DCT.
  HWY_INLINE I16 MeanOf(const Tile& cells) const {
    const auto between = [](I16 own, I16 before, int offset) HWY_ATTR {
      return hn::Add(own, Times(hn::Sub(before, own), SignedWords(offset * (1 << 15) / kCell)));
    };
    const auto along = [&](const uint16_t* own) HWY_ATTR {
      return between(LoadWords(own), LoadWords(own - (offset.x > 0 ? 1 : 0)), offset.x);
    };
    const uint16_t* own = cells.Row(row) + column;
    return LaneOrder::FromLeftToRight(
        offset.y > 0 ? between(along(own), along(own - cells.stride), offset.y) : along(own));
  }

  int grid = 0;
  int column = 0;
  int row = 0;
  DctGrids::Offset offset;
};

// Calls visit(DctPlace) for all DCTs that touch a block of `size`. At each sample, the grids come
// in their order.
template <typename Visit>
HWY_INLINE void ForEachDct(const DctGrids& grids, Size size, const Visit& visit) {
  for (int step = 0; step < DivideUp(size.height, kCell) + grids.count; ++step) {
    for (int grid = 0; grid < grids.count; ++grid) {
      const DctGrids::Offset offset = grids.offsets[grid];
      const int row = step - grid;
      if (row < 0 || kCell * row >= size.height + offset.y) continue;
      for (int column = 0; kCell * column < size.width + offset.x; column += kWordLanes)
        visit(DctPlace{grid, column, row, offset});
    }
  }
}

// With room around it for all that ForEachDct() reaches.
inline Tile CarveCorrections(Size size, Arena& arena) {
  const int width = RoundUp(size.width + DctGrids::kHalo, kDctSpan) + kTileAlignment;
  return CarveTile({width, size.height + 2 * kCell}, arena).Part(kTileAlignment, kCell, size);
}

struct Unlimited {
  HWY_INLINE I16 operator()(I16 correction, I16 /*sample*/, int /*x*/, int /*y*/) const {
    return correction;
  }
};

// out = in - limited(correction, in, x, y). Writes nothing past the width of `out`.
template <typename Limited>
HWY_INLINE void SubtractCorrections(const Tile in, const Tile corrections, int fraction_bits,
                                    const Tile out, const Limited& limited) {
  // Just short of the power of two, so that ties go toward zero. Otherwise the mean would drift.
  const I16 to_units = SignedWords((1 << (15 - fraction_bits)) - 1);
  const int width = out.size.width;
  for (int y = 0; y < out.size.height; ++y) {
    const auto corrected = [&](int x) HWY_ATTR {
      const I16 own = LoadWords(in.Row(y) + x);
      return hn::SaturatedSub(
          own, limited(Times(LoadWords(corrections.Row(y) + x), to_units), own, x, y));
    };
    if (width < kWordLanes) {
      uint16_t words[kWordLanes];
      StoreWords(corrected(0), words);
      std::copy_n(words, width, out.Row(y));
      continue;
    }
    const int last = width - kWordLanes;
#pragma GCC unroll 4
    for (int x = 0; x < last; x += kWordLanes) StoreWords(corrected(x), out.Row(y) + x);
    StoreWords(corrected(last), out.Row(y) + last);
  }
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif  // BILATERAL_CORE_DENOISE_PLANES_DCT_INL_H_
