#include "core/denoise/spatial/spatial_filter.h"

#include <algorithm>
#include <cmath>

namespace bilateral::denoise {

SpatialFilter::SpatialFilter(int scales, SimdTarget target)
    : scales_(scales),
      target_(target),
      pyramid_kernels_(&PyramidKernelsFor(target)),
      filter_scale_(ScaleFilter(target)) {}

// Leaves the finest scale empty: that is the mean itself.
SpatialFilter::Pyramid SpatialFilter::Carve(Size size, Arena& arena) const {
  Pyramid pyramid;
  for (int scale = 1; scale < scales_; ++scale) {
    size = Halved(size);
    pyramid[scale] = {{{size, target_, arena}, {}, {GroupsOf(size), target_, arena}},
                      {size, target_, arena}};
  }
  return pyramid;
}

size_t SpatialFilter::SpareBytes(const ColourFrame& frame) const {
  Arena arena;
  for (int c = 0; c < frame.Colours(); ++c) Carve(frame.Extent(c), arena);
  return arena.Used();
}

SpatialFilter::Passes SpatialFilter::PassesFor(const Colour& colour, int scale, bool chroma,
                                               Hole hole, const SpatialTuning& tuning) const {
  const Spectrum& spectrum = colour.noise->spectrum;
  // Where a band is mostly texture, a faint difference is likelier to be texture too. Less texture
  // than the scatter of the estimate cannot be told from none.
  constexpr float kLeastTexture = 0.1F;
  const float texture =
      std::max(colour.noise->prominence[std::min(scale, kMeasuredBands - 1)] - 1, kLeastTexture);
  const float left = colour.noise_left * colour.noise_left;
  const float prior = std::pow(left / (left + texture), tuning.prevalence_power);
  // A band holds 3/4 of the variance of white noise on its scale.
  const float rise = 4 * spectrum.Band(scale + 1) / spectrum.Band(scale);
  // Samples two apart differ by the next band as well.
  const float band = spectrum.Band(scale) +
                     (colour.neighbours == Neighbours::kKnights ? spectrum.Band(scale + 1) : 0);
  const float variance = band / 0.75F *
                         std::pow(rise, scale == 0 && colour.neighbours != Neighbours::kKnights
                                            ? tuning.fine_rise_power
                                            : tuning.coarse_rise_power);
  const float sigma =
      colour.largest_deviation * std::sqrt(variance) * prior *
      static_cast<float>(colour.scale.range) *
      (chroma ? tuning.chroma_strength * std::pow(tuning.chroma_growth, static_cast<float>(scale))
              : 1);
  // Half the spatial sigma drops the coarsest scale. More than the default gives the neighbours
  // more weight.
  const auto reach = static_cast<float>(colour.scale.spatial);
  const float width = reach * static_cast<float>(1 << (scales_ - 1 - scale));
  ScaleRule rule;
  rule.hole = hole;
  rule.neighbours = colour.neighbours;
  rule.patch_cutoff = sigma * (scale == 0 ? tuning.fine_patch_cutoff : tuning.coarse_patch_cutoff);
  rule.sample_cutoff = sigma * tuning.sample_cutoff;
  rule.patch_allowance =
      tuning.patch_allowance / static_cast<float>(Square(scale == 0 ? tuning.fine_patch_cutoff
                                                                    : tuning.coarse_patch_cutoff));

  rule.own_weight = (scale == 0 ? tuning.fine_own_weight : tuning.coarse_own_weight) /
                    std::max(reach * reach, 1.0F);
  rule.amount = std::clamp(2 * width - 1, 0.0F, 1.0F);
  if (!colour.twice) return {rule, {}};
  const auto weakened = [&rule](float strength) {
    ScaleRule weaker = rule;
    weaker.patch_cutoff *= strength;
    weaker.sample_cutoff *= strength;
    return weaker;
  };
  return {weakened(tuning.first_pass), weakened(tuning.second_pass)};
}

Tile SpatialFilter::FilterBlock(const Pyramid& pyramid, int scale, const Passes& passes,
                                Block block, Arena& arena) const {
  constexpr int kHalo = ScaleRule::kHalo;
  block.size = InWholeGroups(block.size);
  const Block with_halo = Widened(block, passes.second ? 2 * kHalo : kHalo);
  const Tile result = CarveTile(with_halo.size, arena);
  Arena scratch = arena;
  const Mean& mean = pyramid[scale].mean;
  Tile in = mean.samples.View(with_halo, scratch);
  if (scale + 1 < scales_) {
    const Tile change = pyramid[scale + 1].change.View(Widened(Halved(with_halo), 1), scratch);
    pyramid_kernels_->add_enlarged(in, change.Part(1, 1), result, passes.first.hole, scratch);
    in = result;
  }
  // Each pass uses up one halo.
  Tile out = result;
  const auto run = [&](const ScaleRule& rule, const Block& place) {
    Arena temporary = scratch;
    const Tile deviations = mean.deviations.View(Widened(GroupsOf(place), 1), temporary);
    out = out.Part(kHalo, kHalo, place.size);
    filter_scale_(rule, {in.Part(kHalo, kHalo, place.size), deviations, out}, temporary);
    in = out;
  };
  run(passes.first, Widened(with_halo, -kHalo));
  if (passes.second) run(*passes.second, block);
  return out;
}

void SpatialFilter::Run(const ColourFrame& frame, const PerColour<Colour>& colours,
                        const Destination& to, const SpatialTuning& tuning, uint8_t* spare,
                        Workers& workers) const {
  const Hole hole = frame.HoleWord();
  const auto filters = [&](int c) {
    return colours[c].mean != nullptr && colours[c].scale.Filters();
  };
  Arena planes(spare);
  PerColour<Pyramid> pyramids;
  PerColour<std::array<Passes, kScales>> passes;
  for (int c = 0; c < frame.Colours(); ++c) {
    if (!filters(c)) continue;
    pyramids[c] = Carve(frame.Extent(c), planes);
    pyramids[c][0].mean = *colours[c].mean;
    for (int scale = 0; scale < scales_; ++scale)
      passes[c][scale] = PassesFor(colours[c], scale, c > 0, hole, tuning);
  }
  const auto each_block = [&](int scale, const auto& task) {
    PerPlane<BlockGrid> grids;
    for (int c = 0; c < frame.Colours(); ++c) grids[c] = pyramids[c][scale].change.Blocks();
    RunPass(workers, grids, task);
  };
  const auto filter = [&](int c, int scale, const Block& block, Arena& arena) {
    return FilterBlock(pyramids[c], scale, passes[c][scale], block, arena);
  };

  for (int scale = 1; scale < scales_; ++scale) {
    each_block(scale, [&](int c, const Block& block, Arena arena) {
      const Mean& fine = pyramids[c][scale - 1].mean;
      const Mean& coarse = pyramids[c][scale].mean;
      Halve(*pyramid_kernels_, fine.samples, coarse.samples, block, hole, arena);
      Halve(*pyramid_kernels_, fine.deviations, coarse.deviations, GroupsOf(block), std::nullopt,
            arena);
    });
    MirrorMargins(workers, kColours, [&](int c) { return pyramids[c][scale].mean; });
  }
  for (int scale = scales_ - 1; scale > 0; --scale) {
    each_block(scale, [&](int c, const Block& block, Arena arena) {
      const Scale& own = pyramids[c][scale];
      pyramid_kernels_->subtract(filter(c, scale, block, arena), own.mean.samples.At(block),
                                 own.change.At(block));
    });
    MirrorMargins(workers, kColours, [&](int c) { return pyramids[c][scale].change; });
  }
  RunPass(workers, {frame.Blocks()}, [&](int /*plane*/, const Block& pixels, Arena arena) {
    PerColour<Tile> results;
    for (int c = 0; c < frame.Colours(); ++c) {
      const Block block = frame.BlockOf(c, pixels);
      if (colours[c].mean == nullptr || block.size.height == 0) continue;
      results[c] = filters(c) ? filter(c, 0, block, arena) : colours[c].mean->samples.At(block);
    }
    frame.Store(pixels, results, to, arena);
  });
}

}  // namespace bilateral::denoise
