// The window filter in floating point, for any depth and kernel.
#include <cmath>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/methods/direct/direct.h"
#include "core/methods/direct/window.h"
#include "core/methods/error_budget.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/direct/float_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/methods/range_weight-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
namespace {

// A weigher multiplies the range kernel by a spatial weight that went through its Encode().
template <typename RangeWeight>
struct ExactWeigher {
  static constexpr double kCost = RangeWeight::kCost + 3;
  static double Encode(double spatial) { return spatial; }
  HWY_INLINE F32 operator()(F32 distance, F32 spatial) const {
    return hn::Mul(range(distance), spatial);
  }

  RangeWeight range;
};

// Writes the logarithm of the weight straight into a float's bits, which is right to 3%.
class RoughGaussianWeigher {
 public:
  static constexpr double kCost = 7;
  explicit RoughGaussianWeigher(double sigma)
      : falloff_(static_cast<float>(-0.5 / std::log(2.0) / Square(sigma) * kOctave)) {}

  static double Encode(double spatial) {
    // A float's bits are linear between powers of two, where log2(1 + x) - x rises to 0.086.
    constexpr double kCentredBias = 127 - 0.043;
    return (std::log2(spatial) + kCentredBias) * kOctave;
  }
  HWY_INLINE F32 operator()(F32 distance, F32 spatial) const {
    const F32 bits = hn::MulAdd(hn::Mul(distance, distance), hn::Set(kF32, falloff_), spatial);
    return hn::BitCast(kF32, TruncateInRange(hn::Max(bits, hn::Zero(kF32))));
  }

 private:
  static constexpr double kOctave = 1 << 23;
  float falloff_;
};

// exp(-|p - q|) is the lesser of exp(p) exp(-q) and exp(-p) exp(q). Each sample's two factors
// follow its value, in planes of their own.
class FactoredExponentialWeigher {
 public:
  static constexpr double kCost = 9;
  // Beyond this many sigmas, a product times a spatial weight would leave the normal floats.
  static constexpr double kWidestRange = 60;

  explicit FactoredExponentialWeigher(const ChannelSpec& spec) {
    for (int value = 0; value <= spec.Peak(); ++value) {
      const double rising = std::exp((value - spec.Peak() / 2.0) / spec.range.sigma);
      factors_.push_back({static_cast<float>(rising), static_cast<float>(1 / rising)});
    }
    if (spec.invalid_value >= 0) factors_[spec.invalid_value] = {};
  }

  static double Encode(double spatial) { return spatial; }
  void Factor(const uint16_t* samples, int count, float* values, ptrdiff_t plane) const {
    for (int x = 0; x < count; ++x) {
      std::tie(values[plane + x], values[2 * plane + x]) = factors_[samples[x]];
    }
  }
  HWY_INLINE F32 operator()(const float* own, const float* other, ptrdiff_t plane,
                            F32 spatial) const {
    const auto ratio = [plane](const float* over, const float* under) HWY_ATTR {
      return hn::Mul(hn::LoadU(kF32, over + plane), hn::LoadU(kF32, under + 2 * plane));
    };
    return hn::Mul(hn::Min(ratio(own, other), ratio(other, own)), spatial);
  }

 private:
  std::vector<std::pair<float, float>> factors_;
};

template <typename Weigher>
class FloatDirectFilter : public BlockFilter {
  static constexpr bool kFactored = std::is_same_v<Weigher, FactoredExponentialWeigher>;

 public:
  FloatDirectFilter(const ChannelSpec& spec, const Window& window, Weigher weigher)
      : weigher_(std::move(weigher)), invalid_value_(spec.invalid_value) {
    centre_weight_ = window.centre_weight * spec.range(0);
    for (const Tap& tap : window.taps) {
      const auto weight = static_cast<float>(Weigher::Encode(tap.weight));
      pairs_.push_back({tap.x, tap.y, weight});
      if (tap.Images() == 4) pairs_.push_back({-tap.x, tap.y, weight});
    }
    traits_.method = Method::kDirect;
    traits_.halo = window.radius;
    traits_.grain = {kUnroll * kFloatLanes, 1};
    traits_.description = std::to_string(2 * pairs_.size() + 1) + " taps in floats";
  }

  size_t ScratchBytes(Size block) const override {
    Arena arena;
    Carve(block, arena);
    return arena.Used();
  }

  PerStage Work(Size block, double /*components*/) const override {
    constexpr double kToConvert = 5;  // vector instructions
    constexpr double kToDivide = 20;
    const double per_vector = 2 * Weigher::kCost * static_cast<double>(pairs_.size()) + kToDivide;
    return {0, kToConvert * Stride(block) * (block.height + 2 * traits_.halo.height) / kFloatLanes,
            per_vector * static_cast<double>(block.Area()) / kFloatLanes, 0};
  }

