// How many counts a block spans, on average, at every candidate size (Yu et al., section 4).
#ifndef BILATERAL_CORE_BLOCKS_SPAN_PYRAMID_H_
#define BILATERAL_CORE_BLOCKS_SPAN_PYRAMID_H_

#include <vector>

#include "core/blocks/plane_filters.h"
#include "core/image/plane_reader.h"

namespace bilateral {

class SpanPyramid {
 public:
  explicit SpanPyramid(SimdTarget target);

  // Starts at blocks of `base`, reading `rows_per_block` evenly spaced rows of each.
  void Sample(const PlaneReader& reader, const InputRows& rows, Size base, int rows_per_block);

  // Merges neighbours until blocks are of `size`: the base times powers of two.
  void GrowTo(Size size);

  double MeanSpan(int channel) const;

 private:
  void Merge(Size factor);

  void (*measure_)(const Tile& band, int block_width, Span* spans);
  Buffer band_;
  int channels_ = 0;
  Size block_;
  Size count_;
  PerChannel<std::vector<Span>> spans_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_BLOCKS_SPAN_PYRAMID_H_
