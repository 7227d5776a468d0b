#include "core/plan/plan.h"

#include <algorithm>
#include <cstring>
#include <vector>

namespace bilateral {
namespace {

// Only ratios of weights matter, and kernels assume that the largest is 1.
std::vector<double> Normalised(std::vector<double> table) {
  const double largest = *std::max_element(table.begin(), table.end());
  for (double& weight : table) weight /= largest;
  constexpr double kLeastInFloats = 1e-12;
  table.front() = std::max(table.front(), kLeastInFloats);
  return table;
}

// Drops all but one of the zeros that end a table, so that its sigma says how wide it really is.
// Returns what that does to the sigma.
double Trim(std::vector<double>& table) {
  const size_t before = table.size();
  while (table.size() > kMinTableSize && table.back() == 0 && table.end()[-2] == 0)
    table.pop_back();
  return before == table.size()
             ? 1
             : static_cast<double>(table.size() - 1) / static_cast<double>(before - 1);
}

double SamplesPerPixel(const Format& format, SimdTarget target) {
  double samples = 0;
  for (int p = 0; p < PlaneCount(format); ++p) {
    const PlaneFormat& plane = format.planes[p];
    const Packing packing(format, p, target);
    for (int c = 0; c < packing.channels; ++c) {
      if (!IsCopied(packing.letter[c]))
        samples += 1.0 * packing.per_group[c] / plane.sub_x / plane.sub_y;
    }
  }
  return samples;
}

// Everything but the sigmas. A custom kernel without a table stays Gaussian.
ChannelSpec CommonSpec(const Settings& settings, const Format& format, SimdTarget target) {
  ChannelSpec spec;
  if (settings.range_kernel != RangeShape::kCustom || !settings.range_table.empty()) {
    spec.range.shape = settings.range_kernel;
  }
  if (settings.spatial_kernel != SpatialShape::kCustom || !settings.spatial_table.empty()) {
    spec.spatial.shape = settings.spatial_kernel;
  }
  if (spec.range.shape == RangeShape::kCustom) spec.range.table = Normalised(settings.range_table);
  if (spec.spatial.shape == SpatialShape::kCustom) {
    spec.spatial.table = Normalised(settings.spatial_table);
  }
  spec.depth = format.depth;
  spec.invalid_value = InvalidValue(settings, format);
  spec.quality = settings.quality;
  spec.target = target;
  spec.samples_per_pixel = SamplesPerPixel(format, target);
  return spec;
}

constexpr double kNegligibleSigma = 0.1;
constexpr double kNegligibleRange = kNegligibleSigma / 2;

// True if the sigmas are too small to move any sample by half a count.
bool MovesNothing(const ChannelSpec& spec) {
  return std::max(spec.spatial.sigma_x, spec.spatial.sigma_y) < kNegligibleSigma ||
         spec.range.sigma < kNegligibleRange;
}

bool SameSigmas(const ChannelSpec& a, const ChannelSpec& b) {
  return a.spatial.sigma_x == b.spatial.sigma_x && a.spatial.sigma_y == b.spatial.sigma_y &&
         a.range.sigma == b.range.sigma;
}

}  // namespace

int InvalidValue(const Settings& settings, const Format& format) {
  const bool grey = PlaneCount(format) == 1 && std::strcmp(format.planes[0].samples, "Y") == 0;
  return grey && settings.invalid_value < 1 << format.depth ? settings.invalid_value : -1;
}

Plan::Plan(const Settings& settings, const FrameSigmas& sigmas, const Layout& layout,
           SimdTarget target, const Guidance& guidance) {
  ChannelSpec spec = CommonSpec(settings, layout.format, target);
  spec.guidance = guidance;
  spec.frame = {layout.width, layout.height};
  if (spec.range.shape != settings.range_kernel) {
    warning_ = "range-kernel=custom needs a range-table; using range-kernel=gaussian";
  } else if (spec.spatial.shape != settings.spatial_kernel) {
    warning_ = "spatial-kernel=custom needs a spatial-table; using spatial-kernel=gaussian";
  }

  const double spatial_scale = Trim(spec.spatial.table);
  const double range_scale = Trim(spec.range.table) * spec.CountsPerLevel();
  ChannelSpec last_spec;
  const int rows_per_row = layout.scan == Scan::kProgressive ? 1 : 2;
  for (int p = 0; p < PlaneCount(layout.format); ++p) {
    const PlaneFormat& plane = layout.format.planes[p];
    const Packing packing(layout.format, p, target);
    for (int c = 0; c < packing.channels; ++c) {
      if (IsCopied(packing.letter[c])) continue;
      const Sigmas own = sigmas[ColourIndex(packing.letter[c])];
      spec.spatial.sigma_x = spatial_scale * own.spatial * packing.per_group[c] / plane.sub_x;
      spec.spatial.sigma_y = spatial_scale * own.spatial / plane.sub_y / rows_per_row;
      spec.range.sigma = range_scale * own.range;
      // However narrow the range kernel, samples whose guides are equal still mix.
      if (spec.Guided() && own.range > 0) {
        spec.range.sigma = std::max(spec.range.sigma, kNegligibleRange);
      }
      if (MovesNothing(spec)) continue;
      if (channels_.empty() || !SameSigmas(spec, last_spec)) {
        channels_.emplace_back(spec, settings);
        last_spec = spec;
      }
      choices_[p][c] = channels_.back().Start();
    }
  }
}

}  // namespace bilateral
