#include "core/denoise/frame_denoiser.h"

#include <algorithm>
#include <cmath>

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
    const Sigmas& own = c == 0 ? main : chroma;
    if (own.Filters() || !main.Filters())
      requests[c].length = denoise::LengthFor(settings.temporal_strength);
    if (FiltersByPixel(settings)) requests[c].scale = UserScale(own);
  }
  return requests;
}

}  // namespace

FrameDenoiser::FrameDenoiser(const Layout& layout, SimdTarget target, const denoise::Tuning& tuning)
    : layout_(layout),
      tuning_(tuning),
      pipeline_(std::make_unique<denoise::Pipeline>(layout, target, tuning)) {}
FrameDenoiser::FrameDenoiser(FrameDenoiser&& other) noexcept = default;
FrameDenoiser::~FrameDenoiser() = default;

void FrameDenoiser::Forget() {
  pipeline_->Forget();
  steady_ = {};
}

size_t FrameDenoiser::Bytes() const { return pipeline_->Bytes() + mean_frame_.Size(); }

OutputFrame FrameDenoiser::MeanFrame() {
  OutputFrame frame;
  const auto carve = [&](Arena arena) {
    for (int p = 0; p < PlaneCount(layout_.format); ++p) {
      frame.stride[p] = static_cast<ptrdiff_t>(RowBytes(layout_, p));
      frame.data[p] = arena.Take<uint8_t>(RowBytes(layout_, p) * PlaneRows(layout_, p));
    }
    return arena.Used();
  };
  mean_frame_.Resize(carve(Arena()));
  carve(mean_frame_.AsArena());
  return frame;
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
  const denoise::ColourFrame& frame = pipeline_->Frame();
  denoise::Job job;
  job.in = in;
  job.scan = scan;
  job.invalid_value = InvalidValue(settings, layout_.format);
  job.quality = settings.quality;
  job.requests = RequestsOf(settings, frame);

  Result result = {in, SigmasAsSet(settings, layout_.format)};
  const bool by_pixel = std::any_of(job.requests.begin(), job.requests.end(),
                                    [](const Request& request) { return request.scale.Filters(); });
  if (by_pixel) {
    job.to = {out, blend};
    job.shows_input = settings.amount == 0;
    result.finished_in = denoise::kWideBlock;
  } else if (settings.temporal_strength > 0) {
    const OutputFrame means = MeanFrame();
    job.to = {means};
    std::copy(means.data.begin(), means.data.end(), result.frame.data.begin());
    result.frame.stride = means.stride;
  }
  pipeline_->Run(job, workers);

  for (int c = 0; c < frame.Colours(); ++c) {
    result.noise[c] = pipeline_->Typical(c).before;
    if (!settings.auto_strength) continue;
    result.sigmas[c] =
        TypicalSigmas(c, frame.IsRgb() && !by_pixel,
                      by_pixel ? job.requests[c].scale : UserScale(result.sigmas[c]));
  }
  return result;
}

}  // namespace bilateral
