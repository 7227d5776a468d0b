#include "core/filter.h"

#include <algorithm>
#include <tuple>

#include "core/base/kept.h"
#include "core/bilateral_stage.h"
#include "core/denoise/frame_denoiser.h"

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

}  // namespace

bool IsIdentity(const Settings& settings, const Format& format) {
  if (settings.amount == 0) return true;
  if (settings.temporal_strength > 0) return false;
  const FrameSigmas sigmas = SigmasAsSet(settings, format);
  return std::none_of(sigmas.begin(), sigmas.end(),
                      [](const Sigmas& own) { return own.Filters(); });
}

class Filter::Stream {
 public:
  explicit Stream(SimdTarget target) : target_(target) {}

  // The pipeline: denoise, then plan, filter and blend in blocks.
  Stats Process(const Settings& settings, const Layout& layout, const InputFrame& input,
                const OutputFrame& out, const std::vector<Rectangle>& regions) {
    Workers& workers = WorkersFor(settings, layout);
    blend_.Begin(settings, layout, regions);

    if (!Denoises(settings)) denoiser_.Drop();
    const auto [in, sigmas, noise, finished_in] =
        Denoises(settings)
            ? denoiser_.For(PlanesOf(layout), [&] { return FrameDenoiser(layout, target_); })
                  .Run(settings, layout.scan, input, out, workers, &blend_)
            : FrameDenoiser::Result{input, SigmasAsSet(settings, layout.format)};

    const Companions with = {{}, &blend_, in.data != input.data ? &input : nullptr};
    Stats stats = finished_in
                      ? SkipPlan(*finished_in, sigmas)
                      : stage_.Run(settings, sigmas, layout, nullptr, in, with, out, workers);
    stats.noise = noise[0];
    stats.chroma_noise = noise[1];
    if (Denoises(settings)) stats.scratch_bytes += denoiser_.Get()->Bytes();
    return Completed(stats);
  }

  // An exception may leave any part half done.
  void DropParts() {
    stage_.Drop();
    denoiser_.Drop();
  }

  void DropHistory() {
    if (FrameDenoiser* denoiser = denoiser_.Get()) denoiser->Forget();
  }
  const BilateralStage& Stage() const { return stage_; }

 private:
  Workers& WorkersFor(const Settings& settings, const Layout& layout) {
    const ThreadChoice threads = ChooseThreads(settings.threads, layout, cores_);
    return workers_.For(PlanesOf(layout), Denoises(settings), threads.count, threads.shared,
                        [&] { return Workers(threads); });
  }

  // For a frame that the denoiser's own windows filtered.
  Stats SkipPlan(Size block, const FrameSigmas& sigmas) {
    stage_.Drop();
    Stats stats;
    stats.method = Method::kDirect;
    stats.block_width = block.width;
    stats.block_height = block.height;
    stats.sigma_spatial = sigmas[0].spatial;
    stats.sigma_range = sigmas[0].range;
    stats.chroma_sigma_spatial = sigmas[1].spatial;
    stats.chroma_sigma_range = sigmas[1].range;
    return stats;
  }

  Stats Completed(Stats stats) {
    stats.simd = SimdTargetName(target_);
    stats.threads = workers_.Get()->Pool().Threads();
    stats.scratch_bytes += workers_.Get()->ScratchBytes();
    return stats;
  }

  const SimdTarget target_;
  const int cores_ = AvailableCores();
  Kept<Workers, Planes, bool, int, bool> workers_;
  Kept<FrameDenoiser, Planes> denoiser_;
  Blend blend_{target_};
  BilateralStage stage_{target_};
};

Filter::Filter(SimdTarget target) : stream_(std::make_unique<Stream>(target)) {}
Filter::~Filter() = default;

Stats Filter::Process(const Settings& settings, const Layout& layout, const InputFrame& in,
                      const OutputFrame& out, const std::vector<Rectangle>& regions) {
  const double start = SecondsNow();
  try {
    Stats stats = stream_->Process(settings, layout, in, out, regions);
    stats.measured_seconds = SecondsNow() - start;
    return stats;
  } catch (...) {
    stream_->DropParts();
    throw;
  }
}

void Filter::DropHistory() { stream_->DropHistory(); }
const std::string& Filter::Warning() const { return stream_->Stage().Warning(); }
std::string Filter::DescribePlan() const { return stream_->Stage().DescribePlan(); }
unsigned Filter::PlanSerial() const { return stream_->Stage().PlanSerial(); }

}  // namespace bilateral
