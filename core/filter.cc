#include "core/filter.h"

#include <algorithm>
#include <optional>

#include "core/blocks/frame_driver.h"
#include "core/denoise/denoiser.h"
#include "core/plan/plan.h"

namespace bilateral {
namespace {

bool SamePlanes(const Layout& a, const Layout& b) {
  return a.format == b.format && a.width == b.width && a.height == b.height &&
         IsSingleField(a.scan) == IsSingleField(b.scan);
}

bool Denoises(const Settings& settings) {
  return settings.auto_strength || settings.temporal_strength > 0;
}

// With what the block model and the denoiser hold, this stays within the manual's bound.
size_t ScratchLimit(const Settings& settings, const Layout& layout, int threads) {
  constexpr size_t kPerThread = 15'000'000;
  constexpr size_t kPerThreadBesideDenoiser = 10'000'000;
  if (Denoises(settings)) return kPerThreadBesideDenoiser;
  size_t frame = 0;
  for (int p = 0; p < PlaneCount(layout.format); ++p) {
    frame += RowBytes(layout, p) * PlaneRows(layout, p);
  }
  return kPerThread + 2 * frame / threads;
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

  Stats Process(const Settings& settings, const Layout& layout, const InputFrame& in,
                const OutputFrame& out) {
    const double start = SecondsNow();
    try {
      Adopt(settings, layout);
      Stats stats = Run(in, out);
      stats.measured_seconds = SecondsNow() - start;
      return stats;
    } catch (...) {
      plan_.reset();
      driver_.reset();
      denoiser_.reset();
      throw;
    }
  }

  void DropHistory() {
    if (denoiser_) denoiser_->Forget();
  }
  const std::string& Warning() const { return warning_; }
  unsigned PlanSerial() const { return plan_serial_; }

  std::string DescribePlan() const {
    std::string text = SimdTargetName(target_);
    for (int p = 0; plan_ && p < driver_->Planes(); ++p) {
      const Packing& packing = driver_->Plane(p).Reader().Samples();
      for (int c = 0; c < packing.channels; ++c) {
        text.append("; ").append(1, packing.letter[c]).append(": ");
        const BlockFilter* filter = filters_[p][c];
        text += filter == nullptr
                    ? "no spatial filter"
                    : MethodName(filter->Traits().method) + (", " + filter->Traits().description);
      }
    }
    return text;
  }

 private:
  // Drops whatever the new settings or layout make stale.
  void Adopt(const Settings& settings, const Layout& layout) {
    const int threads = settings.threads > 0 ? settings.threads : cores_;
    const bool same_planes = SamePlanes(layout, layout_);
    if (!same_planes || Denoises(settings) != Denoises(settings_)) {
      denoiser_.reset();
      workers_.reset();
    }
    if (!driver_ || !same_planes || (layout.scan != layout_.scan && !IsSingleField(layout.scan))) {
      plan_.reset();
      probe_driver_.reset();
      driver_.emplace(layout, target_);
    }
    layout_ = layout;
    if (!denoiser_ && Denoises(settings)) denoiser_.emplace(layout, target_);
    if (!workers_ || workers_->Pool().Threads() != threads) workers_.emplace(threads);
    if (!(settings == settings_)) {
      plan_.reset();
      settings_ = settings;
    }
  }

  PlaneDriver::Options OptionsWith(const PerChannel<const BlockFilter*>& filters) {
    PlaneDriver::Options options;
    options.filters = filters;
    options.threads = workers_->Pool().Threads();
    options.scratch_limit = ScratchLimit(settings_, layout_, options.threads);
    return options;
  }

  void MakePlan(const FrameSigmas& sigmas) {
    plan_.emplace(settings_, sigmas, layout_, target_);
    sigmas_ = sigmas;
    if (settings_.method != Method::kFourier) return probe_driver_.reset();
    if (!probe_driver_) probe_driver_.emplace(layout_, target_);
    for (int p = 0; p < probe_driver_->Planes(); ++p) {
      PerChannel<const BlockFilter*> probes{};
      for (int c = 0; c < kMaxChannels; ++c) {
        if (const ChannelPlan* channel = plan_->Channel(p, c)) probes[c] = channel->Probe();
      }
      probe_driver_->Plane(p).Configure(OptionsWith(probes));
    }
  }

  // Hands this frame's filters to the driver. Returns the choice for the first filtered channel.
  ChannelPlan::Choice ChooseFilters(const FrameDriver::Report& probed, bool new_plan) {
    ChannelPlan::Choice first;
    const char* warning = plan_->Warning();
    for (int p = 0; p < driver_->Planes(); ++p) {
      PerChannel<const BlockFilter*> filters{};
      for (int c = 0; c < kMaxChannels; ++c) {
        ChannelPlan* channel = plan_->Channel(p, c);
        if (channel == nullptr) continue;
        const ChannelPlan::Choice choice = channel->Choose(probed.planes[p].local_range);
        filters[c] = choice.filter;
        if (first.filter == nullptr) first = choice;
        if (warning == nullptr) warning = choice.warning;
      }
      if (!new_plan && filters == filters_[p]) continue;
      filters_[p] = filters;
      ++plan_serial_;
      PlaneDriver::Options options = OptionsWith(filters);
      options.invalid_value = InvalidValue(settings_, layout_.format);
      options.block_side = settings_.block_size;
      driver_->Plane(p).Configure(options);
    }
    warning_ = warning != nullptr ? warning : "";
    return first;
  }

  Stats FilterInSpace(const InputFrame& in, const OutputFrame& out, const FrameSigmas& sigmas) {
    const bool new_plan = !plan_ || sigmas != sigmas_;
    if (new_plan) MakePlan(sigmas);
    const FrameDriver::Report probed =
        probe_driver_ ? probe_driver_->Run(in, {}, *workers_) : FrameDriver::Report{};
    const ChannelPlan::Choice first = ChooseFilters(probed, new_plan);
    const FrameDriver::Report report = driver_->Run(in, out, *workers_);

    Stats stats;
    if (first.filter != nullptr) stats.method = first.filter->Traits().method;
    for (int p = driver_->Planes() - 1; p >= 0; --p) {
      const PlaneDriver::Summary& plane = report.planes[p];
      stats.predicted_seconds += plane.predicted_seconds + probed.planes[p].predicted_seconds;
      if (plane.block.width == 0) continue;
      stats.block_width = plane.block.width;
      stats.block_height = plane.block.height;
      stats.components = plane.components;
    }
    stats.model_seconds = report.model_seconds + probed.model_seconds;
    stats.terms = first.terms;
    stats.error_bound = first.error_bound;
    return stats;
  }

  // For a frame that the denoiser's own windows filtered.
  Stats SkipPlan(Size block) {
    if (plan_) ++plan_serial_;
    plan_.reset();
    warning_.clear();
    Stats stats;
    stats.method = Method::kDirect;
    stats.block_width = block.width;
    stats.block_height = block.height;
    return stats;
  }

  Stats Run(const InputFrame& input, const OutputFrame& out) {
    const auto [in, sigmas, noise, finished_in] =
        denoiser_ ? denoiser_->Run(settings_, layout_.scan, input, out, *workers_)
                  : Denoiser::Result{input, SigmasAsSet(settings_, layout_.format)};
    Stats stats = finished_in ? SkipPlan(*finished_in) : FilterInSpace(in, out, sigmas);
    stats.simd = SimdTargetName(target_);
    stats.threads = workers_->Pool().Threads();
    stats.sigma_spatial = sigmas[0].spatial;
    stats.sigma_range = sigmas[0].range;
    stats.chroma_sigma_spatial = sigmas[1].spatial;
    stats.chroma_sigma_range = sigmas[1].range;
    stats.noise = noise[0];
    stats.chroma_noise = noise[1];
    stats.scratch_bytes = workers_->ScratchBytes() + (denoiser_ ? denoiser_->Bytes() : 0);
    return stats;
  }

  const SimdTarget target_;
  const int cores_ = std::min(AvailableCores(), kMaxThreads);
  Settings settings_;
  Layout layout_;
  FrameSigmas sigmas_;
  std::optional<Plan> plan_;
  PerPlane<PerChannel<const BlockFilter*>> filters_{};
  unsigned plan_serial_ = 0;
  std::string warning_;
  std::optional<Workers> workers_;
  std::optional<Denoiser> denoiser_;
  std::optional<FrameDriver> driver_;
  std::optional<FrameDriver> probe_driver_;  // measures the local range, for the Fourier method
};

Filter::Filter(SimdTarget target) : stream_(std::make_unique<Stream>(target)) {}
Filter::~Filter() = default;

Stats Filter::Process(const Settings& settings, const Layout& layout, const InputFrame& in,
                      const OutputFrame& out) {
  return stream_->Process(settings, layout, in, out);
}

void Filter::DropHistory() { stream_->DropHistory(); }
const std::string& Filter::Warning() const { return stream_->Warning(); }
std::string Filter::DescribePlan() const { return stream_->DescribePlan(); }
unsigned Filter::PlanSerial() const { return stream_->PlanSerial(); }

}  // namespace bilateral
