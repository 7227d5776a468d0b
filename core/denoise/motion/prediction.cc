#include "core/denoise/motion/prediction.h"

#include <algorithm>
#include <cstring>

namespace bilateral::denoise {

void Prediction::Fetch(int colour, const Block& block) const {
  const Size span = frame_->Subsampling(colour);
  const Shift shift =
      Field().Nearest((block.x + block.size.width / 2) * span.width / Field().Side(),
                      (block.y + block.size.height / 2) * span.height / Field().Side());
  const Block source = {block.x + shift.x / (span.width * Shift::kWhole),
                        block.y + shift.y / (span.height * Shift::kWhole), block.size};
  (*history_)[colour].samples.Fetch(shift == Shift{} ? source
                                                     : Widened(source, Warp::kMostTaps / 2));
}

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
  // Row after row of motion blocks, each fetched while the one before is resampled.
  const int rows = std::max(Field().Side() / span.height, 1);
  const int bottom = block.y + block.size.height;
  const auto band = [&](int y) {
    return Block{block.x, y, {block.size.width, std::min((y & -rows) + rows, bottom) - y}};
  };
  for (Block own = band(block.y); own.y < bottom;) {
    const Block next = band(own.y + own.size.height);
    if (next.y < bottom && block.size.width > kTileAlignment) Fetch(colour, next);
    warp_->Run(source, span, Field(), resampling, own, out.Part(0, own.y - block.y), arena);
    own = next;
  }
  return out;
}

// It is taken from the nearest cells at the other end of the motion vectors.
std::array<Tile, kBands> Prediction::NoiseLeft(int colour, const Block& cells, Arena& arena) const {
  const Mean& history = (*history_)[colour];
  const Size count = history.deviations.Extent();
  const Size subsampling = frame_->Subsampling(colour);
  const Size bits = {Log2(kCell * subsampling.width), Log2(kCell * subsampling.height)};
  const int side_bits = Log2(Field().Side());
  const auto in_cells = [](int shift, int bits) {
    return ((shift >> (bits + Shift::kBits - 1)) + 1) >> 1;
  };
  std::array<Tile, kBands> from;
  std::array<Tile, kBands> to;
  for (int band = 0; band < kBands; ++band) {
    from[band] = history.noise_left[band].At({0, 0, count});
    to[band] = CarveTile(cells.size, arena);
  }
  const int last = Field().Count().width - 1;
  for (int y = 0; y < cells.size.height; ++y) {
    const int row = std::clamp(cells.y + y, 0, count.height - 1);
    const Shift* shifts = &Field().Nearest(0, row << bits.height >> side_bits);
    // Cells are copied in runs of kRun, by the vector in the middle of each.
    constexpr int kRun = 4;
    for (int x = 0, next = 0; x < cells.size.width; x = next) {
      const int first = (cells.x + x) & -kRun;
      next = first + kRun - cells.x;
      const Shift shift =
          shifts[std::min(std::max(first + kRun / 2, 0) << bits.width >> side_bits, last)];
      const ptrdiff_t at =
          std::clamp(row + in_cells(shift.y, bits.height), 0, count.height - 1) * from[0].stride +
          std::clamp(cells.x + x + in_cells(shift.x, bits.width), -1, count.width);
#pragma GCC unroll 3
      for (int band = 0; band < kBands; ++band)
        std::memcpy(to[band].Row(y) + x, from[band].origin + at, kRun * sizeof(uint16_t));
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
