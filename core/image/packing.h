// Moves samples between a plane's memory format and tiles.
#ifndef BILATERAL_CORE_IMAGE_PACKING_H_
#define BILATERAL_CORE_IMAGE_PACKING_H_

#include <array>

#include "core/base/simd/target.h"
#include "core/image/frame.h"
#include "core/image/tile.h"

namespace bilateral {

constexpr int kMaxChannels = 4;

// The rows of one plane, or of one field of it.
template <typename Byte>
struct RowsOf {
  Byte* data = nullptr;
  ptrdiff_t stride = 0;
  int count = 0;
};
using InputRows = RowsOf<const uint8_t>;
using OutputRows = RowsOf<uint8_t>;

// How many fields a plane of `rows` holds.
constexpr int FieldCount(Scan scan, int rows) {
  return scan == Scan::kInterleaved && rows > 1 ? 2 : 1;
}

template <typename Byte>
RowsOf<Byte> Field(const RowsOf<Byte>& rows, int field, int fields) {
  return {rows.data + field * rows.stride, rows.stride * fields,
          (rows.count - field + fields - 1) / fields};
}

using Tiles = std::array<Tile, kMaxChannels>;

// How the samples of a plane's repeating group map to channels: one for each distinct letter.
struct Packing {
  Packing(const Format& format, int plane, SimdTarget target);

  // Writes `size.width` groups from (x, y) on, of `size.height` rows, at each tile's origin. Rows
  // outside the plane are mirrored. Values are clamped to the peak.
  void Unpack(const InputRows& rows, int x, int y, Size size, const Tiles& tiles) const {
    unpack(*this, rows, x, y, size, tiles);
  }
  void Pack(const Tiles& tiles, int x, int y, Size size, const OutputRows& rows) const {
    pack(*this, tiles, x, y, size, rows);
  }

  int GroupBytes() const { return group_size * sample_bytes; }

  int group_size = 0;
  int sample_bytes;
  int shift;
  int peak;
  bool big_endian;
  int channels = 0;
  std::array<char, kMaxChannels> letter{};
  std::array<int, kMaxChannels> per_group{};   // samples of a channel: 2 for the Y of "YUYV"
  std::array<int, kMaxChannels> channel_at{};  // for each position in the group

  void (*unpack)(const Packing&, const InputRows&, int, int, Size, const Tiles&) = nullptr;
  void (*pack)(const Packing&, const Tiles&, int, int, Size, const OutputRows&) = nullptr;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_IMAGE_PACKING_H_
