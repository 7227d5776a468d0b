// Reads a guide of any format as colours, between which a distance can be taken.
#ifndef BILATERAL_CORE_JOINT_GUIDE_COLOURS_H_
#define BILATERAL_CORE_JOINT_GUIDE_COLOURS_H_

#include <vector>

#include "core/image/plane_reader.h"
#include "core/joint/float_plane.h"

namespace bilateral {

// The colours of a block. Its rows may be read up to a vector past their ends.
struct ColourBlock {
  std::array<const float*, kColourChannels> origin;
  ptrdiff_t stride;
};

// Gives Y in 8-bit levels, and U and V at twice that scale: surfaces differ less in them, and
// shading changes them less.
class ColourSource {
 public:
  // The block starts at a multiple of 4 columns. The result may lie in `arena`. Thread-safe.
  virtual ColourBlock Read(const Block& block, Arena arena) const = 0;

 protected:
  ~ColourSource() = default;
};

// One row of a guide's three channels, and how to turn it into colours.
struct ColourRow {
  std::array<const uint16_t*, kColourChannels> samples;
  std::array<int, kColourChannels> shifts;  // pixel x has sample x >> shift
  std::array<std::array<float, kColourChannels>, kColourChannels> matrix;
};

class GuideColours final : public ColourSource {
 public:
  GuideColours(const Layout& layout, SimdTarget target);

  // Read() then gives this field of `frame`, which must last as long.
  void Select(const InputFrame& frame, int field, int fields);

  ColourBlock Read(const Block& block, Arena arena) const override;
  // What Read() takes from its arena.
  size_t ScratchBytes(Size block) const;

 private:
  struct Plane {
    PlaneReader reader;
    InputRows rows;
  };
  struct Scratch {
    std::array<float*, kColourChannels> colours;
    int stride;
    PerPlane<Tiles> tiles;
  };
  struct Channel {
    int plane = 0;
    int index = 0;
  };

  Scratch Carve(Size block, Arena& arena) const;

  Layout layout_;
  std::vector<Plane> planes_;
  std::array<Channel, kColourChannels> channels_;  // a grey guide has its luma in all three
  ColourRow conversion_{};
  void (*convert_)(const ColourRow& row, int width, std::array<float*, kColourChannels> out);
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_JOINT_GUIDE_COLOURS_H_
