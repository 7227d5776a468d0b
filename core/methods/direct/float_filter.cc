// The window filter in floating point, for any depth, kernel and guide, and for holes.
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "core/methods/direct/direct.h"
#include "core/methods/error_model.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/direct/float_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/image/holes-inl.h"
#include "core/methods/direct/uneven_runs-inl.h"
#include "core/methods/range_weight-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// A weigher multiplies the range kernel by a spatial weight that went through its Encode(). It
// takes distances in counts times its `scale`.
template <typename RangeWeight>
struct ExactWeigher {
  static constexpr double kCost = RangeWeight::kCost + 3;
  static double Encode(double spatial) { return spatial; }
  HWY_INLINE F32 operator()(F32 distance, F32 spatial) const {
    return hn::Mul(range(distance), spatial);
  }

  RangeWeight range;
  double scale = 1;
};

// Writes the logarithm of the weight straight into a float's bits, which is right to 3%.
struct RoughGaussianWeigher {
  static constexpr double kCost = 6;
  static constexpr double kOctave = 1 << 23;
  explicit RoughGaussianWeigher(double sigma)
      : scale(std::sqrt(kOctave / 2 / std::log(2.0)) / sigma) {}

  static double Encode(double spatial) {
    // A float's bits are linear between powers of two, where log2(1 + x) - x rises to 0.086.
    constexpr double kCentredBias = 127 - 0.043;
    return (std::log2(spatial) + kCentredBias) * kOctave;
  }
  HWY_INLINE F32 operator()(F32 distance, F32 spatial) const {
    const F32 bits = hn::NegMulAdd(distance, distance, spatial);
    return hn::BitCast(kF32, TruncateInRange(hn::Max(bits, hn::Zero(kF32))));
  }

  double scale;
};

template <typename Weigher, bool kGuided>
class FloatDirectFilter : public BlockFilter {
 public:
  FloatDirectFilter(const ChannelSpec& spec, const Window& window, Weigher weigher)
      : weigher_(std::move(weigher)),
        invalid_value_(spec.invalid_value),
        fill_holes_(spec.guidance.fill_holes && spec.invalid_value >= 0),
        centre_weight_(window.centre_weight * spec.range(0)) {
    const auto add = [this](int x, int y, double weight) {
      pairs_.push_back({x, y, static_cast<float>(Weigher::Encode(weight))});
    };
    for (const Tap& tap : window.taps) {
      add(tap.x, tap.y, tap.weight);
      if (tap.Images() == 4) add(-tap.x, tap.y, tap.weight);
    }
    traits_.method = Method::kDirect;
    traits_.halo = window.radius;
    traits_.grain = {kGuided ? kSegment : kUnroll * kFloatLanes, 1};
    traits_.description = std::to_string(2 * pairs_.size() + 1) + " taps in floats";
    // The centre may be a hole that is to be filled, so it is weighed like any other tap.
    if (kGuided) add(0, 0, window.centre_weight / 2);
  }

  void TakeScratch(Size block, Arena& arena) const override { Carve(block, arena); }

  PerStage Work(Size block, double /*components*/) const override {
    constexpr double kToConvert = kGuided ? 10 : 5;  // vector instructions
    constexpr double kToDivide = 20;
    const double per_vector =
        2 * (Weigher::kCost + 1) * static_cast<double>(pairs_.size()) + kToDivide;
    return {0, kToConvert * Stride(block) * (block.height + 2 * traits_.halo.height) / kFloatLanes,
            per_vector * static_cast<double>(block.Area()) / kFloatLanes, 0};
  }

  HWY_FLATTEN void Run(const BlockInput& in, const Tile& out, Arena arena,
                       BlockLog& log) const override {
    const Size halo = traits_.halo;
    const Workspace work = Carve(out.size, arena);
    const Tile& compared = kGuided ? in.guide : in.samples;
    Convert(in.samples.Widened(halo), compared.Widened(halo), work);
    log.Lap(kExpandStage);
    const auto filter = [&](int y, int first, int end) HWY_ATTR {
      const ptrdiff_t row = (y + halo.height) * work.stride + halo.width;
      for (int x = first; x < end; x += kUnroll * kFloatLanes) {
        FilterVectors(work, row + x, compared.Row(y) + x, out.Row(y) + x);
      }
    };
    if constexpr (kGuided) {
      work.runs.Visit(in.samples, halo, out, filter);
    } else {
      for (int y = 0; y < out.size.height; ++y) filter(y, 0, out.size.width);
    }
    log.Lap(kSmoothStage);
  }

 private:
  static constexpr int kUnroll = 2;

  // A tap and the one opposite it.
  struct Pair {
    int x;
    int y;
    float weight;
  };
  struct Workspace {
    ptrdiff_t stride;
    float* compared;  // times the weigher's scale
    float* samples;   // only with a guide
    UnevenRuns runs;
  };

  int Stride(Size block) const {
    return RoundUp(block.width + 2 * traits_.halo.width, kFloatLanes);
  }

  Workspace Carve(Size block, Arena& arena) const {
    const Size padded = {Stride(block), block.height + 2 * traits_.halo.height};
    return {padded.width, arena.Take<float>(padded.Area()),
            arena.Take<float>(kGuided ? padded.Area() : 0), UnevenRuns(block.width, arena)};
  }

