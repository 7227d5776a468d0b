// The guided window for 8-bit samples. Two mirrored taps share each 16-bit lane. One table gives
// every tap's range weight, and the spatial weight scales their sums, which keeps those in 16 bits
// however far the samples differ.
#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "core/methods/direct/direct.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/direct/guided_byte_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/byte_ops-inl.h"
#include "core/base/simd/dispatch.h"
#include "core/methods/direct/uneven_runs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if BILATERAL_HAS_WORD_KERNELS
namespace {

class GuidedByteFilter : public BlockFilter {
 public:
  static bool Serves(const ChannelSpec& spec, const Window& window) {
    // Each step may round its sums up by 2, and 32767 - 2 * 127 * 128 leaves room for 255.
    constexpr size_t kMostSteps = 100;
    // Rounding a deep guide to 8 bits must be no coarser than the table.
    const bool guide_fits = spec.guidance.depth == 8 || TableUnit(spec) >= spec.CountsPerLevel();
    return spec.depth == 8 && spec.invalid_value < 0 && spec.quality != Quality::kHigh &&
           guide_fits && !window.taps.empty() && window.taps.size() <= kMostSteps;
  }

  GuidedByteFilter(const ChannelSpec& spec, const Window& window) {
    const double unit = std::clamp(TableUnit(spec), 1.0, spec.RangePeak() / (kEntries - 1.0));
    per_unit_ = unit > 1 ? static_cast<int>(std::min(65536 / unit, 65535.0)) : 0;
    for (int i = 0; i < kEntries; ++i) {
      const double counts = per_unit_ > 0 ? i * 65536.0 / per_unit_ : i;
      table_[i] = static_cast<uint8_t>(std::lround(kFullWeight * spec.range(counts)));
    }
    Table::Encode(table_);
    traits_.method = Method::kDirect;
    traits_.halo = window.radius;
    traits_.grain = {kSegment, 1};
    traits_.smallest_block = 2 * kSegment;
    ListSteps(window);
    traits_.description = std::to_string(4 * steps_.size() + 1) + " guided taps in bytes";
  }

  void TakeScratch(Size block, Arena& arena) const override { Carve(block, arena); }

  PerStage Work(Size block, double /*components*/) const override {
    const double per_step = Table::kAnySizeCostsTheSame ? 18 : 24;
    const Size halo = traits_.halo;
    const double row = static_cast<double>(Stride(block)) / kWordLanes;
    const double per_vector = per_step * static_cast<double>(steps_.size()) + 40;
    return {0, 4 * row * (block.height + 2 * halo.height),
            block.height *
                (8 * row * (halo.width + halo.height) + per_vector * block.width / kWordLanes),
            0};
  }

  HWY_FLATTEN void Run(const BlockInput& in, const Tile& out, Arena arena,
                       BlockLog& log) const override {
    const Size halo = traits_.halo;
    const Workspace work = Carve(in.samples.size, arena);
    const Tile guide = per_unit_ > 0 ? Scaled(in.guide, work.scaled) : in.guide;
    ptrdiff_t* offset = work.offsets;
    for (const Step& step : steps_) {
      for (const Half& half : step.halves) {
        *offset++ = halo.width + (half.y > 0 ? (half.y - 1) * work.stride + half.x
                                             : (halo.height + half.x - 1) * work.stride);
      }
    }
    log.Lap(kExpandStage);
    work.runs.Visit(in.samples, halo, out, [&](int y, int first, int end) HWY_ATTR {
      PairUp(guide.Part(first, y), end - first, work.stride, work.guides);
      PairUp(in.samples.Part(first, y), end - first, work.stride, work.samples);
      for (int x = first; x < end; x += kUnroll * kWordLanes) {
        FilterVectors(work, x - first, guide.Row(y) + x, in.samples.Row(y) + x, out.Row(y) + x);
      }
    });
    log.Lap(kSmoothStage);
  }

 private:
  static constexpr int kChunks = ByteTable<4>::kAnySizeCostsTheSame ? 4 : 2;
  using Table = ByteTable<kChunks>;
  static constexpr int kEntries = 16 * kChunks;
  static constexpr int kFullWeight = 127;  // two of them times a signed byte fit in 16 bits
  static constexpr int kUnroll = 2;

