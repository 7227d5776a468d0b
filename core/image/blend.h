// Amount and regions: how much of the filter's result each sample of a frame keeps.
//
//   out = in + amount * share * (filtered - in)
//
// With regions=inside the share is 1 in a region, and fades to 0 over `feather` pixels around it.
// With regions=outside it is the complement.
#ifndef BILATERAL_CORE_IMAGE_BLEND_H_
#define BILATERAL_CORE_IMAGE_BLEND_H_

#include <vector>

#include "core/image/mixing.h"
#include "core/image/plane_reader.h"
#include "core/settings.h"

namespace bilateral {

// After Begin(), any number of threads may use it. Until then it keeps the whole result.
class Blend {
 public:
  explicit Blend(SimdTarget target) : kernels_(MixingKernelsFor(target)) {}

  // Starts a frame, whose regions are settings.region and `found`.
  void Begin(const Settings& settings, const Layout& layout, const std::vector<Rectangle>& found);

  // True if every sample keeps the filter's result as it is, so that Mix() needs no original.
  bool KeepsAll() const { return amount_ == 1 && regions_ == Regions::kAll; }

  // False if the block comes out as it went in, and so need not be filtered.
  bool Needs(int plane, int field, const Block& block) const;
  // A part of the block outside which that is so. It may be empty.
  Block NeededPart(int plane, int field, const Block& block) const;

  // Turns `filtered` into the output for one channel of `block`, which has `per_group` samples in
  // each group. Both tiles start at the block's corner. Their rows are read, and those of
  // `filtered` written, up to a vector past the block's end.
  void Mix(int plane, int field, const Block& block, int per_group, const Tile& original,
           const Tile& filtered) const;

 private:
  struct Box {
    Span x;
    Span y;
  };
  // Bounds on the squared distance from the samples of a box to their nearest regions.
  struct Bounds {
    int least;
    int most;
  };

  int Peak() const { return (1 << layout_.format.depth) - 1; }
  void Add(const Rectangle& region, Size frame);
  void SortIntoBands(int frame_height);
  Axis Columns(int plane, int x, int per_group) const;
  Axis Rows(int plane, int field, int y) const;
  template <typename Visit>
  void VisitNear(const Box& box, const Visit& visit) const;
  Bounds Measure(const Box& box) const;
  void MixPatch(Axis columns, Axis rows, const Tile& original, const Tile& filtered) const;

  MixingKernels kernels_;
  Layout layout_;
  float amount_ = 1;
  Regions regions_ = Regions::kAll;
  int reach_ = 1;  // the distance from a region at which its share is 0
  std::vector<Box> boxes_;
  // For each band of rows, the boxes within reach of it: from band_starts_[band] to the next start.
  std::vector<Box> banded_;
  std::vector<int> band_starts_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_IMAGE_BLEND_H_
