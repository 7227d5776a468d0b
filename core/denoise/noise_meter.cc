#include "core/denoise/noise_meter.h"

#include <algorithm>
#include <utility>

#include "core/plan/sigmas.h"

namespace bilateral {
namespace {

constexpr int kMostPatches = 128;
constexpr int kSwatchesPerPatch = 2;  // side by side, which fills a cache line

// Every patch of a small plane. In a large one, evenly spaced down and by the golden ratio across.
class Scatter {
 public:
  explicit Scatter(Size plane)
      : width_(plane.width),
        patch_{plane.width >= kSwatchesPerPatch * kSwatch.width
                   ? kSwatchesPerPatch * kSwatch.width
                   : std::min(kSwatch.width, plane.width),
               std::min(kSwatch.height, plane.height)},
        grid_{DivideUp(plane.width, patch_.width), plane.height / patch_.height} {}

  int Count() const { return std::min(static_cast<int>(grid_.Area()), kMostPatches); }

  Block At(int i) const {
    constexpr int kGoldenRatio = 40503;  // of 65536
    const bool all = grid_.Area() <= kMostPatches;
    const int column = all ? i % grid_.width : (i * kGoldenRatio & 0xFFFF) * grid_.width >> 16;
    const int row = all ? i / grid_.width : (2 * i + 1) * grid_.height / (2 * kMostPatches);
    return {column * (width_ - patch_.width) / std::max(grid_.width - 1, 1), row * patch_.height,
            patch_};
  }

 private:
  int width_;
  Size patch_;
  Size grid_;
};

}  // namespace

NoiseMeter::NoiseMeter(const Layout& layout, int plane, SimdTarget target)
    : reader_(layout, plane, target), read_swatch_(SwatchReader(target)) {
  const auto carve = [this](Arena arena) {
    for (Tiles* tiles : {&now_, &before_}) {
      for (int c = 0; c < reader_.Samples().channels; ++c) {
        const Size all = {kSwatchesPerPatch * kSwatch.width * reader_.Samples().per_group[c],
                          kMostPatches * kSwatch.height};
        (*tiles)[c] = {arena.Take<uint16_t>(all.Area()), all.width, all};
      }
    }
    return arena.Used();
  };
  memory_.Resize(carve(Arena()));
  carve(Arena(memory_.Data()));
  readings_.reserve(size_t{kMostPatches} * kSwatchesPerPatch);
}

void NoiseMeter::Forget() {
  rows_before_ = 0;
  surveys_ = {};
}

void NoiseMeter::Measure(const InputRows& rows, int invalid_value) {
  const Packing& packing = reader_.Samples();
  const Scatter scatter({reader_.Groups(), rows.count});
  const Size patch = scatter.At(0).size;
  std::swap(now_, before_);
  for (int i = 0; i < scatter.Count(); ++i) {
    Tiles places;
    for (int c = 0; c < packing.channels; ++c) places[c] = now_[c].Part(0, i * patch.height, patch);
    packing.Unpack(rows, scatter.At(i).x, scatter.At(i).y, patch, places);
  }

  const Size swatch = {std::min(kSwatch.width, patch.width), patch.height};
  for (int c = 0; c < packing.channels; ++c) {
    if (IsCopied(packing.letter[c])) continue;
    readings_.clear();
    for (int y = 0; y < scatter.Count() * patch.height; y += patch.height) {
      for (int x = 0; x < patch.width; x += swatch.width) {
        const Tile before = rows_before_ == rows.count ? before_[c].Part(x, y, swatch) : Tile{};
        readings_.push_back(read_swatch_(now_[c].Part(x, y, swatch), before, invalid_value));
      }
    }
    surveys_[c].Add(Summarise(readings_));
  }
  rows_before_ = rows.count;
}

}  // namespace bilateral
