#include "core/denoise/temporal/temporal_filter.h"

#include <algorithm>

namespace bilateral::denoise {
namespace {

void Restart(const TemporalBlock& block) {
  for (int y = 0; y < block.mean.size.height; ++y)
    std::copy_n(block.picture.Row(y), block.mean.size.width, block.mean.Row(y));
  const float scale = kWholeShare / block.largest_noise;
  const Size groups = block.noise_left.size;
  for (int y = 0; y < groups.height; ++y) {
    std::fill_n(block.noise_left.Row(y), groups.width, kWholeShare);
    std::transform(block.noise[y], block.noise[y] + groups.width, block.deviations.Row(y),
                   [scale](float deviation) { return static_cast<uint16_t>(deviation * scale); });
  }
}

}  // namespace

void TemporalFilter::Run(const ColourFrame& frame, const History& history,
                         const PerColour<Colour>& colours, const PerColour<Mean>& means,
                         Workers& workers) const {
  constexpr Size kHalo = TemporalRule::kHalo;
  RunPass(workers, {frame.Blocks()}, [&](int /*plane*/, const Block& pixels, Arena arena) {
    const PerColour<Tile> pictures = frame.Load({0, frame.Colours() - 1}, pixels, kHalo, arena);
    for (int c = 0; c < frame.Colours(); ++c) {
      Block block = frame.BlockOf(c, pixels);
      if (block.size.height == 0) continue;
      block.size = InWholeGroups(block.size);
      const Block groups = GroupsOf(block);
      const Size span = frame.Subsampling(c);
      Arena scratch = arena;
      const NoiseMap& noise = *colours[c].noise;
      TemporalBlock work = {pictures[c].Part(0, 0, block.size),
                            {},
                            {},
                            noise.Of(groups, GroupSpan(span), scratch),
                            noise.Largest(),
                            means[c].samples.At(block),
                            means[c].noise_left.At(groups),
                            means[c].deviations.At(groups)};
      if (!colours[c].rule) {
        Restart(work);
        continue;
      }

      const Mean& before = (*history.means)[c];
      const Block with_halo = {block.x - kHalo.width, block.y - kHalo.height,
                               work.picture.Widened(kHalo).size};
      const Tile predicted = CarveTile(with_halo.size, scratch);
      work.predicted = predicted.Part(kHalo.width, kHalo.height, block.size);
      work.predicted_noise_left = CarveTile(groups.size, scratch);
      history.warp->Run(before.samples, span, *history.motion, history.resampling[c], with_halo,
                        predicted, scratch);
      history.warp->Run(before.noise_left, GroupSpan(span), *history.motion, Resampling::kNearest,
                        groups, work.predicted_noise_left, scratch);
      average_(*colours[c].rule, work, scratch);
    }
  });
  MirrorMargins(workers, frame.Colours(), [&](int c) { return means[c]; });
}

}  // namespace bilateral::denoise
