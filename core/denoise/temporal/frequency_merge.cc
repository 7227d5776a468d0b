#include "core/denoise/temporal/frequency_merge.h"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/temporal/frequency_merge.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/temporal/weighing-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

// Each history was weighed against the picture alone. Their precisions add. Leaves the sum of the
// weighted residuals in `first`.
HWY_INLINE void Combine(Weighed& first, const Weighed& second) {
  const I16 whole = SignedWords(kWholeShare);
  // Of 2^15. Both are positive, and the part is the smaller.
  const auto share = [](I16 part, I16 total) HWY_ATTR {
    return FromHalves([&](int half) HWY_ATTR {
      return hn::Div(hn::Mul(HalfAsFloats(hn::Min(part, total), half), Floats(kWholeShare)),
                     hn::Max(HalfAsFloats(total, half), Floats(1)));
    });
  };
  for (int k = 0; k < kFrequencies; ++k) {
    const I16 both = Times(first.keeps[k], second.keeps[k]);
    const I16 total = hn::Sub(whole, both);
    first.residuals[k] =
        hn::SaturatedAdd(Times(first.residuals[k], share(hn::Sub(first.keeps[k], both), total)),
                         Times(second.residuals[k], share(hn::Sub(second.keeps[k], both), total)));
    first.keeps[k] = whole;
  }
  first.lost = hn::Max(first.lost, second.lost);
  for (int band = 0; band < kBands; ++band) {
    const I16 earlier = first.noise_left[band];
    const I16 later = second.noise_left[band];
    first.noise_left[band] = Times(
        later, share(earlier, hn::SaturatedAdd(earlier, Times(later, hn::Sub(whole, earlier)))));
  }
}

// What the DCTs say of the cells that they cover.
class CellSums {
 public:
  CellSums(Size block, int grids, Arena& arena)
      : block_(block), per_sample_((1 << 15) / (kFrequencies * grids)) {
    // With a halo of one cell.
    const Size cells = CellsOf(block);
    const int stride = cells.width + 2 + kWordLanes;
    const size_t area = Size{stride, cells.height + 2}.Area();
    auto* words = arena.Take<uint16_t>(kSums * area);
    std::fill_n(words, kSums * area, 0);
    for (int i = 0; i < kSums; ++i) sums_[i] = Tile{words + i * area, stride, {}}.Part(1, 1, cells);
  }

  HWY_INLINE void Add(const DctPlace& place, const Weighed& weighed) const {
    // The lanes past the last DCT hold anything.
    const auto real =
        hn::FirstN(kI16, DivideUp(block_.width + place.offset.x, kCell) - place.column);
    I16 values[kSums];
#pragma GCC unroll 3
    for (int band = 0; band < kBands; ++band)
      values[band] = hn::IfThenElseZero(real, LaneOrder::ToLeftToRight(weighed.noise_left[band]));
    values[kShares] = hn::IfThenElseZero(real, SignedWords(kWholeShare));
    values[kLost] = hn::IfThenElseZero(real, LaneOrder::ToLeftToRight(weighed.lost));
    place.ForEachCell([&](int x, int y, int samples) HWY_ATTR {
      const I16 share = SignedWords(std::min(samples * per_sample_, kWholeShare));
#pragma GCC unroll 5
      for (int i = 0; i < kSums; ++i) {
        if (i == kLost && place.grid > 0) break;
        uint16_t* sum = sums_[i].Row(y) + x;
        StoreWords(hn::SaturatedAdd(Times(values[i], share), LoadWords(sum)), sum);
      }
    });
  }

  // Where the first grid found no change, every other would give nearly the same.
  HWY_INLINE bool Changed(const DctPlace& place) const {
    // Well above what white noise alone costs.
    constexpr double kLeastLost = 1.0 / 32;
    const I16 least = SignedWords(static_cast<int>(kLeastLost * kFrequencies * per_sample_));
    return !hn::AllTrue(kI16, hn::Lt(place.MeanOf(sums_[kLost]), least));
  }

