// The mean over time of one colour, and how much noise it still holds.
#ifndef BILATERAL_CORE_DENOISE_PLANES_MEAN_H_
#define BILATERAL_CORE_DENOISE_PLANES_MEAN_H_

#include "core/denoise/planes/work_plane.h"

namespace bilateral::denoise {

// Noise is tracked for each cell of 8x8 samples, which is also the size of the DCT.
constexpr int kCell = 8;
constexpr int kFrequencies = kCell * kCell;
// Indexed by 8 times the vertical frequency, plus the horizontal one.
using PerFrequency = std::array<float, kFrequencies>;

// Band 0 is what halving the picture removes, band 1 what halving it again removes, and band 2 the
// rest.
constexpr int kBands = 3;
constexpr int BandOf(int frequency) {
  const int highest = std::max(frequency / kCell, frequency % kCell);
  return highest >= 4 ? 0 : highest >= 2 ? 1 : 2;
}
// That of the vertical frequency `v`, in a column that starts with `first_band`.
constexpr int BandIn(int first_band, int v) { return std::min(first_band, BandOf(kCell * v)); }
constexpr std::array<int, kBands> kBandFrequencies = {48, 12, 4};

inline Size CellsOf(Size size) {
  return {DivideUp(size.width, kCell), DivideUp(size.height, kCell)};
}
inline Block CellsOf(const Block& block) {
  return {block.x / kCell, block.y / kCell, CellsOf(block.size)};
}

struct Mean {
  Mean() = default;
  Mean(Size size, Arena& arena) : samples(size, arena), deviations(CellsOf(size), arena) {
    for (WorkPlane& band : noise_left) band = WorkPlane(CellsOf(size), arena);
  }

  void MirrorMargins() const {
    samples.MirrorMargins();
    deviations.MirrorMargins();
    for (const WorkPlane& band : noise_left) band.MirrorMargins();
  }

  WorkPlane samples;
  // For each cell, the deviation of one picture's noise, as a share of NoiseMap::Largest().
  WorkPlane deviations;
  // For each band and cell, the share of that noise's variance that is left.
  std::array<WorkPlane, kBands> noise_left;
};

// A Mean for each colour, with their memory.
class Means {
 public:
  // Colours that the picture lacks have no size.
  explicit Means(const PerColour<Size>& sizes) {
    const auto carve = [&](Arena arena) {
      for (int c = 0; c < kColours && sizes[c].width > 0; ++c) colours_[c] = Mean(sizes[c], arena);
      return arena.Used();
    };
    memory_.Resize(carve(Arena()));
    carve(memory_.AsArena());
  }

  const Mean& operator[](int colour) const { return colours_[colour]; }
  size_t Bytes() const { return memory_.Size(); }

 private:
  Buffer memory_;
  PerColour<Mean> colours_;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_PLANES_MEAN_H_
