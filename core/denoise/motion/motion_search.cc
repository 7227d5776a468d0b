#include "core/denoise/motion/motion_search.h"

#include <algorithm>
#include <cmath>

namespace bilateral::denoise {
namespace {

// Each row of blocks fetches the next, so few should be the first.
constexpr Size kPixelBlock = {512, 128};

// Where the samples start that are measured of a block at `start`. They are the middle of what lies
// inside the picture. A block that the picture's edge cuts short is measured further in, since a
// mirrored border moves the wrong way.
int MeasuredFrom(int start, int side, int measured, int length) {
  const int spare = std::min(side, length - start) - measured;
  return start + (spare >= 0 ? spare / 4 * 2 : std::max(spare, -start));
}

}  // namespace

MotionSearch::MotionSearch(Size picture, int side, SimdTarget target)
    : refine_(Refiner(target)), still_(picture) {
  int measured_side = kPixelSide;
  for (int i = 0; i <= Thumbnails::kCount; ++i) {
    const MotionField field(picture, side);
    scales_.push_back({picture, measured_side, BlockMatcher(measured_side, target), field,
                       Matches(field.Count())});
    picture = Thumbnails::Shrunk(picture);
    side /= i == 0 ? 2 : 1;
    measured_side = kThumbnailSide;
  }
}

void MotionSearch::Forget() {
  for (Scale& scale : scales_) scale.field.Clear();
  still_.Forget();
}

size_t MotionSearch::Bytes() const {
  size_t bytes = still_.Bytes();
  for (const Scale& scale : scales_) bytes += scale.matches.Bytes() + scale.field.Bytes();
  return bytes;
}

int MotionSearch::Choose(int scale, const Block& block, int row, BlockToMatch* chosen) {
  Scale& own = scales_[scale];
  const int side = own.field.Side();
  const int span = (side << scale * Log2(Thumbnails::kShrink)) / StillAreas::kSide;
  const Span columns = {block.x / side, (block.x + block.size.width - 1) / side};
  const bool all_still =
      still_.Covers({columns.low * span, row * span, {columns.Count() * span, span}});
  int count = 0;
  for (int column = columns.low; column <= columns.high; ++column) {
    if (all_still || still_.Covers({column * span, row * span, {span, span}})) {
      own.matches.Set(column, row, {});
    } else {
      chosen[count++] = {column,
                         MeasuredFrom(column * side, side, own.measured_side, own.picture.width)};
    }
  }
  return count;
}

void MotionSearch::Run(const ColourFrame& frame, const WorkPlane& history, const Thumbnails& now,
                       const Thumbnails& before, float scatter, const CoarseNoise& noise,
                       const MotionTuning& tuning, Workers& workers) {
  still_.Find(now, before, noise, tuning);
  for (int i = Thumbnails::kCount; i >= 0; --i) {
    Scale& scale = scales_[i];
    const int side = scale.field.Side();
    MatchRow every_row;
    every_row.reference = i == 0 ? &history : &before[i - 1];
    every_row.last = &scale.field;
    every_row.coarser = i < Thumbnails::kCount ? &scales_[i + 1].field : nullptr;
    // Costs scatter in their logarithm.
    every_row.margin =
        1 - std::exp(i == 0 ? -tuning.motion_margin * scatter : -tuning.thumbnail_margin);
    RunPass(workers, {BlockGrid{scale.picture, i == 0 ? kPixelBlock : Halved(kBlock)}},
            [&](int /*plane*/, const Block& block, Arena arena) {
              auto* chosen = arena.Take<BlockToMatch>(DivideUp(block.size.width, side));
              MatchRow own = every_row;
              own.blocks = chosen;
              for (int y = block.y; y < block.y + block.size.height; y += side) {
                own.row = y / side;
                own.count = Choose(i, block, own.row, chosen);
                if (own.count == 0) continue;
                const int left = chosen[0].x & ~3;
                own.band = {left,
                            MeasuredFrom(y, side, scale.measured_side, scale.picture.height),
                            {std::max(chosen[own.count - 1].x + scale.measured_side - left,
                                      frame.NarrowestLoad()),
                             scale.measured_side}};
                Arena scratch = arena;
                own.samples = i == 0 ? frame.Load({0, 0}, own.band, {1, 1}, scratch)[0]
                                     : now[i - 1].View(Widened(own.band, 1), scratch).Part(1, 1);
                scale.match(own, scale.matches, scratch);
              }
            });

    // Resampling would mix holes with samples.
    const RefinementRule rule =
        i == 0 ? RefinementRule{tuning.motion_pooling, tuning.motion_ridge * scatter,
                                tuning.motion_evidence * scatter * scatter,
                                frame.HoleWord().has_value()}
               : RefinementRule{tuning.motion_pooling, tuning.thumbnail_ridge,
                                tuning.thumbnail_evidence};
    constexpr int kRowsPerJob = 16;
    RunPass(workers, {BlockGrid{{1, scale.field.Count().height}, {1, kRowsPerJob}}},
            [&](int /*plane*/, const Block& rows, Arena /*arena*/) {
              for (int row = rows.y; row < rows.y + rows.size.height; ++row)
                refine_(rule, scale.matches, row, scale.field);
            });
  }
}

}  // namespace bilateral::denoise
