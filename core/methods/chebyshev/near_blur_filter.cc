// The Gauss-Chebyshev filter for range sigmas so wide that it is nearly a blur. One window then
// holds all values and a few powers serve it, so they can be smoothed at every pixel, in words.
//
// With samples q from -1 to 1, component n is G(q) q^n, where G(q) = exp(-mu q^2 / 2). If S[n] is
// that once smoothed, pixel p becomes sum(c[n] p^n S[n + 1]) / sum(c[n] p^n S[n]).
#include <algorithm>
#include <cmath>
#include <string>

#include "core/methods/cells/separable_terms.h"
#include "core/methods/chebyshev/chebyshev.h"
#include "core/methods/error_model.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/chebyshev/near_blur_filter.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/byte_ops-inl.h"
#include "core/base/simd/dispatch.h"
#include "core/methods/cells/convolution-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {
#if BILATERAL_HAS_WORD_KERNELS
namespace {

constexpr double kOne = 1 << 15;
// No component is larger, so two of them add up within a word, rounding and all.
constexpr double kLargestComponent = kOne / 2 - 64;
// G is a series of this degree in q^2, squared this often. Its error is under 1e-4 up to mu = 6.
constexpr int kGaussianDegree = 4;
constexpr int kGaussianSquarings = 3;
// Rounding the words moves a flat picture by 0.016 levels, as a root mean square: 1.4 units of
// kLargestComponent in each of two sums. Offsets of up to eight times that count as none.
constexpr double kStillLevels = 0.125;

int16_t Fixed(double value) {
  return static_cast<int16_t>(std::min<long>(std::lround(value * kOne), INT16_MAX));
}

// Leaving out a share of the window changes the shares of two values by at most as much.
std::vector<int16_t> TapsToKeep(const ChannelSpec& spec, std::vector<float> taps) {
  const ErrorModel model(spec);
  const double least_kept = Magnitude(taps) * (1 - model.taps / model.offset_per_share);
  while (taps.size() > 1 && Magnitude(taps) - 2 * taps.back() >= least_kept) taps.pop_back();
  return FixedTaps(taps, 1 / Magnitude(taps));
}

class NearBlurFilter : public BlockFilter {
 public:
  NearBlurFilter(const ChannelSpec& spec, const std::vector<double>& coefficients)
      : depth_(spec.depth), invalid_value_(spec.invalid_value) {
    const double mu = Square((1 << (spec.depth - 1)) / spec.range.sigma);
    const double exponent = mu / 2 / (1 << kGaussianSquarings);
    const std::vector<double> series = ChebyshevCoefficients(exponent, kGaussianDegree);
    for (int n = 0; n <= kGaussianDegree; ++n)
      gaussian_[n] = Fixed(series[n] * std::pow(-exponent, n));

    // Each component is scaled up as far as the words let it, by at most 2 from the one before.
    double gain = 1;
    for (size_t n = 0; n < coefficients.size(); ++n) {
      const double next = static_cast<double>(n) + 1;
      const double where = std::min(std::sqrt(next / mu), 1.0);
      const double largest = std::exp(-mu * Square(where) / 2) * std::pow(where, next);
      const int16_t half_growth = Fixed(std::min(1 / (largest * gain), 2.0) / 2);
      const double next_gain = gain * 2 * half_growth / kOne;
      powers_.push_back({half_growth, static_cast<float>(coefficients[n] / gain),
                         static_cast<float>(coefficients[n] / next_gain)});
      gain = next_gain;
    }

    const SpatialKernel& kernel = spec.spatial;
    std::vector<float> across;
    std::vector<float> down;
    for (int x = 0; x <= kernel.RadiusX(); ++x) across.push_back(static_cast<float>(kernel(x, 0)));
    for (int y = 0; y <= kernel.RadiusY(); ++y) down.push_back(static_cast<float>(kernel(0, y)));
    across_ = TapsToKeep(spec, across);
    down_ = TapsToKeep(spec, down);

    traits_.method = Method::kChebyshev;
    traits_.halo = {static_cast<int>(across_.size()) - 1, static_cast<int>(down_.size()) - 1};
    traits_.grain = {kWordLanes, 1};
    traits_.smallest_block = 2 * kTileAlignment;
    traits_.fixed_components = static_cast<double>(Components());
    traits_.description = std::to_string(Components()) + " components in words, at every pixel";
  }

  void TakeScratch(Size block, Arena& arena) const override { Carve(block, arena); }

