#include "core/bilateral_stage.h"

namespace bilateral {
namespace {

// With what the block model and the denoiser hold, memory stays within the manual's bound.
FrameDriver::Options DriverOptions(const Settings& settings, const Layout& layout, bool guided,
                                   int threads) {
  constexpr size_t kPerThread = 15'000'000;
  constexpr size_t kPerThreadBesideDenoiser = 10'000'000;
  const bool denoises = !guided && (settings.auto_strength || settings.temporal_strength > 0);
  FrameDriver::Options options;
  // A filter that fills holes decides itself which stay.
  options.planes = {settings.fill_holes ? -1 : InvalidValue(settings, layout.format),
                    settings.block_size, threads, denoises ? kPerThreadBesideDenoiser : kPerThread};
  for (int p = 0; !denoises && p < PlaneCount(layout.format); ++p) {
    options.shared_bytes += 2 * RowBytes(layout, p) * PlaneRows(layout, p);
  }
  return options;
}

}  // namespace

Stats BilateralStage::Run(const Settings& settings, const FrameSigmas& sigmas, const Layout& layout,
                          const Layout* guide, const InputFrame& in, const Companions& with,
                          const OutputFrame& out, Workers& workers) {
  const bool guided = guide != nullptr;
  const Planes planes = {layout.format,
                         layout.width,
                         layout.height,
                         IsSingleField(layout.scan),
                         layout.scan == Scan::kInterleaved,
                         guided ? std::optional(guide->format) : std::nullopt};
  FrameDriver& driver = driver_.For(planes, [&] { return FrameDriver(layout, target_, guide); });
  const Plan& plan = plan_.For(planes, settings, sigmas, [&] {
    Plan made(settings, sigmas, layout, target_,
              guided ? Guidance{guide->format.depth, settings.fill_holes} : Guidance{});
    driver.Configure(made.Choices(),
                     DriverOptions(settings, layout, guided, workers.Pool().Threads()));
    warning_.clear();
    return made;
  });
  const FrameDriver::Report report = driver.Run(in, out, workers, with);

  if (report.filters_changed) ++plan_serial_;
  // A warning lasts as long as the plan, so that a picture that comes and goes causes only one.
  const char* warning = plan.Warning() != nullptr ? plan.Warning() : report.warning;
  if (warning != nullptr) warning_ = warning;
  Stats stats;
  if (report.first.filter != nullptr) stats.method = report.first.filter->Traits().method;
  stats.block_width = report.block.width;
  stats.block_height = report.block.height;
  stats.components = report.components;
  stats.predicted_seconds = report.predicted_seconds;
  stats.model_seconds = report.model_seconds;
  stats.sigma_spatial = sigmas[0].spatial;
  stats.sigma_range = sigmas[0].range;
  stats.chroma_sigma_spatial = sigmas[1].spatial;
  stats.chroma_sigma_range = sigmas[1].range;
  stats.terms = report.first.terms;
  stats.error_bound = report.first.error_bound;
  stats.scratch_bytes = report.prepass_bytes;
  return stats;
}

void BilateralStage::Drop() {
  if (plan_.Get() != nullptr) ++plan_serial_;
  plan_.Drop();
  driver_.Drop();
  warning_.clear();
}

std::string BilateralStage::DescribePlan() const {
  return SimdTargetName(target_) + (plan_.Get() != nullptr ? driver_.Get()->Describe() : "");
}

}  // namespace bilateral