  void Run(const Tile& in, const Tile& out, Arena arena, BlockLog& log) const override {
    const ptrdiff_t stride = Stride(in.size);
    float* values = Carve(in.size, arena);
    const auto plane = static_cast<ptrdiff_t>(PlaneFloats(in.size));
    Convert(in.Widened(traits_.halo), values, stride, plane);
    log.Lap(kExpandStage);
    for (int y = 0; y < in.size.height; ++y) {
      const float* row = values + (y + traits_.halo.height) * stride + traits_.halo.width;
      for (int x = 0; x < in.size.width; x += kUnroll * kFloatLanes) {
        FilterVectors(row + x, stride, plane, out.Row(y) + x);
      }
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

  int Stride(Size block) const {
    return RoundUp(block.width + 2 * traits_.halo.width, kFloatLanes);
  }
  size_t PlaneFloats(Size block) const {
    return Size{Stride(block), block.height + 2 * traits_.halo.height}.Area();
  }
  float* Carve(Size block, Arena& arena) const {
    return arena.Take<float>((kFactored ? 3 : 1) * PlaneFloats(block));
  }

  // Holes become a value so far from all others that they have no weight.
  void Convert(const Tile& samples, float* values, ptrdiff_t stride, ptrdiff_t plane) const {
    const F32 hole = Floats(invalid_value_);
    for (int y = 0; y < samples.size.height; ++y, values += stride) {
      for (int x = 0; x < samples.size.width; x += kFloatLanes) {
        const F32 value = LoadAsFloats(samples.Row(y) + x);
        hn::Store(hn::IfThenElse(hn::Eq(value, hole), Floats(1e9), value), kF32, values + x);
      }
      if constexpr (kFactored) weigher_.Factor(samples.Row(y), samples.size.width, values, plane);
    }
  }

  HWY_INLINE void FilterVectors(const float* values, ptrdiff_t stride, ptrdiff_t plane,
                                uint16_t* out) const {
    F32 centre[kUnroll];
    F32 pull[2 * kUnroll];
    F32 total[2 * kUnroll];
    for (int u = 0; u < kUnroll; ++u) centre[u] = hn::LoadU(kF32, values + u * kFloatLanes);
    for (int i = 0; i < 2 * kUnroll; ++i) pull[i] = total[i] = hn::Zero(kF32);
    for (const Pair& pair : pairs_) {
      const ptrdiff_t offset = pair.y * stride + pair.x;
#pragma GCC unroll 4
      for (int i = 0; i < 2 * kUnroll; ++i) {
        const float* neighbour = values + (i < kUnroll ? offset : -offset);
        const int u = i % kUnroll;
        const F32 distance = hn::Sub(hn::LoadU(kF32, neighbour + u * kFloatLanes), centre[u]);
        F32 weight = hn::Set(kF32, pair.weight);
        if constexpr (kFactored) {
          weight = weigher_(values + u * kFloatLanes, neighbour + u * kFloatLanes, plane, weight);
        } else {
          weight = weigher_(distance, weight);
        }
        pull[i] = hn::MulAdd(weight, distance, pull[i]);
        total[i] = hn::Add(total[i], weight);
      }
    }
#pragma GCC unroll 2
    for (int u = 0; u < kUnroll; ++u) {
      const F32 weight = hn::Add(hn::Add(total[u], total[u + kUnroll]), Floats(centre_weight_));
      const F32 shift = hn::Div(hn::Add(pull[u], pull[u + kUnroll]), weight);
      StoreRounded(hn::Add(centre[u], shift), out + u * kFloatLanes);
    }
  }

  Weigher weigher_;
  int invalid_value_;
  double centre_weight_;
  std::vector<Pair> pairs_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewFloatDirectFilter(const ChannelSpec& spec, bool exact) {
  const Window window(spec, exact);
  // A weight that is off by 3% moves a pattern of two values by up to 0.8% of the range sigma. Each
  // tap is at another point of that ripple, so about a third of it remains.
  constexpr double kRoughErrorPerSigma = 0.008 / 3;
  const bool rough_will_do =
      !exact && kRoughErrorPerSigma * spec.range.sigma <= ErrorBudget(spec).table;
  if (spec.range.shape == RangeShape::kGaussian && rough_will_do) {
    return std::make_unique<FloatDirectFilter<RoughGaussianWeigher>>(
        spec, window, RoughGaussianWeigher(spec.range.sigma));
  }
  const bool exponential = spec.range.shape == RangeShape::kExponential;
  if (exponential && spec.Peak() <= FactoredExponentialWeigher::kWidestRange * spec.range.sigma) {
    return std::make_unique<FloatDirectFilter<FactoredExponentialWeigher>>(
        spec, window, FactoredExponentialWeigher(spec));
  }
  const auto with = [&](auto weight) HWY_ATTR {
    using Weigher = ExactWeigher<decltype(weight)>;
    return std::unique_ptr<BlockFilter>(
        new FloatDirectFilter<Weigher>(spec, window, {std::move(weight)}));
  };
  if (exponential) return with(ExponentialWeight(spec.range));
  return WithRangeWeight(spec.range, spec.Peak(), with);
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewFloatDirectFilter);

std::unique_ptr<BlockFilter> MakeFloatDirectFilter(const ChannelSpec& spec) {
  return BILATERAL_DISPATCH(NewFloatDirectFilter, spec.target)(spec, /*exact=*/false);
}

std::unique_ptr<BlockFilter> MakeExactDirectFilter(const ChannelSpec& spec) {
  return BILATERAL_DISPATCH(NewFloatDirectFilter, spec.target)(spec, /*exact=*/true);
}

}  // namespace bilateral
#endif  // HWY_ONCE
