#include "core/denoise/motion/block_matcher.h"

#include <cmath>

#include "core/denoise/motion/thumbnails.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/denoise/motion/block_matcher.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/denoise/planes/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::denoise::HWY_NAMESPACE {

namespace {

// A scale's shifts are good to about a quarter of a sample, which is one sample of the next. The
// coarsest has only its own steps to go by, of 16 pixels each.
constexpr int kMostSteps = 3;
constexpr int kMostCoarsestSteps = 6;
// Keeps shifts that are handed from picture to picture from wandering off.
constexpr int kLongestShift = 256;

#if BILATERAL_X86_BYTES
// The sum of a vector's 128-bit blocks.
template <typename Tag>
HWY_INLINE hn::Vec128<int32_t> SumOfBlocks([[maybe_unused]] Tag tag, hn::Vec<Tag> vector) {
  if constexpr (sizeof vector == 16) {
    return vector;
  } else {
    const hn::Half<Tag> half;
    return SumOfBlocks(half, hn::Add(hn::LowerHalf(half, vector), hn::UpperHalf(half, vector)));
  }
}
#endif

// Sums of absolute differences between blocks of kSide x kSide.
template <int kSide>
struct Distances {
  using Lanes = Strip<kSide>;
  using Vector = typename Lanes::Vector;
  static constexpr typename Lanes::Tag kSigned{};
  static constexpr hn::RebindToUnsigned<typename Lanes::Tag> kUnsigned{};
  using Sums = hn::Vec<hn::RebindToUnsigned<typename Lanes::Tag>>;
  // A vector's second row lies in the block's lower half.
  static constexpr int kRows = kSide / Lanes::kRows;

  static HWY_INLINE Vector Load(const Tile& block, int x, int y) {
    return Lanes::Load(block.Row(y) + x, kRows * block.stride);
  }

  static HWY_INLINE Sums Added(Vector a, Vector b, Sums sums) {
#if BILATERAL_NEON
    const I16 distance(vabdq_s16(a.raw, b.raw));
#else
    const auto distance = hn::Sub(hn::Max(a, b), hn::Min(a, b));
#endif
    return hn::SaturatedAdd(sums, hn::BitCast(kUnsigned, distance));
  }

  static HWY_INLINE int Total(Sums sums) {
#if HWY_TARGET == HWY_SCALAR
    return hn::GetLane(sums);
#elif BILATERAL_NEON
    return static_cast<int>(vaddlvq_u16(sums.raw));
#else
    const hn::Repartition<uint32_t, typename Lanes::Tag> wide;
    const auto pairs = hn::BitCast(wide, sums);
    const auto both = hn::Add(hn::And(pairs, hn::Set(wide, 0xFFFF)), hn::ShiftRight<16>(pairs));
    return static_cast<int>(hn::GetLane(hn::SumOfLanes(wide, both)));
#endif
  }

  // Adds the totals of eight vectors.
  static HWY_INLINE void AddTotals(const Sums* sums, int* totals) {
#if BILATERAL_X86_BYTES
    // Neighbouring vectors are interleaved and added, until each lane belongs to one of them.
    const hn::Repartition<int32_t, typename Lanes::Tag> wide;
    const hn::Repartition<int64_t, typename Lanes::Tag> wider;
    const auto widened = [&](Sums words) HWY_ATTR {
      const auto pairs = hn::BitCast(hn::RebindToUnsigned<decltype(wide)>(), words);
      return hn::Add(hn::And(hn::BitCast(wide, pairs), hn::Set(wide, 0xFFFF)),
                     hn::BitCast(wide, hn::ShiftRight<16>(pairs)));
    };
    const auto two = [&](const Sums* pair) HWY_ATTR {
      const auto a = widened(pair[0]);
      const auto b = widened(pair[1]);
      return hn::BitCast(wider,
                         hn::Add(hn::InterleaveLower(wide, a, b), hn::InterleaveUpper(wide, a, b)));
    };
#pragma GCC unroll 2
    for (int i = 0; i < 8; i += 4) {
      const auto a = two(sums + i);
      const auto b = two(sums + i + 2);
      const auto four = hn::Add(hn::BitCast(wide, hn::InterleaveLower(wider, a, b)),
                                hn::BitCast(wide, hn::InterleaveUpper(wider, a, b)));
      const hn::Full128<int32_t> block;
      hn::StoreU(hn::Add(SumOfBlocks(wide, four), hn::LoadU(block, totals + i)), block, totals + i);
    }
#else
#pragma GCC unroll 8
    for (int i = 0; i < 8; ++i) totals[i] += Total(sums[i]);
#endif
  }

