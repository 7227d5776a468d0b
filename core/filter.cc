#include "core/filter.h"

#include <algorithm>
#include <tuple>

#include "core/blocks/frame_driver.h"
#include "core/denoise/denoiser.h"
#include "core/kept.h"
#include "core/plan/plan.h"

namespace bilateral {
namespace {

// What sizes the planes in memory: format, width, height, and whether a frame is a single field.
using Planes = std::tuple<Format, int, int, bool>;
Planes PlanesOf(const Layout& layout) {
  return {layout.format, layout.width, layout.height, IsSingleField(layout.scan)};
}

bool Denoises(const Settings& settings) {
  return settings.auto_strength || settings.temporal_strength > 0;
}

// With what the block model and the denoiser hold, memory stays within the manual's bound.
FrameDriver::Options DriverOptions(const Settings& settings, const Layout& layout, int threads) {
  constexpr size_t kPerThread = 15'000'000;
  constexpr size_t kPerThreadBesideDenoiser = 10'000'000;
  FrameDriver::Options options;
  options.planes = {InvalidValue(settings, layout.format), settings.block_size, threads,
                    Denoises(settings) ? kPerThreadBesideDenoiser : kPerThread};
  for (int p = 0; !Denoises(settings) && p < PlaneCount(layout.format); ++p) {
    options.shared_bytes += 2 * RowBytes(layout, p) * PlaneRows(layout, p);
  }
  return options;
}

}  // namespace

bool IsIdentity(const Settings& settings, const Format& format) {
  if (settings.temporal_strength > 0) return false;
  const FrameSigmas sigmas = SigmasAsSet(settings, format);
  return std::none_of(sigmas.begin(), sigmas.end(),
                      [](const Sigmas& own) { return own.Filters(); });
}

class Filter::Stream {
 public:
  explicit Stream(SimdTarget target) : target_(target) {}

  // The pipeline: denoise, then plan, look and filter in blocks.
  Stats Process(const Settings& settings, const Layout& layout, const InputFrame& input,
                const OutputFrame& out) {
    const Planes planes = PlanesOf(layout);
    const ThreadChoice threads = ChooseThreads(settings.threads, layout, cores_);
    Workers& workers = workers_.For(planes, Denoises(settings), threads.count, threads.shared,
                                    [&] { return Workers(threads); });

    if (!Denoises(settings)) denoiser_.Drop();
    const auto [in, sigmas, noise, finished_in] =
        Denoises(settings) ? denoiser_.For(planes, [&] { return Denoiser(layout, target_); })
                                 .Run(settings, layout.scan, input, out, workers)
                           : Denoiser::Result{input, SigmasAsSet(settings, layout.format)};

    Stats stats = finished_in ? SkipPlan(*finished_in)
                              : FilterInSpace(settings, layout, sigmas, in, out, workers);
    stats.simd = SimdTargetName(target_);
    stats.threads = workers.Pool().Threads();
    stats.sigma_spatial = sigmas[0].spatial;
    stats.sigma_range = sigmas[0].range;
    stats.chroma_sigma_spatial = sigmas[1].spatial;
    stats.chroma_sigma_range = sigmas[1].range;
    stats.noise = noise[0];
    stats.chroma_noise = noise[1];
    stats.scratch_bytes +=
        workers.ScratchBytes() + (Denoises(settings) ? denoiser_.Get()->Bytes() : 0);
    return stats;
  }

  // After an exception, which may have left any part half done.
  void DropParts() {
    plan_.Drop();
    driver_.Drop();
    denoiser_.Drop();
  }

  void DropHistory() {
    if (Denoiser* denoiser = denoiser_.Get()) denoiser->Forget();
  }
  const std::string& Warning() const { return warning_; }
  unsigned PlanSerial() const { return plan_serial_; }
  std::string DescribePlan() const {
    return SimdTargetName(target_) + (plan_.Get() != nullptr ? driver_.Get()->Describe() : "");
  }

 private:
  Stats FilterInSpace(const Settings& settings, const Layout& layout, const FrameSigmas& sigmas,
                      const InputFrame& in, const OutputFrame& out, Workers& workers) {
    const Planes planes = PlanesOf(layout);
    const bool interleaved = layout.scan == Scan::kInterleaved;
    FrameDriver& driver =
        driver_.For(planes, interleaved, [&] { return FrameDriver(layout, target_); });
    const Plan& plan = plan_.For(planes, interleaved, settings, sigmas, [&] {
      Plan made(settings, sigmas, layout, target_);
      driver.Configure(made.Choices(), DriverOptions(settings, layout, workers.Pool().Threads()));
      return made;
    });
    const FrameDriver::Report report = driver.Run(in, out, workers);

    if (report.filters_changed) ++plan_serial_;
    const char* warning = plan.Warning() != nullptr ? plan.Warning() : report.warning;
    warning_ = warning != nullptr ? warning : "";
    Stats stats;
    if (report.first.filter != nullptr) stats.method = report.first.filter->Traits().method;
    stats.block_width = report.block.width;
    stats.block_height = report.block.height;
    stats.components = report.components;
    stats.predicted_seconds = report.predicted_seconds;
    stats.model_seconds = report.model_seconds;
    stats.terms = report.first.terms;
    stats.error_bound = report.first.error_bound;
    stats.scratch_bytes = report.note_bytes;
    return stats;
  }

  // For a frame that the denoiser's own windows filtered.
  Stats SkipPlan(Size block) {
    if (plan_.Get() != nullptr) ++plan_serial_;
    plan_.Drop();
    warning_.clear();
    Stats stats;
    stats.method = Method::kDirect;
    stats.block_width = block.width;
    stats.block_height = block.height;
    return stats;
  }

  const SimdTarget target_;
  const int cores_ = AvailableCores();
  Kept<Workers, Planes, bool, int, bool> workers_;
  Kept<Denoiser, Planes> denoiser_;
  Kept<FrameDriver, Planes, bool> driver_;  // outlives plans, for what its block models learnt
  Kept<Plan, Planes, bool, Settings, FrameSigmas> plan_;
  unsigned plan_serial_ = 0;
  std::string warning_;
};

Filter::Filter(SimdTarget target) : stream_(std::make_unique<Stream>(target)) {}
Filter::~Filter() = default;

Stats Filter::Process(const Settings& settings, const Layout& layout, const InputFrame& in,
                      const OutputFrame& out) {
  const double start = SecondsNow();
  try {
    Stats stats = stream_->Process(settings, layout, in, out);
    stats.measured_seconds = SecondsNow() - start;
    return stats;
  } catch (...) {
    stream_->DropParts();
    throw;
  }
}

void Filter::DropHistory() { stream_->DropHistory(); }
const std::string& Filter::Warning() const { return stream_->Warning(); }
std::string Filter::DescribePlan() const { return stream_->DescribePlan(); }
unsigned Filter::PlanSerial() const { return stream_->PlanSerial(); }

}  // namespace bilateral
