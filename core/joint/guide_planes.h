// Turns a guide frame into its luma as each channel of the filtered frame sees it.
#ifndef BILATERAL_CORE_JOINT_GUIDE_PLANES_H_
#define BILATERAL_CORE_JOINT_GUIDE_PLANES_H_

#include <vector>

#include "core/blocks/block_grid.h"
#include "core/joint/stored_frame.h"

namespace bilateral {

struct LumaKernels {
  // Leaves the luma of the three in `green`.
  void (*weigh_colours)(const Tile& red, const Tile& green, const Tile& blue);
  // Averages `luma` down by 1, 2 or 4 columns and 1 or 2 rows.
  void (*average)(const Tile& luma, Size factor, const Tile& out);
};

class GuidePlanes {
 public:
  // Both layouts have the same size.
  GuidePlanes(const Layout& guide, const Layout& filtered, SimdTarget target);

  // The planes, groups and fields of the filtered frame, with the guide's kind of sample. So one
  // block covers the same places in both.
  const Layout& PlanesLayout() const { return layout_; }

  // A frame of that layout, without planes that only hold alpha. It may point into `guide`, and
  // lasts until the next call.
  InputFrame Run(const InputFrame& guide, Workers& workers);

  size_t Bytes() const { return frame_.Bytes(); }

 private:
  // Where a plane of the result comes from.
  enum class Origin { kNowhere, kGuide, kEarlierPlane, kComputed };

  Tile LoadLuma(const InputFrame& guide, int y, int rows, int field, int fields,
                Arena& arena) const;
  void RunBand(const InputFrame& guide, int plane, const BlockJob& job, Arena arena) const;

  Layout layout_;
  LumaKernels kernels_;
  std::vector<PlaneReader> sources_;  // the guide's planes that hold luma, or red, green and blue
  std::vector<PlaneReader> targets_;
  PerPlane<Origin> origins_{};
  PerPlane<BlockGrid> grids_;
  size_t scratch_bytes_ = 0;
  StoredFrame frame_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_GUIDE_PLANES_H_
