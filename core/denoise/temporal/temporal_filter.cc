#include "core/denoise/temporal/temporal_filter.h"

#include <algorithm>
#include <cmath>

namespace bilateral::denoise {
namespace {

// No coefficient is corrected by more than about four deviations, and 64 of them add up to 8 times
// that.
constexpr float kLargestCorrection = 32;
// Even a repeated picture counts a little, so that the history cannot go stale.
constexpr float kLeastNovelty = 0.25F;

struct Effort {
  int grids;
  bool reads_detail;
};

// Colour is smoother than brightness, and gains little from more.
Effort EffortFor(Quality quality, int colour) {
  if (quality == Quality::kHigh) return {colour == 0 ? 4 : 2, colour == 0};
  return quality == Quality::kNormal && colour == 0 ? Effort{2, true} : Effort{1, false};
}

MergeRule RuleFor(const TemporalFilter::Colour& colour, int grids, unsigned turn, Hole hole,
                  const TemporalTuning& tuning) {
  const NoiseProfile& noise = *colour.noise;
  MergeRule rule;
  rule.largest_deviation = colour.map->Largest() * static_cast<float>(colour.tolerance);
  rule.grids = {grids, turn, kLargestCorrection * rule.largest_deviation};
  rule.hole = hole;
  rule.novelty = noise.novelty;
  rule.least_weight = std::max(noise.novelty, kLeastNovelty) / static_cast<float>(colour.length);
  rule.least_noise_left = noise.louder ? 1 : 0;
  rule.tuning = tuning;
  for (int k = 0; k < kFrequencies; ++k) {
    const int down = k / kCell;
    const auto tendency = static_cast<float>(
        std::pow(std::hypot(k % kCell, down) / (kCell / 2.0), tuning.detail_power));
    const float to_orthonormal = std::sqrt(DctNormalisation()[k] / noise.by_frequency[k]);
    rule.to_power[k] = EightWords::Of(kWholeShare * to_orthonormal * std::sqrt(PowerScale(tuning)) /
                                      kResidualScale);
    rule.to_detail[k] = EightWords::Of(kWholeShare * to_orthonormal *
                                       std::sqrt(kDetailScale * tendency) / kHistoryScale);
    rule.detail_noise[k] = EightWords::Of(kDetailScale * tuning.detail_floor * tendency);
  }
  return rule;
}

void Copy(const Tile& from, const Tile& to) {
  for (int y = 0; y < to.size.height; ++y) std::copy_n(from.Row(y), to.size.width, to.Row(y));
}

void Restart(const MergeBlock& block) {
  Copy(block.picture, block.mean);
  for (const Tile& band : block.noise_left) {
    for (int y = 0; y < band.size.height; ++y)
      std::fill_n(band.Row(y), band.size.width, kWholeShare);
  }
}

// The samples that the DCTs of some grid read, counted from a cell left of and above the block.
Block Reach(const DctGrids& grids, Size size) {
  Size before;
  Size end = size;
  for (int i = 0; i < grids.count; ++i) {
    const auto [x, y] = grids.offsets[i];
    before = {std::max(before.width, x), std::max(before.height, y)};
    end = {std::max(end.width, RoundUp(size.width + x, kCell) - x),
           std::max(end.height, RoundUp(size.height + y, kCell) - y)};
  }
  return {kCell - before.width,
          kCell - before.height,
          {before.width + end.width, before.height + end.height}};
}

}  // namespace

void TemporalFilter::MergeColour(const MergeRule& rule, const Histories& histories, int colour,
                                 const ResidualRule& residual_rule, bool reads_detail,
                                 const Block& block, MergeBlock work, Arena arena) const {
  const Block cells = Widened(CellsOf(block), 1);
  const Size size = {kCell * cells.size.width, kCell * cells.size.height};
  const auto inside = [](const Tile& tile, int halo) { return tile.Part(halo, halo); };
  ResidualBlock sides;
  sides.area = Reach(rule.grids, block.size);
  sides.picture = inside(work.picture, -kCell);
  sides.deviations = inside(work.deviations, -1);
  sides.limits = CarveTile(size, arena);
  sides.has_limits = arena.Take<bool>(cells.size.height);
  work.limits = inside(sides.limits, kCell);
  work.has_limits = sides.has_limits + 1;
  work.history_count = histories.count;
  // Holes are counted in whole cells.
  const Block read = Widened(sides.area, 1);
  const Block predicted = {block.x - kCell + read.x, block.y - kCell + read.y,
                           rule.hole ? Size{size.width - read.x, size.height - read.y} : read.size};
  for (int i = 0; i < histories.count; ++i) {
    const Prediction& prediction = *histories.each[i].prediction;
    MergeBlock::History& history = work.histories[i];
    sides.predicted = prediction.Samples(colour, predicted, arena).Part(-read.x, -read.y);
    sides.residual = CarveTile(size, arena);
    sides.second = i > 0;
    history.predicted = sides.predicted.Part(kCell, kCell, block.size);
    history.residual = inside(sides.residual, kCell);
    history.noise_left = prediction.NoiseLeft(colour, cells, arena);
    sides.noise_left = history.noise_left[0];
    for (Tile& band : history.noise_left) band = inside(band, 1);
    if (rule.hole) CountHoles(history.predicted, *rule.hole, history.noise_left);
    if (reads_detail) history.may_move = inside(prediction.MayMove(colour, cells, arena), 1);
    ResidualRule own = residual_rule;
    own.exposure = histories.each[i].exposure[colour];
    take_residual_(own, sides, arena);
  }
  merge_(rule, work, arena);
}

void TemporalFilter::Run(const ColourFrame& frame, const Histories& histories,
                         const PerColour<Colour>& colours, Quality quality, unsigned turn,
                         const TemporalTuning& tuning, const Means& means, Workers& workers) const {
  const Hole hole = frame.HoleWord();
  const auto merges = [&](int c) { return histories.count > 0 && colours[c].length > 1; };
  PerColour<MergeRule> rules;
  PerColour<ResidualRule> residual_rules;
  for (int c = 0; c < frame.Colours(); ++c) {
    if (!merges(c)) continue;
    rules[c] = RuleFor(colours[c], EffortFor(quality, c).grids, turn, hole, tuning);
    const Spectrum& spectrum = colours[c].noise->spectrum;
    const float deviation = rules[c].largest_deviation * std::sqrt(spectrum.Scale(0));
    residual_rules[c] = {
        {},
        hole,
        tuning.line_cutoff * std::pow(spectrum.GrainArea(), tuning.line_grain_power) * deviation,
        tuning.line_floor_share,
        tuning.line_excess,
        tuning.defect_peak};
  }
  RunPass(workers, {frame.Blocks(kWideBlock)},
          [&](int /*plane*/, const Block& pixels, Arena arena) {
            const PerColour<Tile> pictures =
                frame.Load({0, frame.Colours() - 1}, pixels, {kCell, kCell}, arena);
            for (int c = 0; c < frame.Colours(); ++c) {
              const Block block = frame.BlockOf(c, pixels);
              if (block.size.height <= 0) continue;
              const Block cells = CellsOf(block);
              Arena scratch = arena;
              MergeBlock work;
              work.picture = pictures[c];
              work.deviations =
                  colours[c].map->Of(Widened(cells, 1), frame.Subsampling(c), scratch).Part(1, 1);
              work.mean = means[c].samples.At(block);
              for (int band = 0; band < kBands; ++band)
                work.noise_left[band] = means[c].noise_left[band].At(cells);
              Copy(work.deviations, means[c].deviations.At(cells));
              merges(c) ? MergeColour(rules[c], histories, c, residual_rules[c],
                                      EffortFor(quality, c).reads_detail, block, work, scratch)
                        : Restart(work);
            }
          });
  MirrorMargins(workers, frame.Colours(), [&](int c) { return means[c]; });
}

}  // namespace bilateral::denoise
