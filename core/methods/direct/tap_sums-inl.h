// The window filter's inner loops: the weights and the weighted distances of a run of steps.
#if defined(BILATERAL_CORE_METHODS_DIRECT_TAP_SUMS_INL_H_) == defined(HWY_TARGET_TOGGLE)
#ifdef BILATERAL_CORE_METHODS_DIRECT_TAP_SUMS_INL_H_
#undef BILATERAL_CORE_METHODS_DIRECT_TAP_SUMS_INL_H_
#else
#define BILATERAL_CORE_METHODS_DIRECT_TAP_SUMS_INL_H_
#endif

#include "core/base/simd/byte_ops-inl.h"
#include "core/methods/direct/byte_tables.h"

#if BILATERAL_HAS_WORD_KERNELS
HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

// A ByteStep, for one block.
struct PlacedStep {
  alignas(16) uint8_t weights[kMostEntries];
  uint8_t roundings[kTapsPerStep][16];  // one block of a vector, for each lookup of the step
  ptrdiff_t offsets[kTapsPerStep];      // in bytes
};

// Which tap a byte of PlacedStep::roundings[lookup] belongs to.
constexpr int TapAt(Lanes lanes, int lookup, int byte) {
  if (lanes == Lanes::kWords) return (lookup & 2) + byte / 8;
  return BILATERAL_NEON ? lookup : (lookup & 2) + byte % 2;
}

// One run of steps over one row. It goes by reference: GCC copies it with loads wider than the
// stores that filled it, and such a load waits until every earlier store has reached the cache.
struct RowJob {
  // Signed. A plane for each key, and in words then one of values.
  const uint8_t* first_pixel;
  ptrdiff_t plane_bytes;
  const PlacedStep* first_step;
  const PlacedStep* end_step;
  int width;
  int16_t* weighted_diffs;
  int16_t* weights;
};

HWY_INLINE I8 LoadSignedBytes(const uint8_t* bytes) {
  return hn::BitCast(kI8, hn::LoadU(kU8, bytes));
}
HWY_INLINE I16 LoadSignedWords(const uint8_t* bytes) {
  return hn::BitCast(kI16, hn::LoadU(kU8, bytes));
}

template <bool kScaled, int kChunks, int kHalvings>
HWY_FLATTEN void SumTapsInBytes(const RowJob& job) {
  // NEON has distances without differences, so there the centre is better taken off at the end.
  constexpr bool kSumsSamples = BILATERAL_NEON && !kScaled;
  const ptrdiff_t next_key = kScaled ? job.plane_bytes : 0;
  for (int x = 0; x < job.width; x += kByteLanes) {
    const uint8_t* pixels = job.first_pixel + x;
    const auto load = [pixels](ptrdiff_t a, ptrdiff_t b) HWY_ATTR {
      return BytePair<I8>::Of(LoadSignedBytes(pixels + a), LoadSignedBytes(pixels + b));
    };
    const BytePair<I8> centres[2] = {load(0, next_key), load(2 * next_key, 3 * next_key)};
    WideWords weighted_diff;
    WideWords total;
    const PlacedStep* step = job.first_step;
    do {
      const DistanceTable<kChunks, kHalvings> table(step->weights);
      const auto add_pair = [&](int tap) HWY_ATTR {
        const BytePair<I8> keys = load(step->offsets[tap], step->offsets[tap + 1]);
        const BytePair<I8>& centre = centres[tap / 2];
        const auto weigh = [&](int part) HWY_ATTR {
          return table(ByteDistance(keys.parts[part], centre.parts[part]),
                       hn::LoadDup128(kU8, step->roundings[BILATERAL_NEON ? tap + part : tap]));
        };
        const BytePair<U8> weights = {weigh(0), weigh(1)};
        const BytePair<I8> differences = {hn::SaturatedSub(keys.parts[0], centre.parts[0]),
                                          hn::SaturatedSub(keys.parts[1], centre.parts[1])};
        weighted_diff.AddProducts(weights, kSumsSamples ? keys : differences);
        return weights;
      };
      const BytePair<U8> first = add_pair(0);
      const BytePair<U8> second = add_pair(2);
      total.Add(BytePair<U8>(hn::Add(first.parts[0], second.parts[0]),
                             hn::Add(first.parts[1], second.parts[1])));
      weighted_diff.Settle();
      total.Settle();
    } while (++step != job.end_step);
    if constexpr (kSumsSamples) weighted_diff.SubtractProducts(LoadSignedBytes(pixels), total);
    weighted_diff.Store(job.weighted_diffs + x);
    total.Store(job.weights + x);
  }
}

// Two taps share a vector of bytes for their lookup. Values may have wrapped around: their
// differences are right wherever the weight is not 0.
template <int kChunks, int kHalvings>
HWY_FLATTEN void SumTapsInWords(const RowJob& job) {
  for (int x = 0; x < job.width; x += kWordLanes) {
    const uint8_t* keys = job.first_pixel + x * sizeof(int16_t);
    const uint8_t* values = keys + KeyCount(Lanes::kWords) * job.plane_bytes;
    const uint8_t* odd_values = values - job.plane_bytes;  // odd offsets lead to the second key
    const I16 own_value = LoadSignedWords(values);
    const I16 even_key = LoadSignedWords(keys);
    const I16 odd_key = LoadSignedWords(keys + job.plane_bytes);
    I16 weighted_diff = hn::Zero(kI16);
    WideWords total;
    const PlacedStep* step = job.first_step;
    do {
      const DistanceTable<kChunks, kHalvings> table(step->weights);
      const auto add_pair = [&](int tap) HWY_ATTR {
        const ptrdiff_t a = step->offsets[tap];
        const ptrdiff_t b = step->offsets[tap + 1];
        const I8 differences = PackBlocks(hn::SaturatedSub(even_key, LoadSignedWords(keys + a)),
                                          hn::SaturatedSub(odd_key, LoadSignedWords(keys + b)));
        const U8 weights = table(hn::BitCast(kU8, hn::Abs(differences)),
                                 hn::LoadDup128(kU8, step->roundings[tap]));
        const auto weighted = [&](const uint8_t* value, U8 fraction) HWY_ATTR {
          return hn::MulFixedPoint15(hn::Sub(own_value, LoadSignedWords(value)),
                                     hn::BitCast(kI16, fraction));
        };
        const U8 zero = hn::Zero(kU8);
        weighted_diff =
            hn::Sub(weighted_diff,
                    hn::Add(weighted(values + a, hn::InterleaveLower(zero, weights)),
                            weighted(odd_values + b, hn::InterleaveUpper(kU8, zero, weights))));
        return weights;
      };
      const U8 first = add_pair(0);
      total.Add(hn::Add(first, add_pair(2)));
      weighted_diff = Settled(weighted_diff);
      total.Settle();
    } while (++step != job.end_step);
    hn::Store(weighted_diff, kI16, job.weighted_diffs + x);
    hn::Store(hn::Add(total.low, total.high), kI16, job.weights + x);
  }
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
#endif  // BILATERAL_HAS_WORD_KERNELS

#endif  // BILATERAL_CORE_METHODS_DIRECT_TAP_SUMS_INL_H_
