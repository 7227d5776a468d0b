#include "core/joint/guide_colours.h"

#include <cstring>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/joint/guide_colours.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/base/simd/vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

void ConvertColours(const ColourRow& shared_row, int width,
                    std::array<float*, kColourChannels> out) {
  const ColourRow row = shared_row;  // a copy, which the stores cannot alias
  const auto lanes = [&row](int c) HWY_ATTR {
    return hn::IndicesFromVec(kF32, hn::ShiftRightSame(hn::Iota(kI32, 0), row.shifts[c]));
  };
  const auto second_lanes = lanes(1);
  const auto third_lanes = lanes(2);
  for (int x = 0; x < width; x += kFloatLanes) {
    const F32 first = LoadAsFloats(row.samples[0] + x);
    const F32 second =
        hn::TableLookupLanes(LoadAsFloats(row.samples[1] + (x >> row.shifts[1])), second_lanes);
    const F32 third =
        hn::TableLookupLanes(LoadAsFloats(row.samples[2] + (x >> row.shifts[2])), third_lanes);
#pragma GCC unroll 3
    for (int c = 0; c < kColourChannels; ++c) {
      F32 colour = hn::Mul(first, hn::Set(kF32, row.matrix[c][0]));
      colour = hn::MulAdd(second, hn::Set(kF32, row.matrix[c][1]), colour);
      hn::Store(hn::MulAdd(third, hn::Set(kF32, row.matrix[c][2]), colour), kF32, out[c] + x);
    }
  }
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {
namespace {

using Matrix = double[kColourChannels][kColourChannels];
constexpr Matrix kFromGrey = {{1, 0, 0}, {0, 0, 0}, {0, 0, 0}};
constexpr Matrix kFromYuv = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
// ITU-R BT.601, without its offsets, which no distance sees.
constexpr Matrix kFromRgb = {{0.299, 0.587, 0.114}, {-0.169, -0.331, 0.5}, {0.5, -0.419, -0.081}};
constexpr double kChromaScale = 2;

}  // namespace

HWY_EXPORT(ConvertColours);

GuideColours::GuideColours(const Layout& layout, SimdTarget target)
    : layout_(layout), convert_(BILATERAL_DISPATCH(ConvertColours, target)) {
  const Format& format = layout.format;
  const bool is_rgb = std::strpbrk(format.planes[0].samples, "RGB") != nullptr;
  const char* letters = is_rgb ? "RGB" : "YUV";
  int found = 0;
  for (int p = 0; p < PlaneCount(format) && found < kColourChannels; ++p) {
    planes_.push_back({PlaneReader(layout, p, target), {}});
    const Packing& packing = planes_.back().reader.Samples();
    for (int index = 0; index < packing.channels; ++index) {
      const char* letter = std::strchr(letters, packing.letter[index]);
      if (letter == nullptr) continue;
      channels_[letter - letters] = {p, index};
      // A sample spans 1, 2 or 4 pixels.
      conversion_.shifts[letter - letters] = format.planes[p].sub_x / packing.per_group[index] / 2;
      ++found;
    }
  }

  const Matrix& matrix = is_rgb ? kFromRgb : found == 1 ? kFromGrey : kFromYuv;
  const double to_levels = 255.0 / ((1 << format.depth) - 1);
  for (int c = 0; c < kColourChannels; ++c) {
    for (int from = 0; from < kColourChannels; ++from) {
      conversion_.matrix[c][from] =
          static_cast<float>(matrix[c][from] * to_levels * (c == 0 ? 1 : kChromaScale));
    }
  }
}

void GuideColours::Select(const InputFrame& frame, int field, int fields) {
  for (int p = 0; p < static_cast<int>(planes_.size()); ++p) {
    const int rows = PlaneRows(layout_, p);
    const int own_fields = std::min(fields, rows);
    planes_[p].rows =
        Field(InputRows{frame.data[p], frame.stride[p], rows}, field % own_fields, own_fields);
  }
}

GuideColours::Scratch GuideColours::Carve(Size block, Arena& arena) const {
  Scratch scratch = {{}, RoundUp(block.width, kTileAlignment), {}};
  for (float*& colour : scratch.colours) {
    colour = arena.Take<float>(Size{scratch.stride, block.height}.Area());
  }
  for (size_t p = 0; p < planes_.size(); ++p) {
    const int groups = DivideUp(block.width, layout_.format.planes[p].sub_x);
    scratch.tiles[p] = planes_[p].reader.Carve({groups, block.height}, {}, arena);
  }
  return scratch;
}

size_t GuideColours::ScratchBytes(Size block) const {
  Arena arena;
  Carve(block, arena);
  return arena.Used();
}

ColourBlock GuideColours::Read(const Block& block, Arena arena) const {
  const Scratch scratch = Carve(block.size, arena);
  const auto row_in = [this, &block](size_t p, int j) {
    return std::min((block.y + j) / layout_.format.planes[p].sub_y, planes_[p].rows.count - 1);
  };
  for (size_t p = 0; p < planes_.size(); ++p) {
    const int sub_x = layout_.format.planes[p].sub_x;
    const Size size = {DivideUp(block.size.width, sub_x),
                       row_in(p, block.size.height - 1) - row_in(p, 0) + 1};
    planes_[p].reader.Samples().Unpack(planes_[p].rows, block.x / sub_x, row_in(p, 0), size,
                                       scratch.tiles[p]);
  }
  ColourRow row = conversion_;
  std::array<float*, kColourChannels> out = scratch.colours;
  for (int j = 0; j < block.size.height; ++j) {
    for (int c = 0; c < kColourChannels; ++c) {
      const auto [p, index] = channels_[c];
      row.samples[c] = scratch.tiles[p][index].Row(row_in(p, j) - row_in(p, 0));
    }
    convert_(row, block.size.width, out);
    for (float*& colour : out) colour += scratch.stride;
  }
  return {{scratch.colours[0], scratch.colours[1], scratch.colours[2]}, scratch.stride};
}

}  // namespace bilateral
#endif  // HWY_ONCE
