#include "core/denoise/motion/prediction.h"

#include <algorithm>

namespace bilateral::denoise {

Tile Prediction::Samples(int colour, const Block& block, Arena& arena) const {
  const WorkPlane& source = (*history_)[colour].samples;
  const Size span = frame_->Subsampling(colour);
  const int bits = Log2(Field().Side());
  bool rests = true;
  for (int row = block.y * span.height >> bits;
       rests && row <= (block.y + block.size.height - 1) * span.height >> bits; ++row) {
    for (int column = block.x * span.width >> bits;
         column <= (block.x + block.size.width - 1) * span.width >> bits; ++column)
      rests = rests && Field().Nearest(column, row) == Shift{};
  }
  if (rests) return source.View(block, arena);

  const Tile out = CarveTile(block.size, arena);
  // Resampling would mix holes with samples.
  const Resampling resampling = frame_->HoleWord() ? Resampling::kNearest
                                : colour == 0      ? luma_
                                                   : Resampling::kShort;
  warp_->Run(source, span, Field(), resampling, block, out, arena);
  return out;
}

// Each cell takes the nearest cell at the other end of its motion vector.
std::array<Tile, kBands> Prediction::NoiseLeft(int colour, const Block& cells, Arena& arena) const {
  const Mean& history = (*history_)[colour];
  const Size count = history.deviations.Extent();
  const Size subsampling = frame_->Subsampling(colour);
  const Size bits = {Log2(kCell * subsampling.width), Log2(kCell * subsampling.height)};
  const int side_bits = Log2(Field().Side());
  const auto source = [](int cell, int shift, int bits, int count) {
    return std::clamp(cell + (((shift >> (bits + Shift::kBits - 1)) + 1) >> 1), 0, count - 1);
  };
  std::array<Tile, kBands> from;
  std::array<Tile, kBands> to;
  for (int band = 0; band < kBands; ++band) {
    from[band] = history.noise_left[band].At({0, 0, count});
    to[band] = CarveTile(cells.size, arena);
  }
  for (int y = 0; y < cells.size.height; ++y) {
    const int row = std::clamp(cells.y + y, 0, count.height - 1);
    const Shift* shifts = &Field().Nearest(0, row << bits.height >> side_bits);
    const int last = Field().Count().width - 1;
    for (int x = 0; x < cells.size.width; ++x) {
      const int column = std::max(cells.x + x, 0);
      const Shift shift = shifts[std::min(column << bits.width >> side_bits, last)];
      const ptrdiff_t at = source(row, shift.y, bits.height, count.height) * from[0].stride +
                           source(column, shift.x, bits.width, count.width);
#pragma GCC unroll 3
      for (int band = 0; band < kBands; ++band) to[band].Row(y)[x] = from[band].origin[at];
    }
  }
  return to;
}

Tile Prediction::MayMove(int colour, const Block& cells, Arena& arena) const {
  const Tile out = CarveTile(cells.size, arena);
  const Size span = {kCell * frame_->Subsampling(colour).width,
                     kCell * frame_->Subsampling(colour).height};
  const StillAreas& still = motion_->Still();
  for (int y = 0; y < cells.size.height; ++y) {
    // A kernel tests whole vectors.
    std::fill_n(out.Row(y), out.stride, still.Any() ? 0 : kWholeShare);
    for (int x = 0; still.Any() && x < cells.size.width; ++x) {
      if (!still.Unchanged((cells.x + x) * span.width, (cells.y + y) * span.height))
        out.Row(y)[x] = kWholeShare;
    }
  }
  return out;
}

void CountHoles(const Tile& samples, int16_t hole, const std::array<Tile, kBands>& noise_left) {
  const Size cells = CellsOf(samples.size);
  for (int y = 0; y < cells.height; ++y) {
    for (int x = 0; x < cells.width; ++x) {
      int holes = 0;
      for (int row = 0; row < kCell; ++row) {
        const uint16_t* first = samples.Row(kCell * y + row) + kCell * x;
        holes += static_cast<int>(std::count(first, first + kCell, static_cast<uint16_t>(hole)));
      }
      for (const Tile& band : noise_left) {
        uint16_t& left = band.Row(y)[x];
        left = static_cast<uint16_t>(left + (kWholeShare - left) * holes / kFrequencies);
      }
    }
  }
}

}  // namespace bilateral::denoise
