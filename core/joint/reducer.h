// Brings a frame to a smaller size.
#ifndef BILATERAL_CORE_JOINT_REDUCER_H_
#define BILATERAL_CORE_JOINT_REDUCER_H_

#include <vector>

#include "core/blocks/block_grid.h"
#include "core/joint/stored_frame.h"

namespace bilateral {

enum class Reduction {
  kMean,    // of the area that a new sample covers
  kCentre,  // the old sample at its centre, for values that must not be mixed
};

// For each new sample along an axis: the first old one that it covers, and the shares of that one
// and of the next few. Each array goes on for a vector.
struct Coverage {
  Coverage(int from, int to, Reduction reduction);

  int last;  // old sample
  std::vector<int32_t> first;
  std::vector<std::vector<float>> shares;
};

// A weighted sum of rows, in which holes count as 0, and the sum of the weights of the rest.
struct RowSums {
  float* values;
  float* valid;
};

struct ReducingKernels {
  void (*add_row)(const Tile& row, float share, int invalid_value, const RowSums& sums);
  void (*reduce_row)(const RowSums& sums, const Coverage& across, int invalid_value,
                     const Tile& out);
};

class Reducer {
 public:
  // The layouts differ only in size, and `to` is nowhere larger.
  Reducer(const Layout& from, const Layout& to, Reduction reduction, SimdTarget target);

  // Holes have no share in a new sample, which is a hole only if nothing else has. Each field is
  // reduced on its own. The result lasts until the next call.
  InputFrame Run(const InputFrame& in, int invalid_value, Workers& workers);

  size_t Bytes() const { return frame_.Bytes(); }

 private:
  struct Plane {
    PlaneReader from;
    PlaneReader to;
    int from_rows;
    std::vector<Coverage> across;  // for each channel
    std::vector<Coverage> down;    // for each field
  };
  struct Scratch {
    Scratch(const Plane& plane, Arena& arena);

    Tiles from;
    Tiles to;
    std::array<RowSums, kMaxChannels> sums{};
  };

  void RunRow(const Plane& plane, const Coverage& down, int y, const InputRows& in,
              int invalid_value, const Scratch& scratch) const;

  ReducingKernels kernels_;
  std::vector<Plane> planes_;
  PerPlane<BlockGrid> grids_;
  size_t scratch_bytes_ = 0;
  StoredFrame frame_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_REDUCER_H_
