#include "core/denoise/denoiser.h"

#include <cmath>

#include "core/plan/plan.h"
#include "core/simd/flush_denormals.h"

namespace bilateral {
namespace {

// With auto-strength, a sigma that the user sets scales the chosen one by its ratio to the default.
Sigmas UserScale(const Sigmas& as_set) {
  static const Settings defaults;
  if (!as_set.Filters()) return {};
  return {as_set.spatial / defaults.sigma_spatial, as_set.range / defaults.sigma_range};
}

// At a cut nearly every mean starts again. The few that match by chance would be ghosts.
bool IsCut(double noise_left, double noise_left_before) {
  return noise_left > 0.8 && noise_left > noise_left_before + 0.3;
}

}  // namespace

Denoiser::Denoiser(const Layout& layout, SimdTarget target) : layout_(layout) {
  for (int p = 0; p < PlaneCount(layout.format); ++p) {
    const PlaneFormat& plane = layout.format.planes[p];
    const Packing packing(layout.format, p, target);
    if (packing.channels == 1 && IsCopied(packing.letter[0])) break;
    meters_.emplace_back(layout, p, target);
    prefilters_.emplace_back(layout, p, target);
    for (int c = 0; c < packing.channels; ++c) {
      if (IsCopied(packing.letter[c])) continue;
      const double area = 1.0 * plane.sub_x * plane.sub_y / packing.per_group[c];
      channels_[ColourIndex(packing.letter[c])] = {packing.letter[c], p,  c,
                                                   std::sqrt(area),   {}, {}};
    }
  }
}

void Denoiser::Forget() {
  for (NoiseMeter& meter : meters_) meter.Forget();
  for (Channel& channel : channels_) channel.in_use = {};
  has_history_ = {};
}

size_t Denoiser::Bytes() const {
  size_t bytes = 0;
  for (size_t p = 0; p < meters_.size(); ++p) bytes += meters_[p].Bytes() + prefilters_[p].Bytes();
  return bytes;
}

void Denoiser::Measure(const Settings& settings, const InputFrame& in, Workers& workers) {
  const int invalid_value = InvalidValue(settings, layout_.format);
  workers.Pool().Run(static_cast<int>(meters_.size()), [&](int p, int /*thread*/) {
    const FlushDenormals same_mode_on_every_thread;
    const InputRows rows = Rows(in, p);
    meters_[p].Measure(Field(rows, 0, FieldCount(layout_.scan, rows.count)), invalid_value);
  });
  for (Channel& channel : channels_) {
    if (channel.letter == 0) continue;
    channel.noise =
        NoiseOf(SurveyOf(channel), IsChroma(channel.letter) ? &channels_[0].noise : nullptr);
  }
}

PerPlane<Prefilter::Tables> Denoiser::MakeTables(const Settings& settings) {
  const int invalid_value = InvalidValue(settings, layout_.format);
  PerPlane<Prefilter::Tables> tables;
  for (Channel& channel : channels_) {
    if (channel.letter == 0) continue;
    const double wanted =
        StrengthFor(SurveyOf(channel), channel.noise, IsChroma(channel.letter), CountsPerLevel(), 1)
            .softening;
    if (!NearEnough(channel.in_use.softening, wanted)) channel.in_use.softening = wanted;
    const Sigmas user = UserScale(SigmasAsSet(settings, channel.letter));
    // Softening would mix holes in.
    const bool soften = settings.auto_strength && invalid_value < 0;
    const double scale = soften ? user.range * std::min(user.spatial, 1.0) : 0;
    tables[channel.plane][channel.index].emplace(layout_.format.depth, invalid_value, channel.noise,
                                                 settings.temporal_strength,
                                                 scale * channel.in_use.softening);
  }
  return tables;
}

void Denoiser::RunPrefilters(const InputFrame& in, Prefilter::Mode mode,
                             const PerPlane<Prefilter::Tables>& tables, Workers& workers) {
  PerPlane<int> jobs{};
  for (int p = 0; p < static_cast<int>(prefilters_.size()); ++p) {
    workers.Reserve(prefilters_[p].ScratchBytes());
    jobs[p] =
        prefilters_[p].Begin(Rows(in, p), layout_.scan, mode, tables[p], workers.Pool().Threads());
  }
  workers.RunPlanes(
      jobs, [&](int p, int job, int thread) { prefilters_[p].Run(job, workers.Scratch(thread)); });
}

Sigmas Denoiser::AutoSigmas(Channel& channel, const Sigmas& as_set) {
  const Strength wanted =
      StrengthFor(SurveyOf(channel), channel.noise, IsChroma(channel.letter), CountsPerLevel(),
                  prefilters_[channel.plane].NoiseLeft(channel.index));
  Strength& in_use = channel.in_use;
  if (!NearEnough(in_use.spatial, wanted.spatial) || !NearEnough(in_use.range, wanted.range)) {
    in_use = {in_use.softening, wanted.spatial, wanted.range};
  }
  const Sigmas scale = UserScale(as_set);
  constexpr double kLeastCounts = 0.5;  // a smaller range sigma is not worth its time
  if (in_use.range * scale.range < kLeastCounts) return {};
  return {std::min(in_use.spatial * scale.spatial * channel.pixels_per_sample, kMaxSigmaSpatial),
          std::min(in_use.range * scale.range / CountsPerLevel(), kMaxSigmaRange)};
}

Denoiser::Result Denoiser::Run(const Settings& settings, Scan scan, const InputFrame& in,
                               const OutputFrame& /*out*/, Workers& workers) {
  layout_.scan = scan;
  Measure(settings, in, workers);
  const PerPlane<Prefilter::Tables> tables = MakeTables(settings);
  if (settings.temporal_strength > 0) {
    bool& has_history = has_history_[scan == Scan::kBottomField ? 1 : 0];
    const auto noise_left = [this] {
      return prefilters_[channels_[0].plane].NoiseLeft(channels_[0].index);
    };
    if (has_history) RunPrefilters(in, Prefilter::Mode::kAverage, tables, workers);
    if (!has_history || IsCut(noise_left(), noise_left_))
      RunPrefilters(in, Prefilter::Mode::kRestart, tables, workers);
    noise_left_ = noise_left();
    has_history = true;
  } else {
    RunPrefilters(in, Prefilter::Mode::kNoHistory, tables, workers);
    has_history_ = {};
  }

  Result result = {in, SigmasAsSet(settings, layout_.format)};
  for (size_t p = 0; p < prefilters_.size(); ++p) {
    result.frame.data[p] = prefilters_[p].Output().data;
    result.frame.stride[p] = prefilters_[p].Output().stride;
  }
  for (int i = 0; i < kColours; ++i) {
    if (channels_[i].letter == 0) continue;
    result.noise[i] = channels_[i].noise.deviation / CountsPerLevel();
    if (settings.auto_strength) result.sigmas[i] = AutoSigmas(channels_[i], result.sigmas[i]);
  }
  return result;
}

}  // namespace bilateral
