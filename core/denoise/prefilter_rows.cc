#include "core/denoise/prefilter_rows.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/prefilter_rows.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/simd/dispatch.h"
#include "core/simd/native_ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

constexpr int kStateMask = kStates - 1;
// Spread over a row, this many weights say enough about the frame's mean.
constexpr int kWeightSpacing = 37;

HWY_INLINE I16 Signed(U16 words) { return hn::BitCast(kI16, words); }
HWY_INLINE U16 Unsigned(I16 words) { return hn::BitCast(kU16, words); }
HWY_INLINE I16 At(const int16_t* words) { return hn::LoadU(kI16, words); }
HWY_INLINE I16 Within(I16 value, I16 limit) {
  return hn::Min(hn::Max(value, hn::Neg(limit)), limit);
}
HWY_INLINE U16 FlipSign(U16 words) { return hn::Xor(words, Words(0x8000)); }

// Signed, so that saturating differences can go either way.
HWY_INLINE I16 ToLanes(U16 samples, int depth) {
  return Signed(FlipSign(hn::ShiftLeftSame(samples, 16 - depth)));
}

template <typename Ring>
HWY_INLINE Ring Rotate(Ring& ring) {
  std::rotate(ring.begin(), ring.end() - 1, ring.end());
  return ring;
}

void MirrorEnds(int16_t* row, int width) {
  row[-1] = row[width > 1 ? 1 : 0];
  row[-2] = row[width > 2 ? 2 : 0];
  row[width] = row[width - 2];
  row[width + 1] = row[width - 3];
}

HWY_INLINE I16 States(HistoryRow history, int x) {
  return history.states != nullptr ? At(history.states + x)
                                   : hn::And(At(history.means + x), SignedWords(kStateMask));
}

HWY_INLINE I16 Means(HistoryRow history, int x) {
  const I16 words = At(history.means + x);
  return history.states != nullptr ? words : hn::AndNot(SignedWords(kStateMask), words);
}

HWY_INLINE void Remember(I16 mean, I16 state, HistoryRow history, int x) {
  if (history.states != nullptr) {
    hn::Store(state, kI16, history.states + x);
  } else {
    const I16 rounded = hn::SaturatedAdd(mean, SignedWords(kStates / 2));
    mean = hn::Or(hn::AndNot(SignedWords(kStateMask), rounded), state);
  }
  hn::Store(mean, kI16, history.means + x);
}

// Which samples are holes. Most streams have none, and skip the question.
class Holes {
 public:
  explicit HWY_INLINE Holes(int invalid_value)
      : any_(invalid_value >= 0), value_(Words(invalid_value)) {}

  bool Any() const { return any_; }
  HWY_INLINE auto In(U16 samples) const { return hn::Eq(Signed(samples), Signed(value_)); }
  HWY_INLINE I16 Marked(I16 states, U16 samples) const {
    return any_ ? hn::IfThenElse(In(samples), SignedWords(kEmptyState), states) : states;
  }

 private:
  bool any_;
  U16 value_;
};

void Compare(const PrefilterTables& tables, const uint16_t* samples, HistoryRow history,
             PrefilterRows& rows) {
  const auto differences = Rotate(rows.differences);
  const auto energies = Rotate(rows.energies);
  const PrefilterRows to = rows;
  const int depth = tables.depth;
  const Holes holes(tables.invalid_value);
  const I16 reach = SignedWords(tables.reach);
  const I16 scale = SignedWords(tables.scale);
  for (int x = 0; x < to.width; x += kWordLanes) {
    const U16 sample = hn::Load(kU16, samples + x);
    I16 difference = Within(hn::SaturatedSub(ToLanes(sample, depth), Means(history, x)), reach);
    const I16 scaled = hn::Mul(difference, scale);
    I16 energy = hn::MulHigh(scaled, scaled);
    if (holes.Any()) {
      const auto unknown =
          hn::Or(holes.In(sample), hn::Eq(States(history, x), SignedWords(kEmptyState)));
      difference = hn::IfThenZeroElse(unknown, difference);
      energy = hn::IfThenElse(unknown, SignedWords(tables.noise_energy), energy);
    }
    // No energy exceeds 2^14, so four of them fit.
    const I16 four = hn::Add(hn::Add(At(energies[1] + x), At(energies[2] + x)),
                             hn::Add(At(energies[3] + x), At(energies[4] + x)));
    const I16 three = hn::SaturatedAdd(
        hn::SaturatedAdd(At(differences[1] + x), At(differences[3] + x)), At(differences[2] + x));
    hn::Store(difference, kI16, differences[0] + x);
    hn::Store(energy, kI16, energies[0] + x);
    hn::Store(three, kI16, to.difference_columns + x);
    hn::Store(Signed(hn::SaturatedAdd(Unsigned(four), Unsigned(energy))), kI16,
              to.energy_columns + x);
  }
}