  PerStage Work(Size block, double /*components*/) const override {
    // Vector instructions, loads included, as counted in the compiled loops.
    constexpr double kToStart = 26;
    constexpr double kToRaise = 6;
    constexpr double kPerTapPair = 4.5;
    constexpr double kPerPass = 4;
    constexpr double kToWeigh = 18;
    constexpr double kToFinish = 44;
    const Size halo = traits_.halo;
    const double row = 1.0 * Stride(block) / kWordLanes;
    const auto count = static_cast<double>(Components());
    return {0, row * (block.height + 2 * halo.height) * (kToStart + count * kToRaise),
            row * block.height * count * (kPerTapPair * (halo.width + halo.height) + 2 * kPerPass),
            static_cast<double>(block.Area()) / kWordLanes * (kToFinish + count * kToWeigh)};
  }

  void Run(const BlockInput& block, const Tile& out, Arena arena, BlockLog& log) const override {
    const Tile& in = block.samples;
    const Workspace work = Carve(in.size, arena);
    const Size halo = traits_.halo;
    const ptrdiff_t count = work.stride * in.size.height;
    for (size_t n = 0; n < Components(); ++n) {
      if (n == 0) {
        Start(in.Widened(halo), work);
      } else {
        Raise(work, count + 2 * halo.height * work.stride, powers_[n - 1].half_growth);
      }
      log.Lap(kExpandStage);
      Convolve<int16_t, int16_t, -1>(work.component, work.stride, down_, nullptr, 0, work.columns,
                                     count);
      Convolve<int16_t, int16_t, -1>(work.columns, 1, across_, nullptr, 0,
                                     work.smoothed + n * work.plane, count - 2 * halo.width);
      log.Lap(kSmoothStage);
    }
    log.components = static_cast<int>(Components());
    Recombine(in, work, out);
    log.Lap(kRecombineStage);
  }

 private:
  struct Power {
    int16_t half_growth;  // from this component to the next
    float weight;         // of this one in the divisor
    float next_weight;    // of the next in the dividend
  };

  // All planes have one stride. The first two have the halo.
  struct Workspace {
    ptrdiff_t stride;
    ptrdiff_t plane;  // from one smoothed component to the next
    int16_t* centred;
    int16_t* component;
    int16_t* columns;
    int16_t* smoothed;
  };

  size_t Components() const { return powers_.size() + 1; }
  int Stride(Size block) const { return RoundUp(block.width + 2 * traits_.halo.width, kWordLanes); }

  Workspace Carve(Size block, Arena& arena) const {
    const int stride = Stride(block);
    const size_t covered = Size{stride, block.height + 2 * traits_.halo.height}.Area();
    // An odd number of cache lines spreads the components over every set of the cache.
    const int plane = (DivideUp(stride * block.height, kTileAlignment) | 1) * kTileAlignment;
    return {stride,
            plane,
            arena.Take<int16_t>(covered),
            arena.Take<int16_t>(covered),
            arena.Take<int16_t>(plane),
            arena.Take<int16_t>(plane * Components())};
  }

  static HWY_INLINE I16 Centred(U16 samples, U16 to_16_bits) {
    return hn::BitCast(kI16, hn::Xor(hn::Mul(samples, to_16_bits), Words(0x8000)));
  }

  // Writes q and G(q). A hole has no weight.
  void Start(const Tile samples, const Workspace work) const {
    const U16 to_16_bits = Words(1 << (16 - depth_));
    const U16 hole = Words(invalid_value_);
    const I16 full = SignedWords(static_cast<int>(kLargestComponent));
    const I16 at_hole = invalid_value_ >= 0 ? hn::Zero(kI16) : full;
    I16 series[kGaussianDegree + 1];
    for (int n = 0; n <= kGaussianDegree; ++n) series[n] = SignedWords(gaussian_[n]);
    for (ptrdiff_t y = 0, at = 0; y < samples.size.height; ++y) {
      const uint16_t* row = samples.origin + y * samples.stride;
      for (int x = 0; x < work.stride; x += kWordLanes, at += kWordLanes) {
        const U16 sample = hn::LoadU(kU16, row + x);
        // A word holds -1, but not its square.
        const I16 centred = hn::Max(Centred(sample, to_16_bits), SignedWords(-INT16_MAX));
        const I16 square = hn::MulFixedPoint15(centred, centred);
        I16 gaussian = series[kGaussianDegree];
#pragma GCC unroll 4
        for (int n = kGaussianDegree - 1; n >= 0; --n)
          gaussian = hn::Add(series[n], hn::MulFixedPoint15(gaussian, square));
#pragma GCC unroll 3
        for (int i = 0; i < kGaussianSquarings; ++i)
          gaussian = hn::MulFixedPoint15(gaussian, gaussian);
        const I16 scale = hn::IfThenElse(hn::RebindMask(kI16, hn::Eq(sample, hole)), at_hole, full);
        hn::Store(centred, kI16, work.centred + at);
        hn::Store(hn::MulFixedPoint15(gaussian, scale), kI16, work.component + at);
      }
    }
  }

