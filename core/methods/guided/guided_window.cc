// The guided window in floating point, for any depth and for holes, and the choice of the one in
// bytes.
#include <cmath>
#include <vector>

#include "core/methods/guided/guided.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/guided/guided_window.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/image/holes-inl.h"
#include "core/methods/guided/byte_window-inl.h"
#include "core/methods/guided/uneven_runs-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// Both kernels are Gaussian, so a weight is 2 to the power of (spatial term - distance^2), once the
// guide is scaled. A power takes that exponent times kUnit plus kOffset.
struct ExactPower {
  static constexpr double kCost = 9;
  static constexpr double kUnit = 1;
  static constexpr double kOffset = 0;
  static HWY_INLINE F32 Of(F32 exponent) { return PowerOfTwo(exponent); }
};

// Takes the exponent for a float's bits, which is right to 3% once its error is centred.
struct RoughPower {
  static constexpr double kCost = 2;
  static constexpr double kUnit = 1 << 23;
  static constexpr double kOffset = (127 - 0.043) * kUnit;
  static HWY_INLINE F32 Of(F32 bits) {
    return hn::BitCast(kF32, TruncateInRange(hn::Max(bits, hn::Zero(kF32))));
  }
};

template <typename Power>
class GuidedFloatWindow : public PlacedFilter {
 public:
  GuidedFloatWindow(const ChannelSpec& spec, const Window& window)
      : guide_scale_(std::sqrt(Power::kUnit / 2 / std::log(2.0)) / spec.range.sigma),
        invalid_value_(spec.invalid_value),
        fill_holes_(spec.guidance.fill_holes && spec.invalid_value >= 0) {
    const auto add = [this](int x, int y, double weight) {
      const double term = std::log2(weight) * Power::kUnit + Power::kOffset;
      pairs_.push_back({x, y, static_cast<float>(term)});
    };
    add(0, 0, window.centre_weight / 2);
    for (const Tap& tap : window.taps) {
      add(tap.x, tap.y, tap.weight);
      if (tap.Images() == 4) add(-tap.x, tap.y, tap.weight);
    }
    traits_.method = Method::kDirect;
    traits_.halo = window.radius;
    traits_.grain = {kSegment, 1};
    traits_.description = std::to_string(2 * pairs_.size() - 1) + " guided taps in floats";
  }

  size_t ScratchBytes(Size block) const override {
    Arena arena;
    Carve(block, arena);
    return arena.Used();
  }

  PerStage Work(Size block, double /*components*/) const override {
    const double per_vector = 2 * (Power::kCost + 4) * static_cast<double>(pairs_.size()) + 25;
    return {0, 10.0 * Stride(block) * (block.height + 2 * traits_.halo.height) / kFloatLanes,
            per_vector * static_cast<double>(block.Area()) / kFloatLanes, 0};
  }

  HWY_FLATTEN void RunPlaced(const BlockInput& in, const Tile& out, Arena arena,
                             BlockLog& log) const override {
    const Size halo = traits_.halo;
    const Workspace work = Carve(in.samples.size, arena);
    Convert(in.samples.Widened(halo), in.guide.Widened(halo), work);
    log.Lap(kExpandStage);
    work.runs.Visit(in.samples, halo, out, [&](int y, int first, int end) HWY_ATTR {
      const ptrdiff_t row = (y + halo.height) * work.stride + halo.width;
      for (int x = first; x < end; x += kUnroll * kFloatLanes) {
        FilterVectors(work, row + x, in.guide.Row(y) + x, out.Row(y) + x);
      }
    });
    log.Lap(kSmoothStage);
  }

 private:
  static constexpr int kUnroll = 2;

  // A tap and the one opposite it.
  struct Pair {
    int x;
    int y;
    float spatial_term;
  };
  struct Workspace {
    ptrdiff_t stride;
    float* guides;
    float* samples;
    UnevenRuns runs;
  };

  int Stride(Size block) const {
    return RoundUp(block.width + 2 * traits_.halo.width, kFloatLanes);
  }

