#include "core/plan/channel_plan.h"

#include <algorithm>
#include <utility>

#include "core/methods/cells/lattice.h"
#include "core/methods/chebyshev/chebyshev.h"
#include "core/methods/direct/direct.h"
#include "core/methods/fourier/error_bound.h"
#include "core/methods/fourier/fourier.h"
#include "core/methods/levels/levels.h"
#include "core/methods/moving_sum/moving_sum.h"
#include "core/methods/multibox/multibox.h"
#include "core/plan/auto.h"
#include "core/plan/contrast_guard.h"

namespace bilateral {
namespace {

// What the method needs and the spec lacks, or nullptr.
const char* UnmetNeed(const ChannelSpec& spec, const Settings& settings) {
  const Method method = settings.method;
  if ((method == Method::kChebyshev || method == Method::kMovingSum) &&
      spec.range.shape != RangeShape::kGaussian) {
    return "range-kernel=gaussian";
  }
  if (method == Method::kMovingSum && spec.spatial.shape != SpatialShape::kGaussian) {
    return "spatial-kernel=gaussian";
  }
  if (method != Method::kAuto && method != Method::kDirect && !spec.range.HasSteadyCentre()) {
    return "a range-table whose first weight is at least half its largest";
  }
  if (method == Method::kMultibox && settings.bins > 0 &&
      BinStep(spec, settings.bins) > std::max(2 * spec.range.sigma, 1.0)) {
    return "bins that are at most 2 range sigmas apart";
  }
  return nullptr;
}

// Asked for by name, `levels` sums a box as in the paper.
bool TakesPaperForm(const ChannelSpec& spec, Method method) {
  return method == Method::kLevels && spec.spatial.shape == SpatialShape::kBox;
}

// If the settings need several seconds for a frame of this size, a warning. Otherwise nullptr.
const char* WarningIfSlow(const ChannelSpec& spec, Method method) {
  constexpr double kMostWork = 1e10;  // instructions of AVX2
  const double most_per_sample =
      kMostWork / (spec.samples_per_pixel * static_cast<double>(spec.frame.Area()));
  // A tap in floats takes about one instruction for each sample.
  if (method != Method::kLevels && spec.spatial.Taps() <= most_per_sample) return nullptr;
  if (method == Method::kDirect) {
    return "method=direct is slow at this spatial sigma; use method=auto";
  }
  const bool gaussian =
      spec.spatial.shape == SpatialShape::kGaussian && spec.range.shape == RangeShape::kGaussian;
  if (gaussian || !spec.range.HasSteadyCentre() ||
      LevelsWork(spec, TakesPaperForm(spec, method)) <= most_per_sample) {
    return nullptr;
  }
  return "these kernels are slow at this accuracy; lower the quality or a sigma, or use a smoother "
         "table";
}

}  // namespace

ChannelPlan::ChannelPlan(const ChannelSpec& spec, const Settings& settings)
    : spec_(spec), method_(settings.method), start_(StartWith(settings)) {}

FilterChoice ChannelPlan::StartWith(const Settings& settings) {
  if (const char* need = UnmetNeed(spec_, settings)) return HandOverFor(need);
  const auto hand_over = [this](const char* need) {
    return [this, need] { return HandOverFor(need); };
  };
  switch (method_) {
    case Method::kAuto:
      return WithFallback(MakeAutoFilter(spec_));
    case Method::kLevels:
      return WithFallback(TakesPaperForm(spec_, method_) ? MakePaperLevelsFilter(spec_)
                                                         : MakeLevelsFilter(spec_));
    case Method::kDirect:
      named_ = MakeDirectFilter(spec_, /*exact=*/spec_.quality == Quality::kHigh);
      return {named_.get(), nullptr, WarningIfSlow(spec_, method_)};
    case Method::kFourier:
      named_prepass_ =
          MakeFourierPrepass(spec_, settings.tolerance,
                             hand_over("a larger range sigma or tolerance, or a smaller spatial "
                                       "sigma, for this picture's contrast"));
      return {nullptr, named_prepass_.get()};
    case Method::kChebyshev:
      named_ = MakeChebyshevFilter(spec_, FitGaussPolynomial(spec_, settings.degree));
      break;
    case Method::kMultibox:
      named_ = MakeMultiboxFilter(spec_, settings.bins, settings.boxes);
      break;
    case Method::kMovingSum:
      named_ = MakeMovingSumFilter(spec_);
      break;
  }
  const auto is_fast_enough = [this](double span) { return KeepsTimeLimit(*named_, span, spec_); };
  if (is_fast_enough(spec_.Peak())) return {named_.get()};
  named_prepass_ = MakeContrastGuard(spec_, named_->UsualBlock(), is_fast_enough, {named_.get()},
                                     hand_over("a larger range sigma for this picture's contrast"));
  return {nullptr, named_prepass_.get()};
}

FilterChoice ChannelPlan::HandOverFor(const char* need) {
  if (!usual_) {
    warning_ =
        std::string("method=") + MethodName(method_) + " needs " + need + "; using method=auto";
    substitute_ = WithFallback(MakeAutoFilter(spec_));
    substitute_.warning = warning_.c_str();
    if (method_ == Method::kFourier) substitute_.error_bound = kNoErrorBound;
    substitute_.handed_over = true;
  }
  return substitute_;
}

FilterChoice ChannelPlan::WithFallback(std::unique_ptr<BlockFilter> filter) {
  // Histograms do about as much work as the fallback where such patches span this many range
  // sigmas, or counts if those are larger. Samples of 8 bits never do.
  constexpr Size kPatch = {32, 32};
  constexpr double kMostSigmas = 400;
  const double most_span = kMostSigmas * std::max(spec_.range.sigma, 1.0);
  usual_ = std::move(filter);
  FilterChoice usual = {usual_.get(), usual_->OwnPrepass(), WarningIfSlow(spec_, method_)};
  if (usual_->Traits().method == Method::kFourier) {
    // A constant, and two components for each further term.
    usual.terms = 1 + static_cast<int>(usual_->Traits().fixed_components) / 2;
    usual.error_bound = kNoErrorBound;
  }
  if (usual_->Traits().components_per_count == 0 || spec_.RangePeak() <= most_span) return usual;
  const auto fall_back = [this] {
    if (!fallback_) fallback_ = MakeFallbackFilter(spec_);
    FilterChoice choice = {fallback_.get()};
    choice.handed_over = true;
    return choice;
  };
  guard_ = MakeContrastGuard(
      spec_, kPatch, [most_span](double span) { return span <= most_span; }, usual, fall_back);
  return {nullptr, guard_.get()};
}

}  // namespace bilateral
