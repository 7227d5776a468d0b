#include "core/plan/channel_plan.h"

#include "core/methods/cells/time_limit.h"
#include "core/methods/chebyshev/chebyshev.h"
#include "core/methods/fourier/error_bound.h"
#include "core/methods/fourier/fourier.h"
#include "core/methods/moving_sum/moving_sum.h"
#include "core/methods/multibox/multibox.h"
#include "core/plan/fastest.h"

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

}  // namespace

ChannelPlan::ChannelPlan(const ChannelSpec& spec, const Settings& settings)
    : spec_(spec), method_(settings.method), start_(StartWith(settings)) {}

FilterChoice ChannelPlan::StartWith(const Settings& settings) {
  if (const char* need = UnmetNeed(spec_, settings)) return HandOverFor(need);
  const auto hand_over = [this](const char* need) {
    return [this, need] { return HandOverFor(need); };
  };
  switch (method_) {
    case Method::kFourier:
      look_ = MakeFourierLook(spec_, settings.tolerance,
                              hand_over("a larger range sigma or tolerance, or a smaller spatial "
                                        "sigma, for this picture's contrast"));
      return {nullptr, look_.get()};
    case Method::kChebyshev:
      filter_ = MakeChebyshevFilter(spec_, FitGaussPolynomial(spec_, settings.degree));
      break;
    case Method::kMultibox:
      filter_ = MakeMultiboxFilter(spec_, settings.bins, settings.boxes);
      break;
    case Method::kMovingSum:
      filter_ = MakeMovingSumFilter(spec_);
      break;
    default:
      filter_ = FastestFilter(spec_, method_);
      return {filter_.get(), filter_->Look()};
  }
  if (IsFastEnough(*filter_, spec_.Peak(), spec_)) return {filter_.get()};
  look_ =
      MakeSpanLook(*filter_, hand_over("a larger range sigma for this picture's contrast"), spec_);
  return {nullptr, look_.get()};
}

FilterChoice ChannelPlan::HandOverFor(const char* need) {
  if (!substitute_) {
    substitute_ = FastestFilter(spec_, Method::kAuto);
    warning_ =
        std::string("method=") + MethodName(method_) + " needs " + need + "; using method=auto";
  }
  return {substitute_.get(), substitute_->Look(), warning_.c_str(), 0,
          method_ == Method::kFourier ? kNoErrorBound : 0};
}

}  // namespace bilateral
