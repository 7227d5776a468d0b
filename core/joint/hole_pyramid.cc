#include "core/joint/hole_pyramid.h"

#include <atomic>

namespace bilateral {
namespace {

class StoredColours final : public ColourSource {
 public:
  explicit StoredColours(const ColourPlanes& planes) : planes_(planes) {}

  ColourBlock Read(const Block& block, Arena) const override {
    return {{planes_[0].Row(block.y) + block.x, planes_[1].Row(block.y) + block.x,
             planes_[2].Row(block.y) + block.x},
            planes_[0].Stride()};
  }

 private:
  const ColourPlanes& planes_;
};

}  // namespace

HolePyramid::HolePyramid(FitKind kind, Size size, SimdTarget target)
    : kernels_(SampleKernelsFor(target)) {
  while (size.Area() > 1) {
    const Size half = {DivideUp(size.width, 2), DivideUp(size.height, 2)};
    scales_.push_back({SamplePlanes(half), Upsampler(kind, half, size, {1, 1}, target)});
    size = half;
  }
}

// Returns whether any hole is left.
bool HolePyramid::Halve(const Samples& finer, SamplePlanes& half, Workers& workers) const {
  std::atomic<bool> has_holes = false;
  ForEachRow(workers, half.values.Extent(), [&](int y, int) {
    if (kernels_.halve(finer, y, half)) has_holes = true;
  });
  return has_holes;
}

void HolePyramid::FillFrom(const Scale& scale, FloatPlane& values, FloatPlane& confidence,
                           const ColourPlanes& colours, int peak, Workers& workers) const {
  const auto fill_block = [&](const Block& block, const Tile& filled) {
    for (int j = 0; j < block.size.height; ++j) {
      kernels_.fill_holes(filled.Row(j), block.size.width, values.Row(block.y + j) + block.x,
                          confidence.Row(block.y + j) + block.x);
    }
  };
  scale.to_finer.Run(scale.samples.ForReading(), StoredColours(colours), peak, -1, workers,
                     fill_block);
  for (int y = 0; y < values.Extent().height; ++y) {
    values.FillBorders(y);
    confidence.FillBorders(y);
  }
}

void HolePyramid::Fill(FloatPlane& values, FloatPlane& confidence, const ColourPlanes& colours,
                       int peak, Workers& workers) {
  const Samples finest = {values, confidence, colours};
  size_t used = 0;
  for (bool has_holes = true; has_holes; ++used) {
    if (used == scales_.size()) return;
    has_holes = Halve(used == 0 ? finest : scales_[used - 1].samples.ForReading(),
                      scales_[used].samples, workers);
  }
  for (; used > 1; --used) {
    SamplePlanes& finer = scales_[used - 2].samples;
    FillFrom(scales_[used - 1], finer.values, finer.confidence, finer.colours, peak, workers);
  }
  FillFrom(scales_[0], values, confidence, colours, peak, workers);
}

size_t HolePyramid::Bytes() const {
  size_t bytes = 0;
  for (const Scale& scale : scales_) bytes += (2 + kColourChannels) * scale.samples.values.Bytes();
  return bytes;
}

}  // namespace bilateral
