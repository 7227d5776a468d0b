#include "core/filter.h"

#include <algorithm>
#include <tuple>

#include "core/base/kept.h"
#include "core/bilateral_stage.h"
#include "core/denoise/frame_denoiser.h"
#include "core/joint/enlarger.h"
#include "core/joint/guide_planes.h"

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

  // With a guide: bring both frames to the planes of the output, then go on as above.
  Stats ProcessGuided(const Settings& settings, const Layout& in_layout, const InputFrame& input,
                      const Layout& guide_layout, const InputFrame& guide, const OutputFrame& out) {
    const Layout layout = {in_layout.format, guide_layout.width, guide_layout.height,
                           in_layout.scan};
    Workers& workers = WorkersFor(settings, layout);

    InputFrame in = input;
    if (PlanesOf(in_layout) == PlanesOf(layout)) {
      enlarger_.Drop();
    } else {
      in = enlarger_
               .For(PlanesOf(in_layout), PlanesOf(layout), layout.scan,
                    [&] { return Enlarger(in_layout, layout, target_); })
               .Run(input, InvalidValue(settings, layout.format), workers);
    }
    GuidePlanes& luma = guide_planes_.For(guide_layout.format, PlanesOf(layout), layout.scan, [&] {
      return GuidePlanes(guide_layout, layout, target_);
    });

    const FrameSigmas sigmas = SigmasAsSet(settings, layout.format);
    Stats stats = stage_.Run(settings, sigmas, layout, &luma.PlanesLayout(), in,
                             {luma.Run(guide, workers)}, out, workers);
    stats.scratch_bytes +=
        luma.Bytes() + (enlarger_.Get() != nullptr ? enlarger_.Get()->Bytes() : 0);
    return Completed(stats);
  }

  // Times `process`. An exception may leave any part half done, so it drops them.
  template <typename Process>
  Stats Timed(const Process& process) {
    const double start = SecondsNow();
    try {
      Stats stats = process();
      stats.measured_seconds = SecondsNow() - start;
      return stats;
    } catch (...) {
      stage_.Drop();
      denoiser_.Drop();
      throw;
    }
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
  Kept<Enlarger, Planes, Planes, Scan> enlarger_;
  Kept<GuidePlanes, Format, Planes, Scan> guide_planes_;
  Blend blend_{target_};
  BilateralStage stage_{target_};
};

Filter::Filter(SimdTarget target) : stream_(std::make_unique<Stream>(target)) {}
Filter::~Filter() = default;

Stats Filter::Process(const Settings& settings, const Layout& layout, const InputFrame& in,
                      const OutputFrame& out, const std::vector<Rectangle>& regions) {
  return stream_->Timed([&] { return stream_->Process(settings, layout, in, out, regions); });
}

Stats Filter::ProcessGuided(const Settings& settings, const Layout& layout, const InputFrame& in,
                            const Layout& guide_layout, const InputFrame& guide,
                            const OutputFrame& out) {
  return stream_->Timed(
      [&] { return stream_->ProcessGuided(settings, layout, in, guide_layout, guide, out); });
}

void Filter::DropHistory() { stream_->DropHistory(); }
const std::string& Filter::Warning() const { return stream_->Stage().Warning(); }
std::string Filter::DescribePlan() const { return stream_->Stage().DescribePlan(); }
unsigned Filter::PlanSerial() const { return stream_->Stage().PlanSerial(); }

}  // namespace bilateral
