#include "core/denoise/motion/prediction.h"

#include <algorithm>

namespace bilateral::denoise {
namespace {

// Each cell takes the noise left in the nearest cell at the other end of its motion vector.
void PredictNoiseLeft(const Mean& history, Size subsampling, const MotionField& motion,
                      const Block& cells, const Mean& predicted) {
  const Block all = {0, 0, history.noise_left[0].Extent()};
  const Size span = {kCell * subsampling.width, kCell * subsampling.height};
  const Size bits = {Log2(span.width) + Shift::kBits, Log2(span.height) + Shift::kBits};
  const int side_bits = Log2(motion.Side());
  const auto source = [](int cell, int shift, int bits, int count) {
    return std::clamp(cell + ((shift + (1 << (bits - 1))) >> bits), 0, count - 1);
  };
  std::array<Tile, kBands> from;
  std::array<Tile, kBands> to;
  for (int band = 0; band < kBands; ++band) {
    from[band] = history.noise_left[band].At(all);
    to[band] = predicted.noise_left[band].At(all);
  }
  for (int y = cells.y; y < cells.y + cells.size.height; ++y) {
    for (int x = cells.x; x < cells.x + cells.size.width; ++x) {
      const Shift shift = motion.Nearest(x * span.width >> side_bits, y * span.height >> side_bits);
      const int column = source(x, shift.x, bits.width, all.size.width);
      const int row = source(y, shift.y, bits.height, all.size.height);
#pragma GCC unroll 3
      for (int band = 0; band < kBands; ++band) to[band].Row(y)[x] = from[band].Row(row)[column];
    }
  }
}

// A sample whose history is a hole starts again with all of its noise.
void CountHoles(const Mean& predicted, const Block& block, uint16_t hole) {
  const Tile samples = predicted.samples.At(block);
  const Block cells = CellsOf(block);
  for (int y = 0; y < cells.size.height; ++y) {
    const int rows = std::min(kCell, block.size.height - kCell * y);
    for (int x = 0; x < cells.size.width; ++x) {
      const int columns = std::min(kCell, block.size.width - kCell * x);
      int holes = 0;
      for (int row = 0; row < rows; ++row) {
        const uint16_t* first = samples.Row(kCell * y + row) + kCell * x;
        holes += static_cast<int>(std::count(first, first + columns, hole));
      }
      for (const WorkPlane& band : predicted.noise_left) {
        uint16_t& left = band.At(cells).Row(y)[x];
        left = static_cast<uint16_t>(left + (kWholeShare - left) * holes / (rows * columns));
      }
    }
  }
}

}  // namespace

void Predict(const ColourFrame& frame, const Means& history, const MotionField& motion,
             const Warp& warp, Resampling luma, const Means& predicted, Workers& workers) {
  const Hole hole = frame.HoleWord();
  RunPass(workers, {frame.Blocks()}, [&](int /*plane*/, const Block& pixels, Arena arena) {
    for (int c = 0; c < frame.Colours(); ++c) {
      const Block block = frame.BlockOf(c, pixels);
      if (block.size.height <= 0) continue;
      // Resampling would mix holes with samples.
      const Resampling resampling = hole     ? Resampling::kNearest
                                    : c == 0 ? luma
                                             : Resampling::kShort;
      warp.Run(history[c].samples, frame.Subsampling(c), motion, resampling, block,
               predicted[c].samples.At(block), arena);
      PredictNoiseLeft(history[c], frame.Subsampling(c), motion, CellsOf(block), predicted[c]);
      if (hole) CountHoles(predicted[c], block, static_cast<uint16_t>(*hole));
    }
  });
  MirrorMargins(workers, frame.Colours(), [&](int c) { return predicted[c]; });
}

}  // namespace bilateral::denoise
