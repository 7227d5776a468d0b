// Loads blocks of a plane, with their halos, into tiles. Borders are mirrored.
#ifndef BILATERAL_CORE_IMAGE_PLANE_READER_H_
#define BILATERAL_CORE_IMAGE_PLANE_READER_H_

#include "core/base/arena.h"
#include "core/image/packing.h"

namespace bilateral {

// A rectangle of a plane. Horizontal figures count groups, which are samples in planar formats.
struct Block {
  int x = 0;
  int y = 0;
  Size size;
};

class PlaneReader {
 public:
  // This far past the right edge of the plane, and a halo further, samples are true mirror images.
  // A block may reach further, where no pixel of the plane reads.
  static constexpr int kMaxOverhang = 96;

  PlaneReader(const Layout& layout, int plane, SimdTarget target);

  const Packing& Samples() const { return packing_; }
  int Groups() const { return groups_; }
  int ChannelWidth(int channel) const { return widths_[channel]; }

  // Tiles for a block of `size`, with room for `halo` around them.
  Tiles Carve(Size size, Size halo, Arena& arena) const;

  // Fills tiles from Carve(). What lies outside the plane is mirrored, as often as it takes.
  void Load(const InputRows& rows, const Block& block, Size halo, const Tiles& tiles) const;

 private:
  Packing packing_;
  int groups_;
  std::array<int, kMaxChannels> widths_{};
  void (*reverse_)(const uint16_t* from, int count, uint16_t* to);
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_IMAGE_PLANE_READER_H_
