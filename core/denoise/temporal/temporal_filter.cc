#include "core/denoise/temporal/temporal_filter.h"

#include <algorithm>
#include <cmath>

namespace bilateral::denoise {
namespace {

// Noise exceeds this many deviations in one sample of 2000.
constexpr float kLeastDefect = 3.5F;
// No coefficient is corrected by more than about four deviations, and 64 of them add up to 8 times
// that.
constexpr float kLargestCorrection = 32;
// Even a repeated picture counts a little, so that the history cannot go stale.
constexpr float kLeastNovelty = 0.25F;

MergeRule RuleFor(const TemporalFilter::Colour& colour, TemporalFilter::Effort effort, Hole hole,
                  const TemporalTuning& tuning) {
  const NoiseProfile& noise = *colour.noise;
  MergeRule rule;
  rule.largest_deviation = colour.map->Largest() * static_cast<float>(colour.tolerance);
  rule.grids = {effort.grids, effort.turn, kLargestCorrection * rule.largest_deviation};
  rule.hole = hole;
  rule.novelty = noise.novelty;
  rule.least_weight = std::max(noise.novelty, kLeastNovelty) / static_cast<float>(colour.length);
  rule.least_noise_left = noise.louder ? 1 : 0;
  rule.pair_cutoff = tuning.pair_cutoff *
                     std::pow(noise.spectrum.GrainArea(), tuning.pair_grain_power) *
                     rule.largest_deviation * std::sqrt(noise.spectrum.Scale(0));
  rule.tuning = tuning;
  for (int k = 0; k < kFrequencies; ++k) {
    const int down = k / kCell;
    const auto tendency = static_cast<float>(
        std::pow(std::hypot(k % kCell, down) / (kCell / 2.0), tuning.detail_power));
    rule.to_power[k] = DctNormalisation()[k] /
                       (noise.by_frequency[k] * static_cast<float>(Square(rule.largest_deviation)));
    rule.to_detail[k] = rule.to_power[k] * tendency;
    rule.detail_noise[k] = tuning.detail_floor * tendency;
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

// The samples of a block that the DCTs of some grid read.
Block Reach(const DctGrids& grids, Size size) {
  Block reach = {0, 0, size};
  Size end = size;
  for (int i = 0; i < grids.count; ++i) {
    const auto [x, y] = grids.offsets[i];
    reach.x = std::min(reach.x, -x);
    reach.y = std::min(reach.y, -y);
    end = {std::max(end.width, RoundUp(size.width + x, kCell) - x),
           std::max(end.height, RoundUp(size.height + y, kCell) - y)};
  }
  reach.size = {end.width - reach.x, end.height - reach.y};
  return reach;
}

}  // namespace

void TemporalFilter::Run(const ColourFrame& frame, const Histories& histories,
                         const PerColour<Colour>& colours, Effort effort,
                         const TemporalTuning& tuning, const Means& means, Workers& workers) const {
  const Hole hole = frame.HoleWord();
  const auto merges = [&](int c) { return histories.count > 0 && colours[c].length > 1; };
  PerColour<MergeRule> rules;
  for (int c = 0; c < frame.Colours(); ++c) {
    if (merges(c)) rules[c] = RuleFor(colours[c], effort, hole, tuning);
  }
  // The search for defects reads one sample further.
  constexpr int kHalo = DctGrids::kHalo + 1;
  RunPass(workers, {frame.Blocks(kWideBlock)},
          [&](int /*plane*/, const Block& pixels, Arena arena) {
            const PerColour<Tile> pictures =
                frame.Load({0, frame.Colours() - 1}, pixels, {kHalo, kHalo}, arena);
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
              if (!merges(c)) {
                Restart(work);
                continue;
              }

              const Block reach = Reach(rules[c].grids, block.size);
              work.history_count = histories.count;
              for (int i = 0; i < histories.count; ++i) {
                const Mean& predicted = (*histories.each[i].predicted)[c];
                MergeBlock::History& history = work.histories[i];
                history.predicted = predicted.samples.At(block);
                history.residual =
                    CarveTile(Widened(block, 2 * kHalo).size, scratch).Part(kHalo, kHalo);
                for (int band = 0; band < kBands; ++band)
                  history.noise_left[band] = predicted.noise_left[band].At(cells);
                const ResidualRule rule = {histories.each[i].exposure[c], hole,
                                           i == 0 ? kLeastDefect * colours[c].noise->typical : 0};
                const auto part = [&reach](const Tile& tile) {
                  return tile.Part(reach.x, reach.y, reach.size);
                };
                take_residual_(rule, part(work.picture), part(history.predicted),
                               part(history.residual), scratch);
              }
              merge_(rules[c], work, scratch);
            }
          });
  MirrorMargins(workers, frame.Colours(), [&](int c) { return means[c]; });
}

}  // namespace bilateral::denoise
