#include "core/denoise/planes/work_plane.h"

#include <algorithm>

namespace bilateral::denoise {

WorkPlane::WorkPlane(Size size, SimdTarget target, Arena& arena)
    : samples_(CarveTile({size.width + kTileAlignment, size.height + 2 * kMargin}, arena)
                   .Part(kTileAlignment, kMargin, size)),
      reader_(
          std::in_place,
          Layout{
              {{{{"Y"}}}, 16, 0, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__}, size.width, size.height},
          0, target) {}

InputRows WorkPlane::Rows() const {
  return {reinterpret_cast<const uint8_t*>(samples_.origin),
          samples_.stride * ptrdiff_t{sizeof(uint16_t)}, samples_.size.height};
}

// Loads the plane's rim, and what lies beyond it, onto itself.
void WorkPlane::MirrorMargins() const {
  if (!reader_) return;
  const auto [width, height] = samples_.size;
  const int rim = std::min(width, kTileAlignment);
  for (const Block& strip :
       {Block{-kMargin, 0, {rim + kMargin, height}}, Block{width - rim, 0, {rim + kMargin, height}},
        Block{-kMargin, -kMargin, {width + 2 * kMargin, kMargin}},
        Block{-kMargin, height, {width + 2 * kMargin, kMargin}}}) {
    reader_->Load(Rows(), strip, {}, {At(strip)});
  }
}

Tile WorkPlane::Mirrored(Block block, Arena& arena) const {
  const int overhang = std::min(block.size.width - 1, PlaneReader::kMaxOverhang / 2);
  block.x =
      std::max(std::min(block.x, samples_.size.width + overhang - block.size.width), -overhang);
  const Tiles tiles = reader_->Carve(block.size, {}, arena);

  reader_->Load(Rows(), block, {}, tiles);
  return tiles[0];
}

}  // namespace bilateral::denoise