  // Stays in registers from one shift to the next, where there are enough.
  struct Held {
    explicit HWY_INLINE Held(const Tile& block) : block(block) {
#pragma GCC unroll 8
      for (int y = 0; y < kHeld; ++y) rows[y] = Load(block, 0, y);
    }

    static constexpr int kHeld = Lanes::kRows > 1 ? kRows : 1;
    Tile block;
    Vector rows[kHeld];
  };

  static HWY_INLINE int One(const Held& own, const Tile other) {
    int total = 0;
    for (int x = 0; x < kSide; x += Lanes::kAcross) {
      Sums sums[2] = {hn::Zero(kUnsigned), hn::Zero(kUnsigned)};
#pragma GCC unroll 16
      for (int y = 0; y < kRows; ++y)
        sums[y % 2] = Added(Lanes::kRows > 1 ? own.rows[y % Held::kHeld] : Load(own.block, x, y),
                            Load(other, x, y), sums[y % 2]);
      total += Total(hn::SaturatedAdd(sums[0], sums[1]));
    }
    return total;
  }

  // Row by row, for shifts of -1, 0 and 1. Reads one more row and column of both. A shift and its
  // opposite compare the same pairs of places, so an edge at the block's rim cannot make a still
  // picture look shifted.
  static HWY_INLINE std::array<int, 9> Nine(const Tile block, const Tile other) {
    std::array<int, 9> totals{};
    for (int x = 0; x < kSide; x += Lanes::kAcross) {
      Sums sums[9];
#pragma GCC unroll 9
      for (Sums& sum : sums) sum = hn::Zero(kUnsigned);
      // By row and column.
      Vector own[2][2];
      Vector theirs[2][2];
#pragma GCC unroll 2
      for (int i = 0; i < 2; ++i) {
        own[1][i] = Load(block, x + i, 0);
        theirs[1][i] = Load(other, x + i, 0);
      }
#pragma GCC unroll 2
      for (int y = 1; y <= kRows; ++y) {
#pragma GCC unroll 2
        for (int i = 0; i < 2; ++i) {
          own[0][i] = own[1][i];
          own[1][i] = Load(block, x + i, y);
          theirs[0][i] = theirs[1][i];
          theirs[1][i] = Load(other, x + i, y);
        }
#pragma GCC unroll 9
        for (int i = 0; i < 9; ++i)
          sums[i] = Added(own[i / 3 == 0][i % 3 == 0], theirs[i / 3 == 2][i % 3 == 2], sums[i]);
      }
      AddTotals(sums, totals.data());
      totals[8] += Total(sums[8]);
    }
    return totals;
  }
};

// A shift in whole samples, which compares in one instruction.
struct Step {
  static HWY_INLINE Step Nearest(Shift shift, int scale) {
    const int x = (shift.x * scale + Shift::kWhole / 2) >> Shift::kBits;
    const int y = (shift.y * scale + Shift::kWhole / 2) >> Shift::kBits;
    return {std::max(std::abs(x), std::abs(y)) > kLongestShift ? 0 : x + y * (1 << 16)};
  }
  HWY_INLINE int X() const { return static_cast<int16_t>(both); }
  HWY_INLINE int Y() const { return (both + (1 << 15)) >> 16; }

  int both = 0;
};

// The shifts that are worth a look, each once.
struct Candidates {
  HWY_INLINE void Add(Step step) {
    bool known = false;
#pragma GCC unroll 4
    for (int i = 0; i < offered; ++i) known |= all[i].both == step.both;
    all[offered++] = steps[count] = step;
    count += known ? 0 : 1;
  }