  void WriteNoiseLeft(const std::array<Tile, kBands>& bands, Arena arena) const {
    const Size cells = CellsOf(block_);
    const Tile rows = CarveTile({cells.width, kBands}, arena);
    for (int y = 0; y < cells.height; ++y) {
      for (int x = 0; x < cells.width; x += kFloatLanes) {
        const F32 scale = hn::Div(Floats(kWholeShare),
                                  hn::Max(LoadAsFloats(sums_[kShares].Row(y) + x), Floats(1)));
#pragma GCC unroll 3
        for (int band = 0; band < kBands; ++band) {
          StoreRounded(
              hn::Min(hn::Mul(LoadAsFloats(sums_[band].Row(y) + x), scale), Floats(kWholeShare)),
              rows.Row(band) + x);
        }
      }
      for (int band = 0; band < kBands; ++band)
        std::copy_n(rows.Row(band), cells.width, bands[band].Row(y));
    }
  }

 private:
  // After the noise left in each band: the DCTs' shares of the cell, which sum to less where some
  // were left out, and the weight lost in the first grid.
  static constexpr int kShares = kBands;
  static constexpr int kLost = kBands + 1;
  static constexpr int kSums = kBands + 2;

  Size block_;
  int per_sample_;  // the share of a cell for each of its samples that a DCT covers
  std::array<Tile, kSums> sums_;
};

HWY_INLINE void FetchRows(const Tile& mean, const DctPlace& place) {
  const int right = std::min(kCell * place.column + kDctSpan, mean.size.width);
  for (int y = kCell * place.row; y < std::min(kCell * (place.row + 1), mean.size.height); ++y) {
    for (int x = RoundUp(kCell * place.column, kTileAlignment); x < right; x += kTileAlignment)
      hwy::Prefetch(mean.Row(y) + x);
  }
}

void WriteMean(const MergeRule& rule, const MergeBlock& block, const Tile& corrections) {
  const Size size = block.mean.size;
  for (int y = 0; y < size.height; y += kCell) {
    const auto subtract = [&](const auto& limited) HWY_ATTR {
      SubtractCorrections(
          block.picture.Part(0, y), corrections.Part(0, y), rule.grids.fraction_bits,
          block.mean.Part(0, y, {size.width, std::min(kCell, size.height - y)}), limited);
    };
    const bool has_limits = block.has_limits[y / kCell];
    if (!has_limits && !rule.hole) {
      subtract(Unlimited());
      continue;
    }
    subtract([limits = block.limits.Part(0, y), has_limits, hole = rule.hole](
                 I16 correction, I16 sample, int x, int row) HWY_ATTR {
      I16 limit = has_limits ? LoadWords(limits.Row(row) + x) : SignedWords(INT16_MAX);
      if (hole) limit = hn::IfThenZeroElse(hn::Eq(sample, SignedWords(*hole)), limit);
      return hn::Max(hn::Min(correction, limit), hn::Neg(limit));
    });
  }
}

}  // namespace

void Merge(const MergeRule& rule, const MergeBlock& block, Arena arena) {
  const Size size = block.mean.size;
  const Tile corrections = CarveCorrections(size, arena);
  const CellSums cells(size, rule.grids.count, arena);
  const WordsPerFrequency& fractions = InverseDctFractions();
  const F32 to_corrections =
      Floats(std::ldexp(1 / (kResidualScale * kDctGrowth), rule.grids.fraction_bits));
  ForEachDct(rule.grids, size, [&](const DctPlace& place) HWY_ATTR {
    if (place.grid > 0 && !cells.Changed(place)) return;
    // The transform leaves the memory idle.
    if (place.grid == 0) FetchRows(block.mean, place);
    const Deviation deviation(rule, place.MeanOf(block.deviations));
    Weighed weighed;
    WeighHistory(rule, block.histories[0], place, deviation, weighed);
    if (block.history_count > 1) {
      Weighed second;
      WeighHistory(rule, block.histories[1], place, deviation, second);
      Combine(weighed, second);
    }
    cells.Add(place, weighed);
    for (int u = 0; u < kCell; ++u) {
      I16 column[kCell];
#pragma GCC unroll 8
      for (int v = 0; v < kCell; ++v)
        column[v] = Times(weighed.residuals[kCell * v + u], weighed.keeps[kCell * v + u]);
      InvertColumn(column, u, fractions, weighed.residuals);
    }
    const LaneGain gain([&](int half)
                            HWY_ATTR { return hn::Mul(deviation.units[half], to_corrections); });
    BlendInvertedRows(weighed.residuals, gain, rule.grids, place.grid, place.In(corrections));
  });
  WriteMean(rule, block, corrections);
  cells.WriteNoiseLeft(block.noise_left, arena);
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(Merge);

MergeFunction Merger(SimdTarget target) { return BILATERAL_DISPATCH(Merge, target); }

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
