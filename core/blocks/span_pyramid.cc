#include "core/blocks/span_pyramid.h"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/blocks/span_pyramid.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/image/tile_scan-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

void MeasureBand(const Tile& band, int block_width, Span* spans) {
  for (int x = 0; x < band.size.width; x += block_width) {
    const Size size = {std::min(block_width, band.size.width - x), band.size.height};
    *spans++ = ValueSpan({band.origin + x, band.stride, size});
  }
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(MeasureBand);

SpanPyramid::SpanPyramid(SimdTarget target) : measure_(BILATERAL_DISPATCH(MeasureBand, target)) {}

void SpanPyramid::Sample(const PlaneReader& reader, const InputRows& rows, Size base,
                         int rows_per_block) {
  const Packing& packing = reader.Samples();
  channels_ = packing.channels;
  block_ = base;
  count_ = {DivideUp(reader.Groups(), base.width), DivideUp(rows.count, base.height)};
  for (int c = 0; c < channels_; ++c) spans_[c].resize(count_.Area());

  const Size band_size = {reader.Groups(), rows_per_block};
  Arena measuring;
  reader.Carve(band_size, {}, measuring);
  band_.Resize(measuring.Used());
  Arena arena = band_.AsArena();
  Tiles band = reader.Carve(band_size, {}, arena);

  for (int j = 0; j < count_.height; ++j) {
    const int height = std::min(base.height, rows.count - j * base.height);
    const int taken = std::min(rows_per_block, height);
    const int step = height / taken;
    const InputRows sparse = {rows.data + (j * base.height + step / 2) * rows.stride,
                              rows.stride * step, taken};
    packing.Unpack(sparse, 0, 0, {reader.Groups(), taken}, band);
    for (int c = 0; c < channels_; ++c) {
      band[c].size = {reader.ChannelWidth(c), taken};
      measure_(band[c], base.width * packing.per_group[c],
               &spans_[c][static_cast<size_t>(j) * count_.width]);
    }
  }
}

void SpanPyramid::GrowTo(Size size) {
  while (block_.width < size.width) Merge({2, 1});
  while (block_.height < size.height) Merge({1, 2});
}

void SpanPyramid::Merge(Size factor) {
  const Size merged = {DivideUp(count_.width, factor.width),
                       DivideUp(count_.height, factor.height)};
  for (int c = 0; c < channels_; ++c) {
    Span* out = spans_[c].data();
    for (int y = 0; y < count_.height; y += factor.height) {
      const int other_y = std::min(y + factor.height, count_.height) - 1;
      const Span* row = &spans_[c][static_cast<size_t>(y) * count_.width];
      const Span* other_row = &spans_[c][static_cast<size_t>(other_y) * count_.width];
      for (int x = 0; x < count_.width; x += factor.width) {
        const Span other = other_row[std::min(x + factor.width, count_.width) - 1];
        *out++ = Union(row[x], other);
      }
    }
  }
  count_ = merged;
  block_ = {block_.width * factor.width, block_.height * factor.height};
}

double SpanPyramid::MeanSpan(int channel) const {
  int64_t total = 0;
  for (size_t i = 0; i < count_.Area(); ++i) {
    total += spans_[channel][i].high - spans_[channel][i].low;
  }
  return static_cast<double>(total) / static_cast<double>(count_.Area());
}

}  // namespace bilateral
#endif  // HWY_ONCE
