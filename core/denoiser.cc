#include "core/denoiser.h"

#include <algorithm>
#include <cmath>
#include <tuple>
#include "core/base/kept.h"
#include "core/blocks/block_filter.h"
#include "core/denoise/pipeline.h"
#include "core/plan/plan.h"

namespace bilateral {
namespace {

// What sizes the planes in memory: format, width, height, and whether a frame is a single field.
using Planes = std::tuple<Format, int, int, bool>;

// The mean may grow with the square of the strength, as the noise left falls with the root of its
// length. Above a strength of 1, more of each change is also taken for noise.
denoise::Request RequestFor(double strength, double temporal_strength) {
  // A longer mean would be stuck at the rounding of its samples.
  constexpr double kLongest = 64;
  denoise::Request request;
  request.length =
      std::min(1 + (denoise::LengthFor(temporal_strength) - 1) * strength * strength, kLongest);
  request.tolerance = std::sqrt(std::max(strength, 1.0));
  request.scale = {1, strength};
  return request;
}

}  // namespace

class Denoiser::Stream {
 public:
  Stream(SimdTarget target, const denoise::Tuning& tuning) : target_(target), tuning_(tuning) {}

  Stats Process(const Settings& settings, const Layout& layout, const InputFrame& in,
                const std::vector<InputFrame>& later, const OutputFrame& out,
                const std::vector<Rectangle>& regions) {
    const ThreadChoice threads = ChooseThreads(settings.threads, layout, cores_);
    Workers& workers =
        workers_.For(threads.count, threads.shared, [&] { return Workers(threads); });
    const Planes planes = {layout.format, layout.width, layout.height, IsSingleField(layout.scan)};
    denoise::Pipeline& pipeline =
        pipeline_.For(planes, [&] { return denoise::Pipeline(layout, target_, tuning_); });
    blend_.Begin(settings, layout, regions);

    denoise::Job job;
    job.in = in;
    job.later = &later;
    job.scan = layout.scan;
    job.invalid_value = InvalidValue(settings, layout.format);
    job.quality = settings.quality;
    for (int c = 0; c < kColours; ++c) {
      const double strength = settings.strength * (c > 0 ? settings.chroma_strength : 1);
      job.requests[c] = RequestFor(strength, settings.temporal_strength);
    }
    job.noise = settings.noise;
    job.fixed_noise = settings.fixed_noise;
    job.to = {out, &blend_, settings.view};
    job.shows_input = settings.amount == 0;
    pipeline.Run(job, workers);

    Stats stats;
    stats.simd = SimdTargetName(target_);
    stats.threads = workers.Pool().Threads();
    stats.noise = pipeline.Typical(0).before;
    stats.chroma_noise = pipeline.Typical(1).before;
    stats.history_length = pipeline.Typical(0).length;
    stats.scratch_bytes = pipeline.Bytes() + workers.ScratchBytes();
    return stats;
  }

  void DropHistory() {
    if (denoise::Pipeline* pipeline = pipeline_.Get()) pipeline->Forget();
  }
  void DropPipeline() { pipeline_.Drop(); }

 private:
  const SimdTarget target_;
  const denoise::Tuning tuning_;
  const int cores_ = AvailableCores();
  Kept<Workers, int, bool> workers_;
  Kept<denoise::Pipeline, Planes> pipeline_;
  Blend blend_{target_};
};

Denoiser::Denoiser(SimdTarget target, const denoise::Tuning& tuning)
    : stream_(std::make_unique<Stream>(target, tuning)) {}
Denoiser::~Denoiser() = default;

Stats Denoiser::Process(const Settings& settings, const Layout& layout, const InputFrame& in,
                        const std::vector<InputFrame>& later, const OutputFrame& out,
                        const std::vector<Rectangle>& regions) {
  const double start = SecondsNow();
  try {
    Stats stats = stream_->Process(settings, layout, in, later, out, regions);
    stats.measured_seconds = SecondsNow() - start;
    return stats;
  } catch (...) {
    stream_->DropPipeline();  // it may be half done
    throw;
  }
}

void Denoiser::DropHistory() { stream_->DropHistory(); }

}  // namespace bilateral
