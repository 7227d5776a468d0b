#include "core/methods/cells/time_limit.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "core/methods/cells/component_table.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/cells/time_limit.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/image/tile_scan-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

Span MeasureSpan(const Tile& tile) { return ValueSpan(tile); }

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(MeasureSpan);

namespace {

class SpanLook : public PlaneLook {
 public:
  SpanLook(const BlockFilter& filter, HandOver hand_over, ChannelSpec spec)
      : filter_(filter), hand_over_(std::move(hand_over)), spec_(std::move(spec)) {}

  Needs NeedsFor(const ChannelShape& shape) const override {
    Needs needs;
    needs.block = UsualBlock(shape, {});
    needs.note_bytes = sizeof(Extremes);
    return needs;
  }

  void Note(const BlockInput& in, Arena /*arena*/) const override {
    const Span span = BILATERAL_DISPATCH(MeasureSpan, spec_.target)(in.samples);
    const std::lock_guard lock(notes_mutex_);
    Extremes& extremes = *in.notes.As<Extremes>();
    extremes = {std::max(extremes.highest, span.high),
                std::max(extremes.lowest_from_top, UINT16_MAX - span.low)};
  }

  FilterChoice Conclude(const PlaneNotes& notes, Arena /*arena*/) const override {
    const Extremes& extremes = *notes.As<Extremes>();
    const int span = extremes.highest - (UINT16_MAX - extremes.lowest_from_top);
    return IsFastEnough(filter_, span, spec_) ? FilterChoice{&filter_} : hand_over_();
  }

 private:
  struct Extremes {
    int highest;
    int lowest_from_top;  // so that zeros are a neutral start
  };

  const BlockFilter& filter_;
  HandOver hand_over_;
  ChannelSpec spec_;
};

}  // namespace

double ShareOfLimit(const BlockFilter& filter, Contrast contrast, const ChannelSpec& spec) {
  constexpr Size kFrame = {640, 480};
  constexpr size_t kLeastScratchBytes = 8'000'000;  // that a thread may count on
  // On a 2.4 GHz Zen 1, an instruction on 8 floats takes up to 0.65 ns, and 0.35 in the smoothers'
  // plain loops. Every target gets the same limit, so that much the same settings run on all.
  constexpr double kMostFloatOperations = 8 * 1.45e9;
  constexpr double kShareOfSmoothers = 0.55;
  const FilterTraits& traits = filter.Traits();
  const PerStage shares = {1, 1, traits.method == Method::kDirect ? 1 : kShareOfSmoothers, 1};
  const auto part = [&](Size parts) {
    return Size{RoundUp(DivideUp(kFrame.width, parts.width), traits.grain.width),
                RoundUp(DivideUp(kFrame.height, parts.height), traits.grain.height)};
  };
  Size parts = {1, 1};
  while (filter.ScratchBytes(part(parts)) > kLeastScratchBytes && parts.height < kFrame.height) {
    (parts.width > parts.height ? parts.height : parts.width) *= 2;
  }
  const PerStage work = filter.WholeWork(part(parts), traits.Components(contrast.in_block),
                                         traits.Components(contrast.nearby));
  const double vectors = std::inner_product(work.begin(), work.end(), shares.begin(), 0.0) *
                         static_cast<double>(parts.Area());
  return spec.samples_per_pixel * vectors * FloatLanes(spec.target) / kMostFloatOperations;
}

std::unique_ptr<PlaneLook> MakeSpanLook(const BlockFilter& filter, HandOver hand_over,
                                        const ChannelSpec& spec) {
  return std::make_unique<SpanLook>(filter, std::move(hand_over), spec);
}

}  // namespace bilateral
#endif  // HWY_ONCE