  // Two taps mirrored about the centre's row or, within that row, about the centre.
  struct Half {
    int x;
    int y;
  };
  // Four taps of one weight, in 15 bits. All the weights add up to a half.
  struct Step {
    Half halves[2];
    int16_t weight;
    int16_t twice_weight;
  };
  struct Workspace {
    ptrdiff_t stride;
    Tile scaled;
    // For one run of a row: a line of pairs for each vertical distance, then each horizontal one.
    uint16_t* guides;
    uint16_t* samples;
    ptrdiff_t* offsets;  // of each step's halves in those
    UnevenRuns runs;
  };

  // Counts of the guide for each entry, if the last is the first whose weight rounds to 0.
  static double TableUnit(const ChannelSpec& spec) {
    return spec.range.Reach(0.45 / kFullWeight) / (kEntries - 1);
  }

  void ListSteps(const Window& window) {
    double total = 0;
    for (const Tap& tap : window.taps) total += tap.weight * tap.Images() / 4;
    const double scale = 16383 / total;
    const auto has_twin = [&](const Tap& tap) {
      return std::any_of(window.taps.begin(), window.taps.end(), [&](const Tap& other) {
        return other.x == tap.y && other.y == tap.x && std::abs(other.weight - tap.weight) < 1e-9;
      });
    };
    for (const Tap& tap : window.taps) {
      // A tap on an axis shares a step with its twin on the other, or else counts twice by half.
      const bool twinned = tap.Images() == 2 && has_twin(tap);
      if (twinned && tap.x == 0) continue;
      const Half second = twinned ? Half{0, tap.x} : Half{tap.y > 0 ? -tap.x : tap.x, tap.y};
      const auto weight =
          static_cast<int16_t>(scale * tap.weight * (twinned ? 1 : tap.Images() / 4.0));
      steps_.push_back({{{tap.x, tap.y}, second}, weight, static_cast<int16_t>(2 * weight)});
    }
    centre_weight_ = static_cast<float>(window.centre_weight * scale / 32768 * kFullWeight);
  }

  int Stride(Size block) const { return RoundUp(block.width + 2 * traits_.halo.width, kWordLanes); }

  Workspace Carve(Size block, Arena& arena) const {
    const Size halo = traits_.halo;
    const int stride = Stride(block);
    const Tile scaled = {arena.Take<uint16_t>(Size{stride, block.height + 2 * halo.height}.Area()),
                         stride, block};
    const size_t lines = Size{stride, halo.width + halo.height}.Area();
    return {stride,
            scaled.Part(halo.width, halo.height, block),
            arena.Take<uint16_t>(lines),
            arena.Take<uint16_t>(lines),
            arena.Take<ptrdiff_t>(2 * steps_.size()),
            UnevenRuns(block.width, arena)};
  }

  Tile Scaled(const Tile& guide, const Tile& scaled) const {
    const Tile from = guide.Widened(traits_.halo);
    const Tile to = scaled.Widened(traits_.halo);
    const U16 per_unit = Words(per_unit_);
    for (int y = 0; y < to.size.height; ++y) {
      for (int x = 0; x < to.size.width; x += kWordLanes) {
        const U16 units = hn::MulHigh(hn::LoadU(kU16, from.Row(y) + x), per_unit);
        hn::Store(hn::Min(units, Words(0xFF)), kU16, to.Row(y) + x);
      }
    }
    return scaled;
  }

  // As signed bytes.
  static HWY_INLINE U16 Joined(const uint16_t* low, const uint16_t* high) {
    return hn::Xor(hn::Or(hn::LoadU(kU16, low), hn::ShiftLeft<8>(hn::LoadU(kU16, high))),
                   Words(0x8080));
  }

  HWY_INLINE void PairUp(const Tile run, int width, ptrdiff_t stride, uint16_t* pairs) const {
    const Size halo = traits_.halo;
    for (int y = 1; y <= halo.height; ++y, pairs += stride) {
      const uint16_t* above = run.Row(-y) - halo.width;
      const uint16_t* below = run.Row(y) - halo.width;
      for (int x = 0; x < width + 2 * halo.width; x += kWordLanes) {
        hn::Store(Joined(above + x, below + x), kU16, pairs + x);
      }
    }
    for (int distance = 1; distance <= halo.width; ++distance, pairs += stride) {
      for (int x = 0; x < width; x += kWordLanes) {
        hn::StoreU(Joined(run.origin + x - distance, run.origin + x + distance), kU16,
                   pairs + halo.width + x);
      }
    }
  }

