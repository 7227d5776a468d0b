#include "core/denoise/spatial/spatial_filter.h"

#include <algorithm>
#include <cmath>

namespace bilateral::denoise {
namespace {

// Fixed noise is taken to be partly stripes, whose variance falls by 2 with each scale, not by 4.
constexpr float kFixedFall = 3;
// Colour is smoother than brightness, and gains little from more.
constexpr int kLumaWienerGrids = 8;
constexpr int kChromaWienerGrids = 2;

// The variance on one scale that the cutoffs are multiples of, over the noise's.
float VarianceOnScale(const Spectrum& spectrum, int scale, Neighbours neighbours,
                      const SpatialTuning& tuning) {
  const bool knights = neighbours == Neighbours::kKnights;
  const float rise = 4 * spectrum.Band(scale + 1) / spectrum.Band(scale);
  // Samples two apart differ by the next band as well.
  const float band = spectrum.Band(scale) + (knights ? spectrum.Band(scale + 1) : 0);
  // A band holds 3/4 of the variance of white noise on its scale.
  return band / 0.75F *
         std::pow(rise, scale == 0 && !knights ? tuning.fine_rise_power : tuning.coarse_rise_power);
}

// Where a band is mostly texture, a faint difference is likelier to be texture too.
float Prevalence(const SpatialFilter::Colour& colour, int scale, const SpatialTuning& tuning) {
  // Less texture than the scatter of the estimate cannot be told from none.
  constexpr float kLeastTexture = 0.1F;
  const float texture =
      std::max(colour.noise->prominence[std::min(scale, kMeasuredBands - 1)] - 1, kLeastTexture);
  return std::pow(colour.noise_left / (colour.noise_left + texture), tuning.prevalence_power);
}

ScaleRule Weakened(ScaleRule rule, float strength) {
  rule.patch_cutoff *= strength;
  rule.sample_cutoff *= strength;
  return rule;
}

WienerRule WienerRuleFor(const SpatialFilter::Colour& colour, int grids, float strength,
                         const SpatialTuning& tuning) {
  // The bilateral filter changes no sample by more than this many deviations.
  constexpr float kLargestCorrection = 16;
  constexpr float kLeastPower = 1e-6F;  // the kernel divides by it
  WienerRule rule;
  rule.grids = {grids, 0,
                kLargestCorrection * strength * (colour.largest_deviation + colour.noise->fixed)};
  // Fades out with the finest scale.
  rule.share =
      tuning.wiener_share * static_cast<float>(std::clamp(16 * colour.scale.spatial - 1, 0.0, 1.0));
  rule.changing_variance = static_cast<float>(Square(strength * colour.largest_deviation));
  rule.fixed_variance = static_cast<float>(Square(strength * colour.noise->fixed));
  for (int k = 0; k < kFrequencies; ++k) {
    const float scale = tuning.wiener_noise * strength * strength / DctNormalisation()[k];
    rule.changing[k] = scale * colour.noise->by_frequency[k] *
                       static_cast<float>(Square(colour.largest_deviation));
    rule.fixed[k] = scale * static_cast<float>(Square(colour.noise->fixed)) + kLeastPower;
  }
  return rule;
}

}  // namespace

SpatialFilter::SpatialFilter(SimdTarget target)
    : pyramid_kernels_(&PyramidKernelsFor(target)),
      group_deviations_(GroupDeviationsFor(target)),
      filter_scale_(ScaleFilter(target)),
      wiener_(WienerFilter(target)) {}

void SpatialFilter::Forget() { pyramids_ = {}; }

// quality=fast uses one scale and four neighbours. They are the nearest while the finest band holds
// most of the noise. The dead band keeps the choice from flickering.
Neighbours SpatialFilter::NeighboursFor(const Spectrum& spectrum, Quality quality, bool& blotchy) {
  if (quality != Quality::kFast) return Neighbours::kEight;
  constexpr float kDeadBand = 0.05F;
  blotchy = spectrum.Band(0) / spectrum.Scale(0) < 0.5F + (blotchy ? kDeadBand : -kDeadBand);
  return blotchy ? Neighbours::kKnights : Neighbours::kFour;
}

void SpatialFilter::Plan(int index, const Colour& colour, Quality quality,
                         const SpatialTuning& tuning) {
  Pyramid& pyramid = pyramids_[index];
  const Spectrum& spectrum = colour.noise->spectrum;
  const Neighbours neighbours = NeighboursFor(spectrum, quality, pyramid.blotchy);
  const auto reach = static_cast<float>(colour.scale.spatial);
  const float strength =
      static_cast<float>(colour.scale.range) * (index > 0 ? tuning.chroma_strength : 1);
  pyramid.count = quality == Quality::kFast ? 1 : kScales;
  pyramid.wiener.reset();
  if (quality == Quality::kHigh && !hole_)
    pyramid.wiener =
        WienerRuleFor(colour, index == 0 ? kLumaWienerGrids : kChromaWienerGrids, strength, tuning);

  for (int i = 0; i < pyramid.count; ++i) {
    Scale& scale = pyramid.scales[i];
    const auto steps = static_cast<float>(i);
    const auto changing =
        static_cast<float>(Square(colour.largest_deviation * Prevalence(colour, i, tuning))) *
        VarianceOnScale(spectrum, i, neighbours, tuning);
    const auto fixed =
        static_cast<float>(Square(colour.noise->fixed)) / std::pow(kFixedFall, steps);
    scale.fixed_share = fixed / (changing + fixed);
    const float sigma = std::sqrt(changing + fixed) * strength *
                        (index > 0 ? std::pow(tuning.chroma_growth, steps) : 1) *
                        (pyramid.wiener ? tuning.pilot_strength : 1);
    const float patch_cutoff = i == 0 ? tuning.fine_patch_cutoff : tuning.coarse_patch_cutoff;

    ScaleRule& rule = scale.rule;
    rule.hole = hole_;
    rule.neighbours = neighbours;
    rule.patch_cutoff = sigma * patch_cutoff;
    rule.sample_cutoff = sigma * tuning.sample_cutoff;
    rule.patch_allowance = tuning.patch_allowance / (patch_cutoff * patch_cutoff);
    // A longer reach gives the neighbours more weight. Each halving of it drops the coarsest scale
    // that is left, whatever the quality.
    rule.own_weight = (i == 0 ? tuning.fine_own_weight : tuning.coarse_own_weight) /
                      std::max(reach * reach, 1.0F);
    rule.amount = std::clamp(reach * static_cast<float>(2 << (kScales - 1 - i)) - 1, 0.0F, 1.0F);
    // The time that the mean did not take goes to a second pass.
    scale.second_pass.reset();
    if (!colour.alone || quality == Quality::kFast) continue;
    scale.second_pass = Weakened(rule, tuning.second_pass);
    rule = Weakened(rule, tuning.first_pass);
  }
}

size_t SpatialFilter::Carve(Arena arena) {
  for (Pyramid& pyramid : pyramids_) {
    if (pyramid.mean == nullptr) continue;
    pyramid.scales[0].samples = pyramid.mean->samples;
    Size size = pyramid.mean->samples.Extent();
    for (int i = 1; i < pyramid.count; ++i) {
      size = Halved(size);
      if (i == 1) continue;
      pyramid.scales[i].samples = WorkPlane(size, arena);
      pyramid.scales[i].change = WorkPlane(size, arena);
    }
  }
  return arena.Used();
}

Tile SpatialFilter::Samples(const Pyramid& pyramid, int scale, const Block& block,
                            Arena& arena) const {
  if (scale != 1) return pyramid.scales[scale].samples.View(block, arena);
  const Tile half = CarveTile(block.size, arena);
  Arena scratch = arena;
  pyramid_kernels_->halve(pyramid.mean->samples.View(Doubled(block), scratch), half, hole_);
  return half;
}

Tile SpatialFilter::SecondScaleChange(const Pyramid& pyramid, const Block& block,
                                      Arena& arena) const {
  // Groups lie on the same lattice in every block.
  const Size before = {block.x & (kGroup.width - 1), block.y & (kGroup.height - 1)};
  const Block groups = {block.x - before.width,
                        block.y - before.height,
                        {block.size.width + before.width, block.size.height + before.height}};
  const Tile change = CarveTile(groups.size, arena);
  Arena scratch = arena;
  const auto [filtered, samples] = FilterBlock<false>(pyramid, 1, groups, scratch);
  pyramid_kernels_->subtract(filtered, samples, change);
  return change.Part(before.width, before.height);
}

template <bool kFinest>
std::pair<Tile, Tile> SpatialFilter::FilterBlock(const Pyramid& pyramid, int scale, Block block,
                                                 Arena& arena) const {
  constexpr int kHalo = ScaleRule::kHalo;
  const Scale& own = pyramid.scales[scale];
  block.size = InWholeGroups(block.size);
  const int halo = own.second_pass ? 2 * kHalo : kHalo;
  const Block with_halo = Widened(block, halo);
  const Tile result = CarveTile(with_halo.size, arena);
  const Tile samples = Samples(pyramid, scale, with_halo, arena);
  Arena scratch = arena;
  Tile in = samples;
  if (scale + 1 < pyramid.count) {
    const Block coarser = Widened(Halved(with_halo), 1);
    Tile change;
    if constexpr (kFinest) {
      change = SecondScaleChange(pyramid, coarser, scratch);
    } else {
      change = pyramid.scales[scale + 1].change.View(coarser, scratch);
    }
    pyramid_kernels_->add_enlarged(in, change.Part(1, 1), result, hole_, scratch);
    in = result;
  }
  // Each pass uses up one halo.
  Tile out = result;
  const auto run = [&](const ScaleRule& rule, const Block& place) {
    Arena temporary = scratch;
    const Tile deviations = group_deviations_(*pyramid.mean, scale, own.fixed_share,
                                              Widened(GroupsOf(place), 1), temporary);
    out = out.Part(kHalo, kHalo, place.size);
    filter_scale_(rule, {in.Part(kHalo, kHalo, place.size), deviations, out}, temporary);
    in = out;
  };
  run(own.rule, Widened(with_halo, -kHalo));
  if (own.second_pass) run(*own.second_pass, block);
  return {out, samples.Part(halo, halo, block.size)};
}

void SpatialFilter::Prepare(const PerColour<Colour>& colours, Quality quality, Hole hole,
                            const SpatialTuning& tuning, Workers& workers) {
  hole_ = hole;
  int scales = 0;
  for (int c = 0; c < kColours; ++c) {
    pyramids_[c].mean = colours[c].mean;
    pyramids_[c].count = 0;
    if (colours[c].mean != nullptr) Plan(c, colours[c], quality, tuning);
    scales = std::max(scales, pyramids_[c].count);
  }
  memory_.Resize(std::max(Carve(Arena()), memory_.Size()));
  Carve(memory_.AsArena());

  // Calls task(pyramid, block, arena) for the blocks of a scale, and mirrors the plane that it
  // filled.
  const auto fill = [&](int scale, WorkPlane Scale::*plane, Size block, const auto& task) {
    PerPlane<BlockGrid> grids;
    PerColour<WorkPlane> planes;
    for (int c = 0; c < kColours; ++c) {
      if (pyramids_[c].count > scale) planes[c] = pyramids_[c].scales[scale].*plane;
      grids[c] = {planes[c].Extent(), block};
    }
    RunPass(workers, grids,
            [&](int c, const Block& own, Arena arena) { task(pyramids_[c], own, arena); });
    MirrorMargins(workers, kColours, [&](int c) { return planes[c]; });
  };
  for (int scale = 2; scale < scales; ++scale) {
    fill(scale, &Scale::samples, Halved(Halved(kLongBlock)),
         [&](const Pyramid& pyramid, const Block& block, Arena arena) {
           const Tile coarse = pyramid.scales[scale].samples.At(block);
           if (scale > 2)
             return pyramid_kernels_->halve(Samples(pyramid, scale - 1, Doubled(block), arena),
                                            coarse, hole_);
           const Tile fine = Samples(pyramid, 0, Doubled(Doubled(block)), arena);
           pyramid_kernels_->quarter(fine, coarse, hole_, arena);
         });
  }
  for (int scale = scales - 1; scale > 1; --scale) {
    fill(scale, &Scale::change, kBlock,
         [&](const Pyramid& pyramid, const Block& block, Arena arena) {
           const auto [after, before] = FilterBlock<false>(pyramid, scale, block, arena);
           pyramid_kernels_->subtract(after, before, pyramid.scales[scale].change.At(block));
         });
  }
}

Tile SpatialFilter::Filtered(int colour, const Block& block, Arena& arena) const {
  const Pyramid& pyramid = pyramids_[colour];
  if (!pyramid.wiener) return FilterBlock<true>(pyramid, 0, block, arena).first;

  WienerBlock work;
  work.out = CarveTile(block.size, arena);
  Arena scratch = arena;
  const auto [pilot, mean] = FilterBlock<true>(pyramid, 0, Widened(block, kCell), scratch);
  work.pilot = pilot.Part(kCell, kCell);
  const Tile removed = CarveTile(mean.size, scratch);
  pyramid_kernels_->subtract(mean, pilot, removed);
  work.removed = removed.Part(kCell, kCell);
  work.deviations = pyramid.mean->deviations.At(CellsOf(block));
  for (int band = 0; band < kBands; ++band)
    work.noise_left[band] = pyramid.mean->noise_left[band].At(CellsOf(block));
  wiener_(*pyramid.wiener, work, scratch);
  return work.out;
}

}  // namespace bilateral::denoise