  // A hole gets a value so far from all others that it has no weight.
  void Convert(const Tile samples, const Tile compared, const Workspace work) const {
    const F32 hole = Floats(invalid_value_);
    const F32 scale = Floats(weigher_.scale);
    for (int y = 0; y < samples.size.height; ++y) {
      for (int x = 0; x < samples.size.width; x += kFloatLanes) {
        const F32 sample = LoadAsFloats(samples.Row(y) + x);
        const F32 scaled = hn::Mul(kGuided ? LoadAsFloats(compared.Row(y) + x) : sample, scale);
        if (kGuided) hn::Store(sample, kF32, work.samples + y * work.stride + x);
        hn::Store(hn::IfThenElse(hn::Eq(sample, hole), Floats(1e15), scaled), kF32,
                  work.compared + y * work.stride + x);
      }
    }
  }

  // Sums the weighted samples with a guide, and otherwise their differences from the centre.
  HWY_INLINE void FilterVectors(const Workspace& work, ptrdiff_t at, const uint16_t* own,
                                uint16_t* out) const {
    F32 centre[kUnroll];
    F32 sum[2 * kUnroll];
    F32 total[2 * kUnroll];
    for (int u = 0; u < kUnroll; ++u) {
      centre[u] = hn::Mul(LoadAsFloats(own + u * kFloatLanes), Floats(weigher_.scale));
    }
    for (int i = 0; i < 2 * kUnroll; ++i) sum[i] = total[i] = hn::Zero(kF32);
    for (const Pair& pair : pairs_) {
      const ptrdiff_t offset = pair.y * work.stride + pair.x;
#pragma GCC unroll 4
      for (int i = 0; i < 2 * kUnroll; ++i) {
        const ptrdiff_t tap = at + (i < kUnroll ? offset : -offset) + i % kUnroll * kFloatLanes;
        const F32 distance = hn::Sub(hn::LoadU(kF32, work.compared + tap), centre[i % kUnroll]);
        const F32 weight = weigher_(distance, hn::Set(kF32, pair.weight));
        sum[i] =
            hn::MulAdd(weight, kGuided ? hn::LoadU(kF32, work.samples + tap) : distance, sum[i]);
        total[i] = hn::Add(total[i], weight);
      }
    }
#pragma GCC unroll 2
    for (int u = 0; u < kUnroll; ++u) {
      // Only a hole can be left with no weight at all.
      const F32 weight =
          hn::Add(hn::Add(total[u], total[u + kUnroll]), Floats(kGuided ? 1e-20 : centre_weight_));
      F32 mean = hn::Div(hn::Add(sum[u], sum[u + kUnroll]), weight);
      if constexpr (!kGuided) {
        mean = hn::MulAdd(mean, Floats(1 / weigher_.scale), LoadAsFloats(own + u * kFloatLanes));
      } else if (fill_holes_) {
        mean = HoleIf(hn::Lt(weight, Floats(kLeastWeightToFill)), Floats(invalid_value_), mean);
      }
      StoreRounded(mean, out + u * kFloatLanes);
    }
  }

  Weigher weigher_;
  int invalid_value_;
  bool fill_holes_;
  double centre_weight_;
  std::vector<Pair> pairs_;
};

template <typename Weigher>
std::unique_ptr<BlockFilter> WithWeigher(const ChannelSpec& spec, const Window& window,
                                         Weigher weigher) {
  if (spec.Guided())
    return std::make_unique<FloatDirectFilter<Weigher, true>>(spec, window, std::move(weigher));
  return std::make_unique<FloatDirectFilter<Weigher, false>>(spec, window, std::move(weigher));
}

}  // namespace

std::unique_ptr<BlockFilter> NewFloatDirectFilter(const ChannelSpec& spec, const Window& window,
                                                  bool exact) {
  // A weight that is off by 3% moves a pattern of two values by up to 0.8% of the range sigma. Each
  // tap is at another point of that ripple, so about a third of it remains.
  constexpr double kRoughErrorPerSigma = 0.008 / 3;
  const bool rough_will_do =
      spec.Guided() ? spec.quality != Quality::kHigh
                    : kRoughErrorPerSigma * spec.range.sigma <= ErrorModel(spec).weights;
  if (!exact && spec.range.shape == RangeShape::kGaussian && rough_will_do) {
    return WithWeigher(spec, window, RoughGaussianWeigher(spec.range.sigma));
  }
  return WithRangeWeight(spec.range, spec.RangePeak(), [&](auto weight) HWY_ATTR {
    return WithWeigher(spec, window, ExactWeigher<decltype(weight)>{std::move(weight)});
  });
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewFloatDirectFilter);

std::unique_ptr<BlockFilter> MakeDirectFilter(const ChannelSpec& spec, bool exact) {
  exact = exact || !spec.range.HasSteadyCentre();
  const Window window(spec, /*whole=*/exact);
  const auto make_bytes = spec.Guided() ? MakeGuidedByteFilter : MakeByteDirectFilter;
  if (auto in_bytes = exact ? nullptr : make_bytes(spec, window)) return in_bytes;
  return BILATERAL_DISPATCH(NewFloatDirectFilter, spec.target)(spec, window, exact);
}

}  // namespace bilateral
#endif  // HWY_ONCE
