// Brings a frame to a larger size: bilinearly, with the centres of the samples aligned.
#ifndef BILATERAL_CORE_JOINT_ENLARGER_H_
#define BILATERAL_CORE_JOINT_ENLARGER_H_

#include <vector>

#include "core/blocks/block_grid.h"
#include "core/joint/stored_frame.h"

namespace bilateral {

// For each new sample along an axis: the old one before it, and the next one's share.
struct Stretch {
  // Both arrays hold at least `padded` entries; those past `to` repeat the last.
  Stretch(int from, int to, int padded);

  std::vector<int32_t> before;
  std::vector<float> share;
};

// One channel of a band. `from` has one more column and row than the stretches name; their values
// do not matter. Its first row is the old row `down.before[y]`, and that of `to` is the new row
// `y`.
struct EnlargingBand {
  Tile from;
  Tile to;
  int y;
  const Stretch* across;
  const Stretch* down;
  int invalid_value;
};

class Enlarger {
 public:
  // The layouts differ only in size, and `to` is nowhere smaller.
  Enlarger(const Layout& from, const Layout& to, SimdTarget target);

  // Holes have no share in a new sample, which is a hole only if nothing else has. Each field is
  // enlarged on its own. The result lasts until the next call.
  InputFrame Run(const InputFrame& in, int invalid_value, Workers& workers);

  size_t Bytes() const { return frame_.Bytes(); }

 private:
  struct Plane {
    PlaneReader from;
    PlaneReader to;
    int from_rows;
    int from_fields;
    BlockGrid grid;
    std::vector<Stretch> across;  // for each channel
    std::vector<Stretch> down;    // for each field
  };

  void RunBand(const Plane& plane, const BlockJob& job, const InputRows& in, const OutputRows& out,
               int invalid_value, Arena arena) const;

  void (*enlarge_)(const EnlargingBand& band, Arena arena);
  std::vector<Plane> planes_;
  size_t scratch_bytes_ = 0;
  StoredFrame frame_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_ENLARGER_H_