void Average(const PrefilterTables& tables, const uint16_t* samples, HistoryRow history,
             PrefilterRows& rows) {
  int16_t* means = Rotate(rows.means)[0];
  int16_t* weights = Rotate(rows.weights)[0];
  const PrefilterRows from = rows;
  MirrorEnds(from.difference_columns, from.width);
  MirrorEnds(from.energy_columns, from.width);
  const int depth = tables.depth;
  const Holes holes(tables.invalid_value);
  const NibbleTable least_state(tables.least_state.data());
  const NibbleTable next_state(tables.next_state.data());
  const NibbleTable weight(tables.weight.data());
  const NibbleTable detail_kept(tables.detail_kept.data());
  const NibbleTable level_kept(tables.level_kept.data());
  const U16 calm_energy = Words(tables.calm_energy);
  const U16 per_energy = Words(tables.per_energy);
  const I16 largest_lag = SignedWords(tables.largest_lag);
  const I16 ninth = SignedWords(32768 / 9 + 1);
  for (int x = 0; x < from.width; x += kWordLanes) {
    U16 energy = Unsigned(At(from.energy_columns + x));
#pragma GCC unroll 4
    for (const int offset : {-2, -1, 1, 2}) {
      energy = hn::SaturatedAdd(energy, Unsigned(At(from.energy_columns + x + offset)));
    }
    const I16 motion = Signed(hn::MulHigh(hn::SaturatedSub(energy, calm_energy), per_energy));
    const I16 state = hn::Max(next_state(States(history, x)),
                              least_state(hn::Min(motion, SignedWords(kStateMask))));

    const int16_t* columns = from.difference_columns + x;
    const I16 level = hn::MulFixedPoint15(
        hn::SaturatedAdd(hn::SaturatedAdd(At(columns - 1), At(columns + 1)), At(columns)), ninth);
    const I16 detail = hn::SaturatedSub(At(from.differences[2] + x), level);
    const I16 behind = hn::SaturatedAdd(
        hn::MulFixedPoint15(detail, hn::ShiftLeft<8>(detail_kept(state))),
        hn::MulFixedPoint15(Within(level, largest_lag), hn::ShiftLeft<8>(level_kept(state))));
    const U16 sample = hn::Load(kU16, samples + x);
    const I16 mean = hn::SaturatedSub(ToLanes(sample, depth), behind);
    hn::Store(mean, kI16, means + x);
    hn::Store(weight(state), kI16, weights + x);
    Remember(mean, holes.Marked(state, sample), history, x);
  }
}

void Restart(const PrefilterTables& tables, const uint16_t* samples, HistoryRow history,
             PrefilterRows& rows) {
  int16_t* means = Rotate(rows.means)[0];
  int16_t* weights = Rotate(rows.weights)[0];
  const Holes holes(tables.invalid_value);
  for (int x = 0, width = rows.width, depth = tables.depth; x < width; x += kWordLanes) {
    const U16 sample = hn::Load(kU16, samples + x);
    const I16 mean = ToLanes(sample, depth);
    hn::Store(mean, kI16, means + x);
    hn::Store(SignedWords(PrefilterTables::kWholeWeight), kI16, weights + x);
    if (history.means != nullptr)
      Remember(mean, holes.Marked(SignedWords(kFreshState), sample), history, x);
  }
}

// Rounding up on the way down and down on the way across leaves no bias.
HWY_INLINE U16 Binomial(U16 before, U16 centre, U16 after) {
  return hn::AverageRound(hn::AverageRound(before, after), centre);
}

std::array<int, 2> Finish(const PrefilterTables& tables, const uint16_t* samples,
                          PrefilterRows& rows, uint16_t* out) {
  const PrefilterRows from = rows;
  const bool soften = tables.softening > 0;
  const auto mean_at = [&](int row, int x)
                           HWY_ATTR { return FlipSign(Unsigned(At(from.means[row] + x))); };
  if (soften) {
    for (int x = 0; x < from.width; x += kWordLanes) {
      const U16 column = Binomial(mean_at(0, x), mean_at(1, x), mean_at(2, x));
      hn::Store(Signed(hn::Not(column)), kI16, from.mean_columns + x);
    }
    MirrorEnds(from.mean_columns, from.width);
  }
  const int spare_bits = 16 - tables.depth;
  const Holes holes(tables.invalid_value);
  const U16 twice_softening = Words(2 * tables.softening);
  const U16 half_count = Words((1 << spare_bits) / 2);
  for (int x = 0; x < from.width; x += kWordLanes) {
    U16 mean = mean_at(1, x);
    if (soften) {
      const int16_t* columns = from.mean_columns + x;
      const U16 blurred = hn::Not(
          Binomial(Unsigned(At(columns - 1)), Unsigned(At(columns)), Unsigned(At(columns + 1))));
      const U16 limit =
          hn::MulHigh(hn::ShiftLeft<8>(Unsigned(At(from.weights[1] + x))), twice_softening);
      mean =
          hn::Min(hn::Max(blurred, hn::SaturatedSub(mean, limit)), hn::SaturatedAdd(mean, limit));
    }
    U16 counts = hn::ShiftRightSame(hn::SaturatedAdd(mean, half_count), spare_bits);
    if (holes.Any()) {
      const U16 sample = hn::Load(kU16, samples + x);
      counts = Unsigned(hn::IfThenElse(hn::Or(holes.In(sample), holes.In(counts)), Signed(sample),
                                       Signed(counts)));
    }
    hn::Store(counts, kU16, out + x);
  }

  std::array<int, 2> tally{};
  for (int x = std::min(kWeightSpacing, from.width) / 2; x < from.width; x += kWeightSpacing) {
    if (samples[x] == tables.invalid_value) continue;
    tally = {tally[0] + (from.weights[1][x] & 0xFF), tally[1] + 1};
  }
  return tally;
}

}  // namespace

void ChoosePrefilterKernels(PrefilterKernels& kernels) {
  kernels.compare = Compare;
  kernels.average = Average;
  kernels.restart = Restart;
  kernels.finish = Finish;
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(ChoosePrefilterKernels);

PrefilterKernels::PrefilterKernels(SimdTarget target) {
  BILATERAL_DISPATCH(ChoosePrefilterKernels, target)(*this);
}

}  // namespace bilateral
#endif  // HWY_ONCE
