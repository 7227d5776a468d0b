#include "core/denoise/motion/prediction.h"

#include <algorithm>
#include <cstring>

namespace bilateral::denoise {
namespace {

// From pixels to samples that each `span` some.
Shift InSamples(Shift pixels, Size span, Resampling resampling) {
  const Shift samples = {(pixels.x + span.width / 2) >> Log2(span.width),
                         (pixels.y + span.height / 2) >> Log2(span.height)};
  return resampling == Resampling::kNearest ? samples.Rounded() : samples;
}

}  // namespace

// Resampling would mix holes with samples.
Resampling Prediction::ResamplingOf(int colour) const {
  return frame_->HoleWord() ? Resampling::kNearest : colour == 0 ? luma_ : Resampling::kShort;
}

Shift Prediction::InMiddle(int colour, const Block& block) const {
  const Size span = frame_->Subsampling(colour);
  const int bits = Log2(Field().Side());
  const Shift pixels = Field().Nearest((block.x + block.size.width / 2) * span.width >> bits,
                                       (block.y + block.size.height / 2) * span.height >> bits);
  return InSamples(pixels, span, ResamplingOf(colour));
}

bool Prediction::Rests(int colour, const Block& block) const {
  const Size span = frame_->Subsampling(colour);
  const int bits = Log2(Field().Side());
  const auto blocks = [bits](int start, int length, int span, int count) {
    return Span{std::clamp(start * span >> bits, 0, count - 1),
                std::clamp((start + length - 1) * span >> bits, 0, count - 1)};
  };
  const Span columns = blocks(block.x, block.size.width, span.width, Field().Count().width);
  const Span rows = blocks(block.y, block.size.height, span.height, Field().Count().height);
  int moved = 0;
  for (int row = rows.low; row <= rows.high && moved == 0; ++row) {
    const Shift* shifts = &Field().At(0, row);
    for (int column = columns.low; column <= columns.high; ++column)
      moved |= shifts[column].x | shifts[column].y;
  }
  return moved == 0;
}

void Prediction::Fetch(int colour, const Block& block) const {
  const Shift shift = InMiddle(colour, block);
  const Block source = {block.x + shift.x / Shift::kWhole, block.y + shift.y / Shift::kWhole,
                        block.size};
  (*history_)[colour].samples.Fetch(shift == Shift{} ? source
                                                     : Widened(source, Warp::kMostTaps / 2));
}

void Prediction::Patch(int colour, const Block& patch, const Tile& out, const Arena& arena) const {
  // The source is moved instead, so that the patch is one piece.
  const Shift shift = InMiddle(colour, patch);
  const Shift whole = {shift.x + patch.x * Shift::kWhole, shift.y};
  warp_->Run((*history_)[colour].samples, ResamplingOf(colour),
             {0, patch.y, Log2(Warp::kLargestPiece), &whole, out}, arena);
}

Tile Prediction::Samples(int colour, const Block& block, Arena& arena) const {
  const WorkPlane& source = (*history_)[colour].samples;
  if (Rests(colour, block)) return source.View(block, arena);

  const Tile out = CarveTile({block.size.width, block.size.height + Warp::kLargestPiece / 2}, arena)
                       .Part(0, 0, block.size);
  Arena scratch = arena;
  const Size span = frame_->Subsampling(colour);
  const Resampling resampling = ResamplingOf(colour);
  const Size bits = {Log2(Field().Side() / span.width), Log2(Field().Side() / span.height)};
  const Span columns = {block.x >> bits.width, (block.x + block.size.width - 1) >> bits.width};
  auto* shifts = scratch.Take<Shift>(columns.Count());
  // Row after row of motion blocks, each fetched while the one before is resampled.
  const int rows = std::min(1 << bits.height, Warp::kLargestPiece);
  const int bottom = block.y + block.size.height;
  const auto band = [&](int y) {
    return Block{block.x, y, {block.size.width, std::min((y & -rows) + rows, bottom) - y}};
  };
  for (Block own = band(block.y); own.y < bottom;) {
    const Block next = band(own.y + own.size.height);
    if (next.y < bottom) Fetch(colour, next);
    const Shift* pixels = &Field().Nearest(0, own.y >> bits.height);
    const int last = Field().Count().width - 1;
    for (int column = columns.low; column <= columns.high; ++column)
      shifts[column - columns.low] =
          InSamples(pixels[std::clamp(column, 0, last)], span, resampling);
    warp_->Run(source, resampling,
               {own.x, own.y, bits.width, shifts, out.Part(0, own.y - block.y, own.size)}, scratch);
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
  if (!frame_->HoleWord() &&
      Rests(colour, {kCell * cells.x,
                     kCell * cells.y,
                     {kCell * cells.size.width, kCell * cells.size.height}})) {
    for (int band = 0; band < kBands; ++band) to[band] = history.noise_left[band].At(cells);
    return to;
  }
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

// The cells of the history that a patch takes most from.
Block Prediction::CellsUnder(int colour, const Block& patch) const {
  const Size count = (*history_)[colour].deviations.Extent();
  const Shift shift = InMiddle(colour, patch);
  const auto cell = [](int start, int shift, int count) {
    return std::clamp((start + shift / Shift::kWhole + kCell / 2) >> Log2(kCell), 0, count - 1);
  };
  return {cell(patch.x, shift.x, count.width), cell(patch.y, shift.y, count.height), {2, 2}};
}

void Prediction::FetchPatch(int colour, const Block& patch) const {
  Fetch(colour, patch);
  const Block cells = CellsUnder(colour, patch);
  for (const WorkPlane& band : (*history_)[colour].noise_left)
    band.FetchColumn(cells.x, cells.y, cells.size.height);
}

// The bands are weighted as in white noise.
float Prediction::NoiseLeftIn(int colour, const Block& patch) const {
  const Mean& history = (*history_)[colour];
  const Block cells = CellsUnder(colour, patch);
  int total = 0;
  for (int band = 0; band < kBands; ++band) {
    const Tile left = history.noise_left[band].At(cells);
    total += kBandFrequencies[band] *
             (left.Row(0)[0] + left.Row(0)[1] + left.Row(1)[0] + left.Row(1)[1]);
  }
  return static_cast<float>(total) / (4 * kFrequencies * kWholeShare);
}

Tile Prediction::MayMove(int colour, const Block& cells, Arena& arena) const {
  const Tile out = CarveTile(cells.size, arena);
  const Size span = frame_->Subsampling(colour);
  const StillAreas& still = motion_->Still();
  // A kernel tests whole vectors.
  std::fill_n(out.origin, out.stride * cells.size.height, still.Any() ? 0 : kWholeShare);
  for (int y = 0; still.Any() && y < cells.size.height; ++y) {
    const int row = (cells.y + y) * kCell * span.height >> Log2(StillAreas::kSide);
    const auto column = [&](int x) {
      return std::max(cells.x + x, 0) * kCell * span.width / StillAreas::kSide;
    };
    if (still.Covers({column(0), row, {column(cells.size.width - 1) - column(0) + 1, 1}})) continue;
    for (int x = 0; x < cells.size.width; ++x)
      out.Row(y)[x] = still.Covers({column(x), row, {1, 1}}) ? 0 : kWholeShare;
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
