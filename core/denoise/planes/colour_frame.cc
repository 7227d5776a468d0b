#include "core/denoise/planes/colour_frame.h"

#include <algorithm>

#include "core/denoise/planes/colour_kernels.h"

namespace bilateral::denoise {
namespace {

// Leaves a bit for the sign of a difference, and one for a resampling filter's overshoot.
constexpr int kWorkingDepth = 14;

}  // namespace

ColourFrame::ColourFrame(const Layout& layout, int fields, SimdTarget target)
    : layout_(layout),
      fields_(fields),
      depth_(layout.format.depth),
      fraction_bits_(std::max(kWorkingDepth - depth_, 0)),
      kernels_(ColourKernelsFor(target)),
      keep_holes_(HoleKeeper(target)) {
  for (int p = 0; p < PlaneCount(layout.format); ++p) {
    const PlaneFormat& plane = layout.format.planes[p];
    const Packing& packing = readers_.emplace_back(layout, p, target).Samples();
    for (int c = 0; c < packing.channels; ++c) {
      if (IsCopied(packing.letter[c])) continue;
      places_[ColourIndex(packing.letter[c])] = {
          p, c, {plane.sub_x / packing.per_group[c], plane.sub_y}};
      rgb_ = rgb_ || packing.letter[c] == 'G';
      ++colours_;
    }
  }
}

void ColourFrame::Select(const InputFrame& in, Scan scan, int field, int invalid_value) {
  in_ = in;
  layout_.scan = scan;
  field_ = field;
  invalid_value_ = invalid_value;
}

Size ColourFrame::Extent(int colour, int field) const {
  const Place& place = places_[colour];
  return {readers_[place.plane].ChannelWidth(place.channel),
          DivideUp(PlaneRows(layout_, place.plane) - field, fields_)};
}

PerColour<Size> ColourFrame::Extents(int field) const {
  PerColour<Size> sizes;
  for (int c = 0; c < colours_; ++c) sizes[c] = Extent(c, field);
  return sizes;
}

Block ColourFrame::BlockOf(int colour, const Block& pixels) const {
  const Size span = Subsampling(colour);
  const int y = pixels.y / span.height;
  return {pixels.x / span.width,
          y,
          {DivideUp(pixels.size.width, span.width),
           std::min(DivideUp(pixels.size.height, span.height), Extent(colour).height - y)}};
}

Hole ColourFrame::HoleWord() const {
  if (invalid_value_ < 0) return std::nullopt;
  return static_cast<int16_t>((invalid_value_ << fraction_bits_) + Black());
}

int ColourFrame::NarrowestLoad() const { return kernels_->lanes; }

Block ColourFrame::InPackingUnits(int plane, const Block& pixels) const {
  const PlaneFormat& format = layout_.format.planes[plane];
  return {pixels.x / format.sub_x,
          pixels.y / format.sub_y,
          {DivideUp(pixels.size.width, format.sub_x), DivideUp(pixels.size.height, format.sub_y)}};
}

InputRows ColourFrame::Input(int plane) const {
  return Field(InputRows{in_.data[plane], in_.stride[plane], PlaneRows(layout_, plane)}, field_,
               fields_);
}

void ColourFrame::Fetch(int colour, const Block& pixels) const {
  const int plane = places_[colour].plane;
  const InputRows rows = Input(plane);
  const auto [x, y, size] = InPackingUnits(plane, pixels);
  const ptrdiff_t group_bytes = readers_[plane].Samples().GroupBytes();
  const int last = std::min(x + size.width, readers_[plane].Groups()) - 1;
  for (int row = y; row < std::min(y + size.height, rows.count); ++row) {
    __builtin_prefetch(rows.data + row * rows.stride + x * group_bytes);
    __builtin_prefetch(rows.data + row * rows.stride + last * group_bytes);
  }
  asm volatile("");  // or GCC takes the function for one with no effect
}

Tiles ColourFrame::LoadPlane(int plane, const Block& pixels, Size halo, Arena& arena) const {
  Block units = InPackingUnits(plane, pixels);
  units.size = InWholeGroups(units.size);
  const Tiles tiles = readers_[plane].Carve(units.size, halo, arena);
  readers_[plane].Load(Input(plane), units, halo, tiles);
  return tiles;
}

PerColour<Tile> ColourFrame::Load(Span colours, const Block& pixels, Size halo,
                                  Arena& arena) const {
  if (rgb_) colours = {0, kColours - 1};
  const SampleScale scale = {fraction_bits_, Black(), (1 << depth_) - 1};
  PerPlane<Tiles> planes;
  PerColour<Tile> tiles;
  PerColour<Tile> with_halos;
  for (int c = colours.low; c <= colours.high; ++c) {
    const Place& place = places_[c];
    if (planes[place.plane][0].origin == nullptr) {
      planes[place.plane] = LoadPlane(place.plane, pixels, halo, arena);
    }
    tiles[c] = planes[place.plane][place.channel];
    tiles[c].size.width = RoundUp(DivideUp(pixels.size.width, place.subsampling.width), 2);
    with_halos[c] = tiles[c].Widened(halo);
    if (!rgb_) kernels_->to_units(with_halos[c], scale);
  }
  if (rgb_) kernels_->from_rgb(with_halos, scale);
  return tiles;
}

// Row by row, since a picture's fields need not be those of the frame.
void ColourFrame::Mix(const Blend& blend, int colour, const Block& pixels, const Tile& original,
                      const Tile& result) const {
  const Place& place = places_[colour];
  const int per_group = readers_[place.plane].Samples().per_group[place.channel];
  const int frame_fields = FieldCount(layout_.scan, PlaneRows(layout_, place.plane));
  Block units = InPackingUnits(place.plane, pixels);
  units.size.height = BlockOf(colour, pixels).size.height;
  if (frame_fields == fields_)
    return blend.Mix(place.plane, field_, units, per_group, original, result);
  for (int y = 0; y < units.size.height; ++y) {
    const int row = (units.y + y) * fields_ + field_;
    blend.Mix(place.plane, row % frame_fields, {units.x, row / frame_fields, {units.size.width, 1}},
              per_group, original.Part(0, y, {original.size.width, 1}),
              result.Part(0, y, {result.size.width, 1}));
  }
}

// `result` may be `original`.
void ColourFrame::Show(View view, int colour, const Block& pixels, const Tile& original,
                       const Tile& result) const {
  const Block block = BlockOf(colour, pixels);
  const int peak = (1 << depth_) - 1;
  const int left =
      std::clamp(layout_.width / 2 / Subsampling(colour).width - block.x, 0, block.size.width);
  for (int y = 0; y < block.size.height; ++y) {
    const uint16_t* in = original.Row(y);
    uint16_t* out = result.Row(y);
    if (view == View::kSplit) {
      if (in != out) std::copy_n(in, left, out);
      continue;
    }
    for (int x = 0; x < block.size.width; ++x)
      out[x] = static_cast<uint16_t>(std::clamp((peak + 1) / 2 + in[x] - out[x], 0, peak));
  }
}

void ColourFrame::Store(const Block& pixels, const PerColour<Tile>& results, const Destination& to,
                        Arena arena) const {
  const SampleScale scale = {fraction_bits_, Black(), (1 << depth_) - 1};
  const bool mixes = to.blend != nullptr && !to.blend->KeepsAll();
  const int plane_count = static_cast<int>(readers_.size());
  PerPlane<int> replaced{};
  for (int c = 0; c < colours_; ++c) replaced[places_[c].plane] += results[c].origin != nullptr;

  PerPlane<Tiles> planes;
  for (int p = 0; p < plane_count; ++p) {
    const bool needs_input = replaced[p] < readers_[p].Samples().channels || rgb_ || mixes ||
                             invalid_value_ >= 0 || to.view != View::kResult;
    if (needs_input) planes[p] = LoadPlane(p, pixels, {}, arena);
  }
  const auto channel = [&](int c) -> Tile& { return planes[places_[c].plane][places_[c].channel]; };
  PerColour<Tile> samples;
  for (int c = 0; c < colours_; ++c) {
    if (!rgb_ && results[c].origin == nullptr) continue;
    samples[c] = CarveTile(InWholeGroups(BlockOf(c, pixels).size), arena);
    if (!rgb_) kernels_->to_samples(results[c], scale, samples[c]);
  }
  if (rgb_) kernels_->change_rgb(results, {channel(0), channel(1), channel(2)}, scale, samples);
  for (int c = 0; c < colours_; ++c) {
    const bool changed = samples[c].origin != nullptr;
    if (changed && mixes) Mix(*to.blend, c, pixels, channel(c), samples[c]);
    if (changed && invalid_value_ >= 0) keep_holes_(channel(c), samples[c], invalid_value_);
    if (to.view != View::kResult)
      Show(to.view, c, pixels, channel(c), changed ? samples[c] : channel(c));
    if (changed) channel(c) = samples[c];
  }

  for (int p = 0; p < plane_count; ++p) {
    const OutputRows rows = Field(
        OutputRows{to.frame.data[p], to.frame.stride[p], PlaneRows(layout_, p)}, field_, fields_);
    const auto [x, y, size] = InPackingUnits(p, pixels);
    readers_[p].Samples().Pack(planes[p], x, y, {size.width, std::min(size.height, rows.count - y)},
                               rows);
  }
}

}  // namespace bilateral::denoise
