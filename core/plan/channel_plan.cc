#include "core/plan/channel_plan.h"

#include "core/methods/chebyshev/chebyshev.h"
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

std::string HandOver(Method method, const char* need) {
  return std::string("method=") + MethodName(method) + " needs " + need + "; using method=auto";
}

}  // namespace

ChannelPlan::ChannelPlan(const ChannelSpec& spec, const Settings& settings) {
  Method method = settings.method;
  if (const char* need = UnmetNeed(spec, settings)) {
    warning_ = HandOver(method, need);
    method = Method::kAuto;
  }
  switch (method) {
    case Method::kFourier:
      fourier_.emplace(spec, settings.tolerance);
      warning_ = HandOver(method, "a larger range sigma or tolerance for this picture's contrast");
      filter_ = FastestFilter(spec, Method::kAuto);
      break;
    case Method::kChebyshev:
      filter_ = MakeChebyshevFilter(spec, FitGaussPolynomial(spec, settings.degree));
      break;
    case Method::kMultibox:
      filter_ = MakeMultiboxFilter(spec, settings.bins, settings.boxes);
      break;
    case Method::kMovingSum:
      filter_ = MakeMovingSumFilter(spec);
      break;
    default:
      filter_ = FastestFilter(spec, method);
  }
}

ChannelPlan::Choice ChannelPlan::Choose(int local_range) {
  if (fourier_) {
    const FourierFilters::Fitted& fitted = fourier_->For(local_range);
    if (fitted.filter) return {fitted.filter.get(), nullptr, fitted.terms, fitted.error_bound};
  }
  return {filter_.get(), warning_.empty() ? nullptr : warning_.c_str()};
}

}  // namespace bilateral
