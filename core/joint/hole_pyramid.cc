#include "core/joint/hole_pyramid.h"

#include <atomic>

namespace bilateral {
namespace {

constexpr int kBandRows = 16;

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

HolePyramid::HolePyramid(FitKind kind, Size size, SimdTarget target) {
  while (size.Area() > 1) {
    const Size half = {DivideUp(size.width, 2), DivideUp(size.height, 2)};
    scales_.push_back({FloatPlane(half), FloatPlane(half), NewColourPlanes(half),
                       Upsampler(kind, half, size, {1, 1}, target)});
    size = half;
  }
}

// Of each 2x2 samples, keeps the one with the most confidence: a mean would belong to no surface.
// Returns whether any hole is left.
bool HolePyramid::Halve(const Samples& finer, Scale& scale, Workers& workers) {
  constexpr int kPlanes = 2 + kColourChannels;
  const FloatPlane* sources[kPlanes] = {&finer.confidence, &finer.values, finer.colours.data(),
                                        &finer.colours[1], &finer.colours[2]};
  FloatPlane* targets[kPlanes] = {&scale.confidence, &scale.values, scale.colours.data(),
                                  &scale.colours[1], &scale.colours[2]};
  const Size size = scale.values.Extent();
  std::atomic<bool> has_holes = false;
  RunBlocks(workers, {BlockGrid{size, {size.width, kBandRows}}},
            [&](int, const BlockJob& job, int) {
              for (int y = job.block.y; y < job.block.y + job.block.size.height; ++y) {
                const float* from[kPlanes];
                float* to[kPlanes];
                for (int p = 0; p < kPlanes; ++p) {
                  from[p] = sources[p]->Row(2 * y);
                  to[p] = targets[p]->Row(y);
                }
                const float* confidence = from[0];
                const ptrdiff_t below = finer.confidence.Row(2 * y + 1) - confidence;
                float least = 1;
                for (ptrdiff_t x = 0; x < size.width; ++x) {
                  ptrdiff_t best = 2 * x;
                  for (const ptrdiff_t other : {2 * x + 1, 2 * x + below, 2 * x + below + 1}) {
                    if (confidence[other] > confidence[best]) best = other;
                  }
                  least = std::min(least, confidence[best]);
                  for (int p = 0; p < kPlanes; ++p) to[p][x] = from[p][best];
                }
                for (FloatPlane* plane : targets) plane->FillBorders(y);
                if (least == 0) has_holes = true;
              }
            });
  return has_holes;
}

void HolePyramid::FillFrom(const Scale& scale, FloatPlane& values, FloatPlane& confidence,
                           const ColourPlanes& colours, int peak, Workers& workers) {
  const auto fill_block = [&](const Block& block, const Tile& filled) {
    for (int j = 0; j < block.size.height; ++j) {
      float* value = values.Row(block.y + j) + block.x;
      float* rating = confidence.Row(block.y + j) + block.x;
      for (int i = 0; i < block.size.width; ++i) {
        if (value[i] >= 0) continue;
        value[i] = filled.Row(j)[i];
        rating[i] = kFilledConfidence;
      }
    }
  };
  scale.to_finer.Run(scale.AsSamples(), StoredColours(colours), peak, -1, workers, fill_block);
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
    has_holes = Halve(used == 0 ? finest : scales_[used - 1].AsSamples(), scales_[used], workers);
  }
  for (; used > 1; --used) {
    Scale& finer = scales_[used - 2];
    FillFrom(scales_[used - 1], finer.values, finer.confidence, finer.colours, peak, workers);
  }
  FillFrom(scales_[0], values, confidence, colours, peak, workers);
}

size_t HolePyramid::Bytes() const {
  size_t bytes = 0;
  for (const Scale& scale : scales_) bytes += (2 + kColourChannels) * scale.values.Bytes();
  return bytes;
}

}  // namespace bilateral