  static void Raise(const Workspace work, ptrdiff_t count, int half_growth) {
    const I16 growth = SignedWords(half_growth);
#pragma GCC unroll 2
    for (ptrdiff_t at = 0; at < count; at += kWordLanes) {
      const I16 component = hn::Load(kI16, work.component + at);
      const I16 factor = hn::MulFixedPoint15(hn::Load(kI16, work.centred + at), growth);
      hn::Store(hn::MulFixedPoint15(hn::Add(component, component), factor), kI16,
                work.component + at);
    }
  }

  // The sums cancel too much for words. Even and odd pixels go apart.
  void Recombine(const Tile in, const Workspace work, const Tile out) const {
    const U16 to_16_bits = Words(1 << (16 - depth_));
    const F32 half_range = Floats(1 << (depth_ - 1));
    const F32 peak = Floats((1 << depth_) - 1);
    const Power* const first = powers_.data();
    const Power* const end = first + powers_.size();
    for (int y = 0; y < in.size.height; ++y) {
      for (int x = 0; x < in.size.width; x += kWordLanes) {
        const int16_t* smoothed = work.smoothed + (end - first) * work.plane + y * work.stride + x;
        const FloatHalves own(Centred(hn::LoadU(kU16, in.Row(y) + x), to_16_bits));
        const F32 p[2] = {hn::Mul(own.half[0], Floats(1 / FloatHalves::kScale / kOne)),
                          hn::Mul(own.half[1], Floats(1 / FloatHalves::kScale / kOne))};
        FloatHalves next(hn::Load(kI16, smoothed));
        F32 dividend[2] = {hn::Zero(kF32), hn::Zero(kF32)};
        F32 divisor[2] = {hn::Zero(kF32), hn::Zero(kF32)};
        for (const Power* power = end; power-- != first;) {
          smoothed -= work.plane;
          const FloatHalves sums(hn::Load(kI16, smoothed));
#pragma GCC unroll 2
          for (int i = 0; i < 2; ++i) {
            dividend[i] = hn::MulAdd(dividend[i], p[i],
                                     hn::Mul(next.half[i], hn::Set(kF32, power->next_weight)));
            divisor[i] =
                hn::MulAdd(divisor[i], p[i], hn::Mul(sums.half[i], hn::Set(kF32, power->weight)));
          }
          next = sums;
        }
        const auto result = [&](int i) HWY_ATTR {
          // A hole among holes has no divisor.
          const F32 mean = hn::Div(dividend[i], hn::Max(divisor[i], Floats(1)));
          const auto moves = hn::Gt(hn::Abs(hn::Sub(mean, p[i])), Floats(kStillLevels * 2 / 255));
          const F32 counts = hn::MulAdd(hn::IfThenElse(moves, mean, p[i]), half_range, half_range);
          return RoundInRange(hn::Min(hn::Max(counts, hn::Zero(kF32)), peak));
        };
        hn::StoreU(hn::BitCast(kU16, JoinWords(result(0), result(1))), kU16, out.Row(y) + x);
      }
    }
  }

  int depth_;
  int invalid_value_;
  int16_t gaussian_[kGaussianDegree + 1];
  std::vector<Power> powers_;
  std::vector<int16_t> across_;
  std::vector<int16_t> down_;
};

}  // namespace

std::unique_ptr<BlockFilter> NewNearBlurFilter(const ChannelSpec& spec,
                                               const std::vector<double>& coefficients) {
  return std::make_unique<NearBlurFilter>(spec, coefficients);
}

#else

std::unique_ptr<BlockFilter> NewNearBlurFilter(const ChannelSpec& /*spec*/,
                                               const std::vector<double>& /*coefficients*/) {
  return nullptr;
}

#endif  // BILATERAL_HAS_WORD_KERNELS
}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(NewNearBlurFilter);

std::unique_ptr<BlockFilter> MakeNearBlurFilter(const ChannelSpec& spec) {
  if (spec.Guided() || spec.range.shape != RangeShape::kGaussian ||
      spec.spatial.shape == SpatialShape::kCustom) {
    return nullptr;
  }
  // A lone pixel's divisor is this share of kLargestComponent, and must keep seven bits.
  const double least_share =
      1 / spec.spatial.Mass() + (spec.invalid_value < 0 ? spec.range(spec.Peak()) : 0);
  // Cells serve wider windows at any quality, and more taps would round more than kStillLevels
  // allows.
  constexpr int kLargestRadius = 30;
  if (least_share < 1.0 / 128 ||
      std::max(spec.spatial.RadiusX(), spec.spatial.RadiusY()) > kLargestRadius) {
    return nullptr;
  }
  const std::vector<double> coefficients = FitWholeRange(spec);
  if (coefficients.empty()) return nullptr;
  return BILATERAL_DISPATCH(NewNearBlurFilter, spec.target)(spec, coefficients);
}

}  // namespace bilateral
#endif  // HWY_ONCE
