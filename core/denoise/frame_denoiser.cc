#include "core/denoise/frame_denoiser.h"

#include <algorithm>
#include <cmath>

#include "core/base/simd/flush_denormals.h"
#include "core/denoise/pipeline.h"
#include "core/plan/plan.h"

namespace bilateral {
namespace {

using denoise::PerColour;
using denoise::Request;

// With auto-strength, a sigma that the user sets scales the chosen one by its ratio to the default.
Sigmas UserScale(const Sigmas& as_set) {
  static const Settings defaults;
  if (!as_set.Filters()) return {};
  return {as_set.spatial / defaults.sigma_spatial, as_set.range / defaults.sigma_range};
}

// A named method or kernel has one pair of sigmas for each plane.
bool FiltersByPixel(const Settings& settings) {
  return settings.auto_strength && settings.method == Method::kAuto &&
         settings.range_kernel == RangeShape::kGaussian &&
         settings.spatial_kernel == SpatialShape::kGaussian;
}

PerColour<Request> RequestsOf(const Settings& settings, const denoise::ColourFrame& frame) {
  const Sigmas main = SigmasAsSet(settings, 'Y');
  const Sigmas chroma = frame.IsRgb() && !main.Filters() ? main : SigmasAsSet(settings, 'U');
  PerColour<Request> requests;
  for (int c = 0; c < frame.Colours(); ++c) {
    Request& request = requests[c];
    const Sigmas& own = c == 0 ? main : chroma;
    if (own.Filters() || !main.Filters()) request.temporal_strength = settings.temporal_strength;
    if (FiltersByPixel(settings)) request.scale = UserScale(own);
    request.untouched = request.temporal_strength == 0 && !request.scale.Filters();
  }
  return requests;
}

}  // namespace

FrameDenoiser::FrameDenoiser(const Layout& layout, SimdTarget target, const denoise::Tuning& tuning)
    : layout_(layout), target_(target), tuning_(tuning) {}
FrameDenoiser::FrameDenoiser(FrameDenoiser&& other) noexcept = default;
FrameDenoiser::~FrameDenoiser() = default;

void FrameDenoiser::Forget() {
  if (pipeline_) pipeline_->Forget();
  frames_left_in_fields_ = 0;
  steady_ = {};
}

size_t FrameDenoiser::Bytes() const { return pipeline_ ? pipeline_->Bytes() : 0; }

// A history is kept either by frames or by fields. A stream that mixes the two stays with fields,
// which suit both, until it has been progressive for a second or so.
int FrameDenoiser::FieldsFor(Scan scan) {
  constexpr int kFramesToStay = 30;
  bool interleaved = true;
  for (int p = 0; p < PlaneCount(layout_.format); ++p) {
    interleaved = interleaved && FieldCount(scan, PlaneRows(layout_, p)) == 2;
  }
  frames_left_in_fields_ = interleaved ? kFramesToStay : std::max(frames_left_in_fields_ - 1, 0);
  return frames_left_in_fields_ > 0 ? 2 : 1;
}

Sigmas FrameDenoiser::TypicalSigmas(int colour, bool as_rgb, Sigmas scale) {
  // Colour is half of B - Y and of R - Y. G has little of it.
  denoise::TypicalNoise noise = pipeline_->Typical(as_rgb ? 0 : colour);
  if (as_rgb && colour > 0)
    noise.after_mean = std::hypot(noise.after_mean, 2 * pipeline_->Typical(colour).after_mean);
  const double pixels_per_sample =
      std::sqrt(static_cast<double>(pipeline_->Frame().Subsampling(colour).Area()));
  const Sigmas wanted = {tuning_.plain_sigma_spatial * noise.grain * pixels_per_sample,
                         tuning_.plain_sigma_range * noise.after_mean};

  // New sigmas need new tables, and show as a step. Three times the scatter of the estimate.
  constexpr double kDeadBand = 1.15;
  const auto near = [](double a, double b) { return a <= b * kDeadBand && b <= a * kDeadBand; };
  Sigmas& steady = steady_[colour];
  if (!near(steady.spatial, wanted.spatial) || !near(steady.range, wanted.range)) steady = wanted;
  return {std::min(steady.spatial * scale.spatial, kMaxSigmaSpatial),
          std::min(steady.range * scale.range, kMaxSigmaRange)};
}

FrameDenoiser::Result FrameDenoiser::Run(const Settings& settings, Scan scan, const InputFrame& in,
                                         const OutputFrame& out, Workers& workers,
                                         const Blend* blend) {
  const FlushDenormals whatever_the_callers_mode;
  const int fields = FieldsFor(scan);
  const denoise::Pipeline::Shape shape = {fields, IsSingleField(scan) ? 2 : fields,
                                          settings.quality == Quality::kFast};
  if (!pipeline_ || !(pipeline_->Made() == shape)) {
    pipeline_.reset();
    pipeline_ = std::make_unique<denoise::Pipeline>(layout_, shape, tuning_, target_);
  }
  denoise::ColourFrame& frame = pipeline_->Frame();
  const PerColour<Request> requests = RequestsOf(settings, frame);
  const auto each_picture = [&](const auto& process) {
    for (int field = 0; field < fields; ++field) {
      frame.Select(in, scan, field, InvalidValue(settings, layout_.format));
      process(scan == Scan::kBottomField ? 1 : field);
    }
  };

  Result result = {in, SigmasAsSet(settings, layout_.format)};
  const bool by_pixel = std::any_of(requests.begin(), requests.end(),
                                    [](const Request& request) { return request.scale.Filters(); });
  each_picture([&](int track) {
    pipeline_->Average(track, requests, workers);
    if (by_pixel) pipeline_->Write(track, requests, {out, blend}, workers);
  });
  if (by_pixel) {
    result.finished_in = denoise::kBlock;
  } else if (settings.temporal_strength > 0) {
    const OutputFrame means = pipeline_->SpareFrame();
    each_picture([&](int track) { pipeline_->Write(track, requests, {means}, workers); });
    std::copy(means.data.begin(), means.data.end(), result.frame.data.begin());
    result.frame.stride = means.stride;
  }

  for (int c = 0; c < frame.Colours(); ++c) {
    result.noise[c] = pipeline_->Typical(c).before;
    if (!settings.auto_strength) continue;
    result.sigmas[c] = TypicalSigmas(c, frame.IsRgb() && !by_pixel,
                                     by_pixel ? requests[c].scale : UserScale(result.sigmas[c]));
  }
  return result;
}

}  // namespace bilateral