  Workspace Carve(Size block, Arena& arena) const {
    const Size padded = {Stride(block), block.height + 2 * traits_.halo.height};
    return {padded.width, arena.Take<float>(padded.Area()), arena.Take<float>(padded.Area()),
            UnevenRuns(block.width, arena)};
  }

  // A hole gets a guide so far from all others that it has no weight.
  void Convert(const Tile samples, const Tile guide, const Workspace work) const {
    const F32 hole = Floats(invalid_value_);
    const F32 scale = Floats(guide_scale_);
    for (int y = 0; y < samples.size.height; ++y) {
      for (int x = 0; x < samples.size.width; x += kFloatLanes) {
        const F32 sample = LoadAsFloats(samples.Row(y) + x);
        const F32 scaled = hn::Mul(LoadAsFloats(guide.Row(y) + x), scale);
        hn::Store(sample, kF32, work.samples + y * work.stride + x);
        hn::Store(hn::IfThenElse(hn::Eq(sample, hole), Floats(1e15), scaled), kF32,
                  work.guides + y * work.stride + x);
      }
    }
  }

  HWY_INLINE void FilterVectors(const Workspace& work, ptrdiff_t at, const uint16_t* guide,
                                uint16_t* out) const {
    F32 centre[kUnroll];
    F32 moment[2 * kUnroll];
    F32 total[2 * kUnroll];
    for (int u = 0; u < kUnroll; ++u) {
      centre[u] = hn::Mul(LoadAsFloats(guide + u * kFloatLanes), Floats(guide_scale_));
    }
    for (int i = 0; i < 2 * kUnroll; ++i) moment[i] = total[i] = hn::Zero(kF32);
    const float* guides = work.guides + at;
    const float* samples = work.samples + at;
    for (const Pair& pair : pairs_) {
      const ptrdiff_t offset = pair.y * work.stride + pair.x;
#pragma GCC unroll 4
      for (int i = 0; i < 2 * kUnroll; ++i) {
        const ptrdiff_t tap = (i < kUnroll ? offset : -offset) + i % kUnroll * kFloatLanes;
        const F32 distance = hn::Sub(centre[i % kUnroll], hn::LoadU(kF32, guides + tap));
        const F32 weight =
            Power::Of(hn::NegMulAdd(distance, distance, hn::Set(kF32, pair.spatial_term)));
        moment[i] = hn::MulAdd(weight, hn::LoadU(kF32, samples + tap), moment[i]);
        total[i] = hn::Add(total[i], weight);
      }
    }
#pragma GCC unroll 2
    for (int u = 0; u < kUnroll; ++u) {
      // Only a hole can be left with no weight at all.
      const F32 weight = hn::Max(hn::Add(total[u], total[u + kUnroll]), Floats(1e-20));
      const F32 mean = hn::Div(hn::Add(moment[u], moment[u + kUnroll]), weight);
      const auto stays_hole = hn::Lt(weight, Floats(kLeastWeightToFill));
      StoreRounded(fill_holes_ ? HoleIf(stays_hole, Floats(invalid_value_), mean) : mean,
                   out + u * kFloatLanes);
    }
  }

  double guide_scale_;
  int invalid_value_;
  bool fill_holes_;
  std::vector<Pair> pairs_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewGuidedDirectFilter(const ChannelSpec& spec) {
  const Window window = WindowWithFoldedRim(spec);
#if BILATERAL_HAS_WORD_KERNELS
  if (GuidedByteWindow::Serves(spec, window)) {
    return std::make_unique<GuidedByteWindow>(spec, window);
  }
#endif
  if (spec.quality == Quality::kHigh) {
    return std::make_unique<GuidedFloatWindow<ExactPower>>(spec, window);
  }
  return std::make_unique<GuidedFloatWindow<RoughPower>>(spec, window);
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewGuidedDirectFilter);

std::unique_ptr<BlockFilter> MakeGuidedDirectFilter(const ChannelSpec& spec) {
  return BILATERAL_DISPATCH(NewGuidedDirectFilter, spec.target)(spec);
}

}  // namespace bilateral
#endif  // HWY_ONCE
