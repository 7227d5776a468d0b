// A frame or a field, seen as brightness and colour in working units: signed words with as many
// bits below the sample as leave room for sums and overshoot.
#ifndef BILATERAL_CORE_DENOISE_PLANES_COLOUR_FRAME_H_
#define BILATERAL_CORE_DENOISE_PLANES_COLOUR_FRAME_H_

#include <vector>

#include "core/denoise/planes/work_plane.h"
#include "core/image/blend.h"
#include "core/image/holes.h"

namespace bilateral::denoise {

struct ColourKernels;

struct Destination {
  OutputFrame frame;
  const Blend* blend = nullptr;  // null: all of the result is kept
  View view = View::kResult;
};

class ColourFrame {
 public:
  // A picture is one of `fields` that a frame interleaves.
  ColourFrame(const Layout& layout, int fields, SimdTarget target);

  // What Load() reads from now on. `invalid_value` is -1 for none.
  void Select(const InputFrame& in, Scan scan, int field, int invalid_value);

  int Colours() const { return colours_; }
  bool IsRgb() const { return rgb_; }
  // The luma pixels that one sample spans.
  Size Subsampling(int colour) const { return places_[colour].subsampling; }
  Size Extent(int colour, int field) const;
  Size Extent(int colour) const { return Extent(colour, field_); }
  PerColour<Size> Extents(int field) const;
  BlockGrid Blocks(Size block = kBlock) const { return {Extent(0), block}; }
  // A colour's part of a block of luma pixels. It may have no rows.
  Block BlockOf(int colour, const Block& pixels) const;

  int Black() const { return depth_ == kFullDepth ? INT16_MIN : 0; }
  double UnitsPerLevel() const { return (((1 << depth_) - 1) << fraction_bits_) / 255.0; }
  // Deep grey frames may come from a sensor that uses only the bottom of the range.
  bool MayBeSensor() const { return colours_ == 1 && depth_ > 8; }
  Hole HoleWord() const;

  // Rows of fewer samples are unpacked one by one, which takes longer.
  int NarrowestLoad() const;
  // Starts to bring a small block of the input into the cache.
  void Fetch(int colour, const Block& pixels) const;
  // Those `colours` of a block of luma pixels, in whole groups, with `halo` samples around them.
  PerColour<Tile> Load(Span colours, const Block& pixels, Size halo, Arena& arena) const;

  // A colour without a tile, and alpha, come from the input.
  void Store(const Block& pixels, const PerColour<Tile>& results, const Destination& to,
             Arena arena) const;

 private:
  static constexpr int kFullDepth = 16;

  // In RGB, colours 0, 1 and 2 are kept where G, B and R are.
  struct Place {
    int plane = 0;
    int channel = 0;
    Size subsampling = {1, 1};
  };

  Block InPackingUnits(int plane, const Block& pixels) const;
  InputRows Input(int plane) const;
  void Mix(const Blend& blend, int colour, const Block& pixels, const Tile& original,
           const Tile& result) const;
  void Show(View view, int colour, const Block& pixels, const Tile& original,
            const Tile& result) const;
  Tiles LoadPlane(int plane, const Block& pixels, Size halo, Arena& arena) const;

  Layout layout_;
  int fields_;
  int depth_;
  int fraction_bits_;
  int colours_ = 0;
  bool rgb_ = false;
  PerColour<Place> places_;
  std::vector<PlaneReader> readers_;
  const ColourKernels* kernels_;
  KeepHolesFunction keep_holes_;

  InputFrame in_;

  int field_ = 0;
  int invalid_value_ = -1;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_PLANES_COLOUR_FRAME_H_
