#include "core/plan/bounded_work.h"

#include <algorithm>
#include <cstdint>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/blocks/plane_look.h"
#include "core/methods/cells/time_limit.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/plan/bounded_work.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/base/simd/dispatch.h"
#include "core/image/tile_scan-inl.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

// A tile's least and greatest sample that is no hole. `low` is above `high` if there is none.
Span ValidSpan(const Tile& tile, int hole) {
  const U16 holes = Words(hole);
  const U16 mark = Words(hole >= 0 ? UINT16_MAX : 0);
  U16 low = Words(UINT16_MAX);
  U16 high = Words(0);
  VisitSamples(tile, [&](U16 samples) HWY_ATTR {
    const U16 none = hn::IfThenElseZero(hn::Eq(samples, holes), mark);
    low = hn::Min(low, hn::Or(samples, none));
    high = hn::Max(high, hn::AndNot(none, samples));
  });
  return {hn::GetLane(hn::MinOfLanes(kU16, low)), hn::GetLane(hn::MaxOfLanes(kU16, high))};
}

}  // namespace bilateral::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace bilateral {

HWY_EXPORT(ValidSpan);

namespace {

class BoundedWork : public PlacedFilter, public PlaneLook {
 public:
  BoundedWork(const ChannelSpec& spec, std::unique_ptr<BlockFilter> usual,
              Alternatives alternatives)
      : spec_(spec),
        usual_(std::move(usual)),
        alternatives_(std::move(alternatives)),
        valid_span_(BILATERAL_DISPATCH(ValidSpan, spec.target)) {
    traits_ = usual_->Traits();
  }

  size_t ScratchBytes(Size block) const override { return usual_->ScratchBytes(block); }
  PerStage Work(Size block, double components) const override {
    return usual_->Work(block, components);
  }
  void RunPlaced(const BlockInput& in, const Tile& out, Arena arena, BlockLog& log) const override {
    usual_->RunPlaced(in, out, arena, log);
  }
  const PlaneLook* Look() const override { return this; }

  // Blocks about as large as those that `usual` will get.
  Needs NeedsFor(const ChannelShape& shape) const override {
    constexpr int kShortestSide = 128;
    constexpr int kLongestSide = 512;
    const auto side = [](int halo, int whole) {
      return DivideUp(whole, DivideUp(whole, std::clamp(2 * halo, +kShortestSide, +kLongestSide)));
    };
    Needs needs;
    needs.halo = {1, 1};
    needs.block = {RoundUp(side(traits_.halo.width, shape.size.width), kGrain),
                   side(traits_.halo.height, shape.Rows(0))};
    needs.note_bytes = sizeof(Spans);
    return needs;
  }

  // Patches overlap, so that no edge falls between them.
  void Note(const BlockInput& in, Arena /*arena*/) const override {
    const Tile& tile = spec_.Guided() ? in.guide : in.samples;
    const int hole = spec_.Guided() ? -1 : spec_.invalid_value;
    const auto counts = [](Span span) { return std::max(span.high - span.low, 0); };
    Spans own;
    Span block = {UINT16_MAX, 0};
    for (int y = 0; y < tile.size.height; y += kPatch) {
      for (int x = 0; x < tile.size.width; x += kPatch, ++own.patches) {
        const Size size = {kPatch + 1, std::min(kPatch, tile.size.height - y) + 1};
        const Span patch = valid_span_(tile.Part(x, y, size), hole);
        own.of_patches += counts(patch);
        block = {std::min(block.low, patch.low), std::max(block.high, patch.high)};
      }
    }
    const std::lock_guard lock(notes_mutex_);
    Spans& all = *in.notes.As<Spans>();
    all = {all.patches + own.patches, all.of_patches + own.of_patches,
           all.of_blocks + own.patches * counts(block)};
  }

  FilterChoice Conclude(const PlaneNotes& notes, Arena /*arena*/) const override {
    const Spans& spans = *notes.As<Spans>();
    const auto mean = [&](int64_t sum) { return static_cast<int>(sum / spans.patches); };
    const Contrast contrast = {mean(spans.of_blocks), mean(spans.of_patches)};
    const BlockFilter* best = usual_.get();
    double share = ShareOfLimit(*best, contrast, spec_);
    const auto take_if_faster = [&](const BlockFilter* other) {
      if (other == nullptr || share <= 1) return;
      const double its_share = ShareOfLimit(*other, contrast, spec_);
      if (its_share < share) std::tie(best, share) = std::pair(other, its_share);
    };
    if (share <= 1 && SteadyDoesLess(contrast)) best = alternatives_.steady.get();
    take_if_faster(alternatives_.steady.get());
    for (const auto& reserve : alternatives_.reserves) take_if_faster(reserve.get());
    constexpr const char* kSlow =
        "these kernels are slow at this accuracy; lower the quality or a sigma, or use a smoother "
        "table";
    return {best, best->Look(), share > kSlowShare ? kSlow : nullptr};
  }

 private:
  static constexpr int kPatch = 32;

  // Sums of spans, in counts. Each block's is added once for each of its patches.
  struct Spans {
    int64_t patches = 0;
    int64_t of_patches = 0;
    int64_t of_blocks = 0;
  };

  bool SteadyDoesLess(Contrast contrast) const {
    // A block fills twice as many levels as a patch for edges, and just as many for noise.
    const double components = traits_.Components(2 * contrast.nearby);
    return alternatives_.steady &&
           WorkPerSample(*alternatives_.steady, 0) < WorkPerSample(*usual_, components);
  }

  ChannelSpec spec_;
  std::unique_ptr<BlockFilter> usual_;
  Alternatives alternatives_;
  Span (*valid_span_)(const Tile&, int);
};

}  // namespace

double WorkPerSample(const BlockFilter& filter, double components) {
  // Blocks are seldom smaller, and a halo of an eighth of the side adds half the work again.
  constexpr int kSide = 128;
  constexpr int kSidePerHalo = 8;
  constexpr int kLongestSide = 1024;  // frames are no larger
  const FilterTraits& traits = filter.Traits();
  const auto side = [](int halo, int grain) {
    return RoundUp(std::clamp(kSidePerHalo * halo, +kSide, +kLongestSide), grain);
  };
  const Size block = {side(traits.halo.width, traits.grain.width),
                      side(traits.halo.height, traits.grain.height)};
  const PerStage work = filter.Work(block, components);
  return std::accumulate(work.begin(), work.end(), 0.0) / static_cast<double>(block.Area());
}

std::unique_ptr<BlockFilter> WithBoundedWork(const ChannelSpec& spec,
                                             std::unique_ptr<BlockFilter> usual,
                                             Alternatives alternatives) {
  return std::make_unique<BoundedWork>(spec, std::move(usual), std::move(alternatives));
}

}  // namespace bilateral
#endif  // HWY_ONCE