  static HWY_INLINE I8 LoadBytes(const uint16_t* words) {
    return hn::BitCast(kI8, hn::LoadU(kU16, words));
  }

  // `moment` sums weight * (sample - 128), and `total` sums weight * 128.
  HWY_INLINE U16 Mean(I16 moment, I16 total, U16 centre) const {
    const I16 own = hn::Sub(hn::BitCast(kI16, centre), SignedWords(128));
    const auto offset = [&](I32 moments, I32 totals, I32 owns) HWY_ATTR {
      const F32 weight = hn::Mul(hn::ConvertTo(kF32, totals), Floats(1.0 / 128));
      const F32 weighted_diff =
          hn::NegMulAdd(weight, hn::ConvertTo(kF32, owns), hn::ConvertTo(kF32, moments));
      return RoundInRange(hn::Div(weighted_diff, hn::Add(weight, hn::Set(kF32, centre_weight_))));
    };
    const I16 offsets = JoinWords(offset(EvenWords(moment), EvenWords(total), EvenWords(own)),
                                  offset(OddWords(moment), OddWords(total), OddWords(own)));
    const I16 mean = hn::Add(hn::BitCast(kI16, centre), offsets);
    return hn::BitCast(kU16, hn::Min(hn::Max(mean, hn::Zero(kI16)), SignedWords(255)));
  }

  HWY_INLINE void FilterVectors(const Workspace& work, int x, const uint16_t* guide,
                                const uint16_t* in, uint16_t* out) const {
    const Table table(table_);
    const U8 last_entry = hn::Set(kU8, kEntries - 1);
    I8 centre[kUnroll];
    I16 moment[kUnroll];
    I16 total[kUnroll];
#pragma GCC unroll 2
    for (int u = 0; u < kUnroll; ++u) {
      centre[u] = hn::BitCast(kI8, Joined(guide + u * kWordLanes, guide + u * kWordLanes));
      moment[u] = total[u] = hn::Zero(kI16);
    }
    const uint16_t* guides = work.guides + x;
    const uint16_t* samples = work.samples + x;
    const ptrdiff_t* offsets = work.offsets;
    for (const Step& step : steps_) {
      const I16 spatial = hn::Set(kI16, step.weight);
      const I16 twice_spatial = hn::Set(kI16, step.twice_weight);
#pragma GCC unroll 2
      for (int u = 0; u < kUnroll; ++u) {
        U8 weights[2];
#pragma GCC unroll 2
        for (int half = 0; half < 2; ++half) {
          const ptrdiff_t at = offsets[half] + u * kWordLanes;
          const I8 distance = hn::Abs(hn::SaturatedSub(centre[u], LoadBytes(guides + at)));
          weights[half] = table(hn::Min(hn::BitCast(kU8, distance), last_entry));
          const I16 weighted = DotBytePairs(weights[half], LoadBytes(samples + at));
          moment[u] = hn::Add(moment[u], hn::MulFixedPoint15(weighted, spatial));
        }
        const I16 sum = SumBytePairs<6>(hn::Add(weights[0], weights[1]));
        total[u] = hn::Add(total[u], hn::MulFixedPoint15(sum, twice_spatial));
      }
      offsets += 2;
    }
#pragma GCC unroll 2
    for (int u = 0; u < kUnroll; ++u) {
      hn::StoreU(Mean(moment[u], total[u], hn::LoadU(kU16, in + u * kWordLanes)), kU16,
                 out + u * kWordLanes);
    }
  }

  int per_unit_;  // table entries for 65536 counts of the guide; 0 for one entry a count
  alignas(64) uint8_t table_[64] = {};
  std::vector<Step> steps_;
  float centre_weight_ = 0;
};

}  // namespace
#endif  // BILATERAL_HAS_WORD_KERNELS

std::unique_ptr<BlockFilter> NewGuidedByteFilter([[maybe_unused]] const ChannelSpec& spec,
                                                 [[maybe_unused]] const Window& window) {
#if BILATERAL_HAS_WORD_KERNELS
  if (GuidedByteFilter::Serves(spec, window))
    return std::make_unique<GuidedByteFilter>(spec, window);
#endif
  return nullptr;
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewGuidedByteFilter);

std::unique_ptr<BlockFilter> MakeGuidedByteFilter(const ChannelSpec& spec, const Window& window) {
  return BILATERAL_DISPATCH(NewGuidedByteFilter, spec.target)(spec, window);
}

}  // namespace bilateral
#endif  // HWY_ONCE
