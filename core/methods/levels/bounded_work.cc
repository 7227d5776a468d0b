// The work of levels grows with the levels that neighbouring samples span. With a range sigma of a
// few 16-bit counts that is a handful on a depth map, and thousands on noise.
#include <algorithm>
#include <cstdint>
#include <numeric>
#include <utility>

#include "core/blocks/plane_look.h"
#include "core/methods/levels/levels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/methods/levels/bounded_work.cc"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "core/samples/tile_scan-inl.h"
#include "core/simd/dispatch.h"

HWY_BEFORE_NAMESPACE();
namespace bilateral::HWY_NAMESPACE {

// The counts between a tile's least and greatest sample. Without a guide, holes are left out.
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
  return std::max(hn::GetLane(hn::MaxOfLanes(kU16, high)) - hn::GetLane(hn::MinOfLanes(kU16, low)),
                  0);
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
              std::unique_ptr<BlockFilter> bounded)
      : usual_(std::move(usual)),
        bounded_(std::move(bounded)),
        guided_(spec.Guided()),
        hole_(guided_ ? -1 : spec.invalid_value),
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

  Needs NeedsFor(const ChannelShape& shape) const override {
    Needs needs;
    needs.halo = {1, 1};
    needs.block = UsualBlock(shape, needs.halo);
    needs.note_bytes = sizeof(Spans);
    return needs;
  }

  // Patches overlap, so that no edge falls between them.
  void Note(const BlockInput& in, Arena /*arena*/) const override {
    const Tile& tile = guided_ ? in.guide : in.samples;
    Spans own;
    for (int y = 0; y < tile.size.height; y += kPatch) {
      for (int x = 0; x < tile.size.width; x += kPatch, ++own.patches) {
        const Size size = {kPatch + 1, std::min(kPatch, tile.size.height - y) + 1};
        own.counts += valid_span_(tile.Part(x, y, size), hole_);
      }
    }
    const std::lock_guard lock(notes_mutex_);
    Spans& all = *in.notes.As<Spans>();
    all = {all.patches + own.patches, all.counts + own.counts};
  }

  FilterChoice Conclude(const PlaneNotes& notes, Arena /*arena*/) const override {
    const Spans& spans = *notes.As<Spans>();
    const double span = static_cast<double>(spans.counts) / static_cast<double>(spans.patches);
    // A block spans more than a patch: twice as much for edges, and just as much for noise.
    const double components = traits_.fixed_components + 2 * span * traits_.components_per_count;
    const bool usual = WorkPerSample(*usual_, components) <= WorkPerSample(*bounded_, 0);
    const BlockFilter& filter = usual ? *usual_ : *bounded_;
    return {&filter, filter.Look()};
  }

 private:
  static constexpr int kPatch = 32;

  struct Spans {
    int64_t patches = 0;
    int64_t counts = 0;
  };

  std::unique_ptr<BlockFilter> usual_;
  std::unique_ptr<BlockFilter> bounded_;
  bool guided_;
  int hole_;
  int (*valid_span_)(const Tile&, int);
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
                                             std::unique_ptr<BlockFilter> bounded) {
  return std::make_unique<BoundedWork>(spec, std::move(usual), std::move(bounded));
}

}  // namespace bilateral
#endif  // HWY_ONCE