  std::array<Step, 5> steps;
  int count = 0;
  std::array<Step, 5> all;
  int offered = 0;
};

template <int kSide>
HWY_FLATTEN void MatchBlocks(const MatchRow& shared_row, Matches& matches, const Arena& arena) {
  const MatchRow row = shared_row;
  const WorkPlane reference = *row.reference;
  const Shift* last = &row.last->At(0, row.row);
  const bool coarsest = row.coarser == nullptr;
  // The block above this one, and its neighbours on this block's side.
  const int bits =
      coarsest ? 1 : Log2(row.coarser->Side() * Thumbnails::kShrink / row.last->Side());
  const auto nearer = [bits](int index) {
    return (index >> bits) + (index >> (bits - 1) & 1) * 2 - 1;
  };
  const Shift* above = coarsest ? nullptr : &row.coarser->Nearest(0, row.row >> bits);
  const Shift* beside = coarsest ? nullptr : &row.coarser->Nearest(0, nearer(row.row));
  const int last_above = coarsest ? 0 : row.coarser->Count().width - 1;
  // The margin is a share of the cost, which is the square of the distance.
  const float to_win = std::sqrt(1 - row.margin);
  const float to_stay = std::sqrt(1 - row.margin / 2);
  const auto cost_of = [](float distance) {
    const float mean = distance / (kSide * kSide);
    return mean * mean;
  };

  for (int i = 0; i < row.count; ++i) {
    const int column = row.blocks[i].column;
    const int x = row.blocks[i].x;
    const Tile samples = row.samples.Part(x - row.band.x, 0);
    const auto view = [&](Step step) {
      Arena scratch = arena;
      return reference.View({x + step.X(), row.band.y + step.Y(), {kSide + 1, kSide + 1}}, scratch);
    };
    const Step before = Step::Nearest(last[column], 1);
    const auto inherited = [&](const Shift* shifts, int at) {
      return coarsest ? Step{}
                      : Step::Nearest(shifts[std::clamp(at, 0, last_above)], Thumbnails::kShrink);
    };
    Candidates candidates;
    candidates.Add(inherited(above, column >> bits));
    candidates.Add(inherited(above, nearer(column)));
    candidates.Add(inherited(beside, column >> bits));
    candidates.Add({});
    candidates.Add(before);

    Step best = candidates.steps[0];
    if (kSide == kPixelSide)
      reference.FetchColumn(x + best.X() + 2 * kSide,
                            row.band.y + best.Y() + row.last->Side() + (column & 1) * kSide / 2,
                            kSide / 2 + 1);
    // Where nothing new happens, every other block leaves the fraction to its neighbours.
    const bool may_rest = kSide == kPixelSide && (column + row.row) % 2 == 1;
    float least = HUGE_VALF;
    const typename Distances<kSide>::Held held(samples);
    for (int k = 0; k < (candidates.count > 1 || may_rest ? candidates.count : 0); ++k) {
      const Step step = candidates.steps[k];
      // Rest is the likeliest, and then what the block above did.
      const float favour = step.both == 0 ? to_win : k == 0 ? to_stay : 1;
      const float distance = static_cast<float>(Distances<kSide>::One(held, view(step))) * favour;
      best.both ^= (best.both ^ step.both) & -static_cast<int>(distance < least);
      least = std::min(least, distance);
    }
    if (may_rest && best.both == candidates.steps[0].both && best.both == before.both) {
      matches.Set(column, row.row,
                  {static_cast<float>(best.X()), static_cast<float>(best.Y()), cost_of(least)});
      continue;
    }

    std::array<int, 9> distances;
    for (int steps = coarsest ? kMostCoarsestSteps : kMostSteps;; --steps) {
      distances = Distances<kSide>::Nine(samples, view(best));
      // The place is kept in the low bits.
      int lowest = INT32_MAX;
#pragma GCC unroll 9
      for (int k = 0; k < 9; ++k) lowest = std::min(lowest, distances[k] * 16 + k);
      if (steps == 0 ||
          static_cast<float>(lowest >> 4) >= static_cast<float>(distances[4]) * to_win)
        break;
      best.both += (lowest & 15) % 3 - 1 + ((lowest & 15) / 3 - 1) * (1 << 16);
    }
    float c[9];
#pragma GCC unroll 9
    for (int k = 0; k < 9; ++k) c[k] = cost_of(static_cast<float>(distances[k]));
    matches.Set(column, row.row,
                {static_cast<float>(best.X()), static_cast<float>(best.Y()), c[4],
                 (c[3] - c[5]) / 2, (c[1] - c[7]) / 2, c[3] + c[5] - 2 * c[4],
                 (c[0] + c[8] - c[2] - c[6]) / 4, c[1] + c[7] - 2 * c[4]});
  }
}

}  // namespace

MatchFunction MatcherFor(int side) {
  return side == kPixelSide ? MatchBlocks<kPixelSide> : MatchBlocks<kThumbnailSide>;
}

}  // namespace bilateral::denoise::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral::denoise {

HWY_EXPORT(MatcherFor);

MatchFunction BlockMatcher(int side, SimdTarget target) {
  return BILATERAL_DISPATCH(MatcherFor, target)(side);
}

}  // namespace bilateral::denoise
#endif  // HWY_ONCE
