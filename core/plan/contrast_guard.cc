#include "core/plan/contrast_guard.h"

#include <algorithm>
#include <cstdint>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/plan/contrast_guard.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/image/tile_scan-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

// From a tile's least sample that is no hole to its greatest, or 0 if there is none.
int ValidSpan(const Tile& tile, int hole) {
  const U16 holes = Words(hole);
  const U16 mark = Words(hole >= 0 ? UINT16_MAX : 0);
  U16 low = Words(UINT16_MAX);
  U16 high = Words(0);
  VisitSamples(tile, [&](U16 samples) HWY_ATTR {
    const U16 none = hn::IfThenElseZero(hn::Eq(samples, holes), mark);
    low = hn::Min(low, hn::Or(samples, none));
    high = hn::Max(high, hn::AndNot(none, samples));
  });
  return hn::GetLane(hn::SaturatedSub(hn::MaxOfLanes(kU16, high), hn::MinOfLanes(kU16, low)));
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(ValidSpan);

namespace {

class ContrastGuard : public Prepass {
 public:
  ContrastGuard(ChannelSpec spec, Size patch, std::function<bool(double)> is_fast_enough,
                FilterChoice usual, HandOver hand_over)
      : spec_(std::move(spec)),
        patch_(patch),
        is_fast_enough_(std::move(is_fast_enough)),
        usual_(usual),
        hand_over_(std::move(hand_over)) {}

  Needs NeedsFor(const ChannelShape& shape) const override {
    Needs needs;
    needs.halo = {1, 1};
    needs.block = UsualBlock(shape, {patch_.width / 2, patch_.height / 2});
    needs.data_bytes = sizeof(Sums);
    return needs;
  }

  // Patches overlap, so that no edge falls between them.
  void Gather(const BlockInput& in, Arena /*arena*/) const override {
    const Tile& tile = spec_.Guided() ? in.guide : in.samples;
    const int hole = spec_.Guided() ? -1 : spec_.invalid_value;
    Sums own;
    for (int y = 0; y < tile.size.height; y += patch_.height) {
      for (int x = 0; x < tile.size.width; x += patch_.width, ++own.patches) {
        const Size size = {std::min(patch_.width, tile.size.width - x) + 1,
                           std::min(patch_.height, tile.size.height - y) + 1};
        own.spans += BILATERAL_DISPATCH(ValidSpan, spec_.target)(tile.Part(x, y, size), hole);
      }
    }
    const std::lock_guard lock(data_mutex_);
    Sums& all = *in.prepass.As<Sums>();
    all = {all.patches + own.patches, all.spans + own.spans};
  }

  FilterChoice Conclude(const PrepassData& data, Arena /*arena*/) const override {
    const Sums& sums = *data.As<Sums>();
    const double span = static_cast<double>(sums.spans) / static_cast<double>(sums.patches);
    return is_fast_enough_(data.WithHysteresis(span)) ? usual_ : hand_over_();
  }

 private:
  struct Sums {
    int64_t patches = 0;
    int64_t spans = 0;
  };

  ChannelSpec spec_;
  Size patch_;
  std::function<bool(double)> is_fast_enough_;
  FilterChoice usual_;
  HandOver hand_over_;
};

}  // namespace

std::unique_ptr<Prepass> MakeContrastGuard(const ChannelSpec& spec, Size patch,
                                           std::function<bool(double)> is_fast_enough,
                                           FilterChoice usual, HandOver hand_over) {
  return std::make_unique<ContrastGuard>(spec, patch, std::move(is_fast_enough), usual,
                                         std::move(hand_over));
}

}  // namespace bilateral
#endif  // HWY_ONCE
