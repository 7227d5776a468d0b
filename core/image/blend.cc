#include "core/image/blend.h"

#include <algorithm>
#include <numeric>

namespace bilateral {
namespace {

// As tall as a patch, so that a patch seldom reads more than two bands.
constexpr int kBandRows = kPatchSide;

// The least and the most that a position in `span` lies outside `region`.
int LeastGap(Span span, Span region) {
  return std::max({region.low - span.high, span.low - region.high, 0});
}
int MostGap(Span span, Span region) {
  return std::max({region.low - span.low, span.high - region.high, 0});
}

int SquaredLength(int x, int y) { return x * x + y * y; }

}  // namespace

void Blend::Begin(const Settings& settings, const Layout& layout,
                  const std::vector<Rectangle>& found) {
  layout_ = layout;
  amount_ = static_cast<float>(settings.amount);
  regions_ = settings.regions;
  reach_ = settings.feather + 1;
  if (regions_ == Regions::kAll) return;

  const Size frame = {layout.width, layout.height * (IsSingleField(layout.scan) ? 2 : 1)};
  boxes_.clear();
  Add(settings.region, frame);
  for (const Rectangle& region : found) Add(region, frame);
  SortIntoBands(frame.height);
}

void Blend::Add(const Rectangle& region, Size frame) {
  const auto clipped = [](int start, int length, int limit) {
    const auto end = static_cast<int>(std::clamp<int64_t>(int64_t{start} + length, 0, limit));
    return Span{std::clamp(start, 0, limit), end - 1};
  };
  const Box box = {clipped(region.x, region.width, frame.width),
                   clipped(region.y, region.height, frame.height)};
  if (box.x.Count() > 0 && box.y.Count() > 0) boxes_.push_back(box);
}

// A counting sort.
void Blend::SortIntoBands(int frame_height) {
  const int bands = DivideUp(frame_height, kBandRows);
  const auto for_each_entry = [&](const auto& visit) {
    for (const Box& box : boxes_) {
      const int last = std::min((box.y.high + reach_) / kBandRows, bands - 1);
      for (int band = std::max(box.y.low - reach_, 0) / kBandRows; band <= last; ++band) {
        visit(band, box);
      }
    }
  };
  band_starts_.assign(bands + 1, 0);
  for_each_entry([&](int band, const Box&) { ++band_starts_[band]; });
  std::partial_sum(band_starts_.begin(), band_starts_.end(), band_starts_.begin());
  banded_.resize(band_starts_.back());
  for_each_entry([&](int band, const Box& box) { banded_[--band_starts_[band]] = box; });
}

Axis Blend::Columns(int plane, int x, int per_group) const {
  const int sub_x = layout_.format.planes[plane].sub_x;
  return {x * sub_x, sub_x / per_group, sub_x / per_group - 1};
}

Axis Blend::Rows(int plane, int field, int y) const {
  const int sub_y = layout_.format.planes[plane].sub_y;
  const int fields = layout_.scan == Scan::kProgressive ? 1 : 2;
  const int parity = layout_.scan == Scan::kBottomField ? 1 : field;
  return {y * sub_y * fields + parity, sub_y * fields, (sub_y - 1) * fields};
}

// Calls visit(region) for all those within reach of `box`, and others, until it returns false.
template <typename Visit>
void Blend::VisitNear(const Box& box, const Visit& visit) const {
  const int last_band = static_cast<int>(band_starts_.size()) - 2;
  const int first = band_starts_[std::min(box.y.low / kBandRows, last_band)];
  const int end = band_starts_[std::min(box.y.high / kBandRows, last_band) + 1];
  for (int i = first; i < end; ++i) {
    if (LeastGap(box.x, banded_[i].x) < reach_ && !visit(banded_[i])) return;
  }
}

Blend::Bounds Blend::Measure(const Box& box) const {
  Bounds bounds = {reach_ * reach_, reach_ * reach_};
  VisitNear(box, [&](const Box& region) {
    bounds.least =
        std::min(bounds.least, SquaredLength(LeastGap(box.x, region.x), LeastGap(box.y, region.y)));
    bounds.most =
        std::min(bounds.most, SquaredLength(MostGap(box.x, region.x), MostGap(box.y, region.y)));
    return bounds.most > 0;
  });
  return bounds;
}

bool Blend::Needs(int plane, int field, const Block& block) const {
  if (amount_ == 0 || regions_ == Regions::kAll) return amount_ != 0;
  const Bounds bounds = Measure({Columns(plane, block.x, 1).Pixels(block.size.width),
                                 Rows(plane, field, block.y).Pixels(block.size.height)});
  return regions_ == Regions::kInside ? bounds.least < reach_ * reach_ : bounds.most > 0;
}

Block Blend::NeededPart(int plane, int field, const Block& block) const {
  if (!Needs(plane, field, block)) return {};
  if (regions_ != Regions::kInside) return block;
  const Axis columns = Columns(plane, block.x, 1);
  const Axis rows = Rows(plane, field, block.y);
  const Box box = {columns.Pixels(block.size.width), rows.Pixels(block.size.height)};
  Box hull = {{box.x.high, box.x.low}, {box.y.high, box.y.low}};
  VisitNear(box, [&](const Box& region) {
    if (LeastGap(box.y, region.y) >= reach_) return true;
    const auto faded = [this](Span span) { return Span{span.low - reach_, span.high + reach_}; };
    hull = {Union(hull.x, faded(region.x)), Union(hull.y, faded(region.y))};
    return hull.x.low > box.x.low || hull.x.high < box.x.high || hull.y.low > box.y.low ||
           hull.y.high < box.y.high;
  });
  const Span x = columns.Samples(hull.x, block.size.width);
  const Span y = rows.Samples(hull.y, block.size.height);
  return {block.x + x.low, block.y + y.low, {x.Count(), y.Count()}};
}

void Blend::Mix(int plane, int field, const Block& block, int per_group, const Tile& original,
                const Tile& filtered) const {
  if (KeepsAll()) return;
  const Size size = {block.size.width * per_group, block.size.height};
  if (regions_ == Regions::kAll) {
    return kernels_.mix_evenly(original, filtered.Part(0, 0, size), amount_, Peak());
  }
  const Axis columns = Columns(plane, block.x, per_group);
  const Axis rows = Rows(plane, field, block.y);
  for (int y = 0; y < size.height; y += kPatchSide) {
    for (int x = 0; x < size.width; x += kPatchSide) {
      const Size patch = {std::min(kPatchSide, size.width - x),
                          std::min(kPatchSide, size.height - y)};
      MixPatch(columns.From(x), rows.From(y), original.Part(x, y), filtered.Part(x, y, patch));
    }
  }
}

void Blend::MixPatch(Axis columns, Axis rows, const Tile& original, const Tile& filtered) const {
  const Size size = filtered.size;
  const Box box = {columns.Pixels(size.width), rows.Pixels(size.height)};
  const Bounds bounds = Measure(box);
  const Fade fade = {static_cast<float>(reach_), regions_ == Regions::kInside ? amount_ : 0,
                     regions_ == Regions::kInside ? 0 : amount_};
  if (bounds.most == 0 || bounds.least == reach_ * reach_) {
    const float gain = bounds.most == 0 ? fade.gain_inside : fade.gain_beyond;
    if (gain != 1) kernels_.mix_evenly(original, filtered, gain, Peak());
    return;
  }

  // No sample is further than bounds.most from a region, so regions beyond that cannot matter.
  DistancePatch patch;
  kernels_.start(size.height, bounds.most, patch);
  VisitNear(box, [&](const Box& region) {
    if (SquaredLength(LeastGap(box.x, region.x), LeastGap(box.y, region.y)) < bounds.most) {
      kernels_.approach(columns, rows, size, region.x, region.y, bounds.most, patch);
    }
    return true;
  });
  kernels_.mix_by_distance(original, filtered, patch, fade, Peak());
}

}  // namespace bilateral
