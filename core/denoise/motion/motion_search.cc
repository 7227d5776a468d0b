#include "core/denoise/motion/motion_search.h"

#include <algorithm>
#include <cmath>

namespace bilateral::denoise {
namespace {

// One vector register across, on the narrowest and on the commonest target.
constexpr int kThumbnailSide = 8;
constexpr int kPixelSide = 16;

// A scale's shifts are good to about a quarter of a sample, which is one sample of the next. The
// coarsest has only its own steps to go by, of 16 pixels each.
constexpr int kMostSteps = 3;
constexpr int kMostCoarsestSteps = 6;
// Keeps shifts that are handed from picture to picture from wandering off.
constexpr int kLongestShift = 256 * Shift::kWhole;

// Below this, resampling would blur more than the shift misplaces.
constexpr float kLeastFraction = 0.09F;

}  // namespace

MotionSearch::MotionSearch(Size picture, int side, SimdTarget target) : still_(picture) {
  int measured_side = kPixelSide;
  for (int i = 0; i <= Thumbnails::kCount; ++i) {
    scales_.push_back({picture,
                       measured_side,
                       &CostKernelsFor(measured_side, target),
                       {picture, side},
                       {picture, side}});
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

// Noise always makes some shift look better, so each has to win by `margin`.
MotionSearch::Match MotionSearch::MatchBlock(int scale, int column, int row, const Block& place,
                                             const Tile& samples, const WorkPlane& reference,
                                             float margin, const Arena arena) const {
  const Scale& own = scales_[scale];
  const auto view = [&](Shift shift) {
    Arena scratch = arena;
    const Block shifted = {place.x + (shift.x >> Shift::kBits),
                           place.y + (shift.y >> Shift::kBits),
                           {place.size.width + 1, place.size.height + 1}};
    return reference.View(shifted, scratch);
  };

  std::array<Shift, 5> candidates;
  int count = 0;
  const auto consider = [&](Shift shift) {
    shift = shift.Rounded();
    if (std::max(std::abs(shift.x), std::abs(shift.y)) > kLongestShift) shift = {};
    if (std::find(candidates.begin(), candidates.begin() + count, shift) ==
        candidates.begin() + count) {
      candidates[count++] = shift;
    }
  };
  const bool coarsest = scale == Thumbnails::kCount;
  if (!coarsest) {
    // The block above this one, and its neighbours on this block's side.
    const MotionField& above = scales_[scale + 1].field;
    const int per_block = above.Side() * Thumbnails::kShrink / own.field.Side();
    const auto inherit = [&](int right, int down) {
      const Shift shift = above.Nearest(column / per_block + right, row / per_block + down);
      consider({shift.x * Thumbnails::kShrink, shift.y * Thumbnails::kShrink});
    };
    inherit(0, 0);
    inherit(2 * (column % per_block) < per_block ? -1 : 1, 0);
    inherit(0, 2 * (row % per_block) < per_block ? -1 : 1);
  }
  consider({});
  consider(own.field.At(column, row));

  Shift best = candidates[0];
  float least = HUGE_VALF;
  // Where nothing new happens, every other block leaves the fraction to its neighbours.
  const bool may_rest = scale == 0 && (column + row) % 2 == 1;
  if (count > 1 || may_rest) {
    for (int i = 0; i < count; ++i) {
      // Rest is the likeliest, and then what the block above did.
      const float favour = candidates[i] == Shift{} ? margin : i == 0 ? margin / 2 : 0;
      const float cost = own.costs->one(samples, view(candidates[i])) * (1 - favour);
      if (cost < least) best = candidates[i];
      least = std::min(least, cost);
    }
  }

  if (may_rest && best == candidates[0] && best == own.field.At(column, row).Rounded())
    return {best, least};

  NineCosts c = own.costs->nine(samples, view(best));
  for (int step = 0; step < (coarsest ? kMostCoarsestSteps : kMostSteps); ++step) {
    least = c[1][1] * (1 - margin);
    int lowest = -1;
    for (int i = 0; i < 9; ++i) {
      lowest = c[i / 3][i % 3] < least ? i : lowest;
      least = std::min(least, c[i / 3][i % 3]);
    }
    if (lowest < 0) break;
    best = {best.x + (lowest % 3 - 1) * Shift::kWhole, best.y + (lowest / 3 - 1) * Shift::kWhole};
    c = own.costs->nine(samples, view(best));
  }
  return {best,
          c[1][1],
          (c[1][0] - c[1][2]) / 2,
          (c[0][1] - c[2][1]) / 2,
          c[1][0] + c[1][2] - 2 * c[1][1],
          (c[0][0] + c[2][2] - c[0][2] - c[2][0]) / 4,
          c[0][1] + c[2][1] - 2 * c[1][1]};
}

// The lowest point of the block's parabola. Where that is shallow beside the noise, those of the
// neighbours that moved alike are added to it.
Shift MotionSearch::Refined(const BlockMap<Match>& matches, int column, int row,
                            const Doubt& doubt) {
  const Match& own = matches.At(column, row);
  if (own.cost == 0) return own.shift;
  Match around;
  for (int y = std::max(row - 1, 0); y <= std::min(row + 1, matches.Count().height - 1); ++y) {
    for (int x = std::max(column - 1, 0); x <= std::min(column + 1, matches.Count().width - 1);
         ++x) {
      const Match& other = matches.At(x, y);
      if (!(other.shift == own.shift)) {
        const auto right = static_cast<float>(other.shift.x - own.shift.x) / Shift::kWhole;
        const auto down = static_cast<float>(other.shift.y - own.shift.y) / Shift::kWhole;
        if (std::max(std::abs(right), std::abs(down)) > 1) continue;
        around.descent_x += other.curve_xx * right + other.curve_xy * down;
        around.descent_y += other.curve_xy * right + other.curve_yy * down;
      }
      around.descent_x += other.descent_x;
      around.descent_y += other.descent_y;
      around.curve_xx += other.curve_xx;
      around.curve_xy += other.curve_xy;
      around.curve_yy += other.curve_yy;
    }
  }
  const float shallow = doubt.pooling * own.cost;
  const float share = shallow / std::max(own.curve_xx + own.curve_yy, shallow);
  const auto pooled = [&](float Match::*part) {
    return own.*part + share * (around.*part - own.*part);
  };
  const float ridge = doubt.ridge * share * own.cost;
  const float xx = std::max(pooled(&Match::curve_xx), 0.0F) + ridge;
  const float yy = std::max(pooled(&Match::curve_yy), 0.0F) + ridge;
  // Along a straight edge the parabola is a trough, whose lowest point noise would decide.
  constexpr float kMostSkew = 0.9F;
  const float most_xy = kMostSkew * std::sqrt(xx * yy);
  const float xy = std::clamp(pooled(&Match::curve_xy), -most_xy, most_xy);
  const float determinant = xx * yy - xy * xy;
  if (!(determinant > 0)) return own.shift;
  const float descent_x = pooled(&Match::descent_x);
  const float descent_y = pooled(&Match::descent_y);
  const float right = std::clamp((yy * descent_x - xy * descent_y) / determinant, -1.0F, 1.0F);
  const float down = std::clamp((xx * descent_y - xy * descent_x) / determinant, -1.0F, 1.0F);
  const auto fraction = [](float samples) {
    if (std::abs(samples) < kLeastFraction) return 0;
    return static_cast<int>(samples * Shift::kWhole + std::copysign(0.5F, samples));
  };
  const Shift shift = {own.shift.x + fraction(right), own.shift.y + fraction(down)};
  if (std::max(std::abs(shift.x), std::abs(shift.y)) >= Shift::kWhole) return shift;
  // A drift too slow to be believed adds up against the history until it is.
  const auto x = static_cast<float>(shift.x) / Shift::kWhole;
  const auto y = static_cast<float>(shift.y) / Shift::kWhole;
  const float saved = (xx * x * x + 2 * xy * x * y + yy * y * y) / 2;
  return saved > doubt.evidence * own.cost ? shift : Shift{};
}

void MotionSearch::Run(const ColourFrame& frame, const WorkPlane& history, const Thumbnails& now,
                       const Thumbnails& before, float scatter, const CoarseNoise& noise,
                       const MotionTuning& tuning, Workers& workers) {
  still_.Find(now, before, noise, tuning);
  for (int i = Thumbnails::kCount; i >= 0; --i) {
    const int shrink = 1 << i * Log2(Thumbnails::kShrink);
    Scale& scale = scales_[i];
    const int side = scale.field.Side();
    const int coarser_side = scales_[1].field.Side() * Thumbnails::kShrink;
    const Size measured = {scale.measured_side, scale.measured_side};
    // Costs scatter in their logarithm.
    const Doubt doubt =
        i == 0 ? Doubt{1 - std::exp(-tuning.motion_margin * scatter), tuning.motion_pooling,
                       tuning.motion_ridge * scatter, tuning.motion_evidence * scatter * scatter}
               : Doubt{1 - std::exp(-tuning.thumbnail_margin), tuning.motion_pooling,
                       tuning.thumbnail_ridge, tuning.thumbnail_evidence};
    const BlockGrid grid = {scale.picture, kBlock};
    RunPass(workers, {grid}, [&](int /*plane*/, const Block& block, Arena arena) {
      // The middle of what lies inside the picture is measured. A block that the picture's edge
      // cuts short is measured further in, since a mirrored border moves the wrong way.
      const auto inset = [&](int origin, int start, int length) {
        const int spare = std::min(side, length - start) - scale.measured_side;
        return start + (spare >= 0 ? spare / 4 * 2 : std::max(spare, -(origin + start)));
      };
      const int first = std::min(inset(block.x, 0, block.size.width), 0) & ~3;
      const int width = RoundUp(block.size.width, side) - first;
      for (int y = 0; y < block.size.height; y += side) {
        Arena scratch = arena;
        const Block band = {block.x + first,
                            block.y + inset(block.y, y, block.size.height),
                            {width, measured.height}};
        Tile samples;
        for (int x = 0; x < block.size.width; x += side) {
          const int left = inset(block.x, x, block.size.width);
          const int column = (block.x + x) / side;
          const int row = (block.y + y) / side;
          const int pixels = side * shrink;
          if (still_.Covers({column * pixels, row * pixels, {pixels, pixels}})) {
            scale.matches.At(column, row) = {};
            continue;
          }
          if (samples.origin == nullptr) {
            if (i == 0) {
              const Shift guess =
                  scales_[1].field.Nearest(column * side / coarser_side, row * side / coarser_side);
              history.Fetch(
                  Widened({band.x + guess.x * Thumbnails::kShrink / Shift::kWhole,
                           band.y + guess.y * Thumbnails::kShrink / Shift::kWhole, band.size},
                          1));
            }
            samples = i == 0 ? frame.Load({0, 0}, band, {1, 1}, scratch)[0]
                             : now[i - 1].View(Widened(band, 1), scratch).Part(1, 1);
          }
          scale.matches.At(column, row) =
              MatchBlock(i, column, row, {block.x + left, band.y, measured},
                         samples.Part(left - first, 0, measured), i == 0 ? history : before[i - 1],
                         doubt.margin, scratch);
        }
      }
    });
    // Resampling would mix holes with samples.
    const bool whole_pixels = i == 0 && frame.HoleWord();
    RunPass(workers, {grid}, [&](int /*plane*/, const Block& block, Arena /*arena*/) {
      for (int row = block.y / side; row * side < block.y + block.size.height; ++row) {
        for (int column = block.x / side; column * side < block.x + block.size.width; ++column) {
          scale.field.At(column, row) = whole_pixels ? scale.matches.At(column, row).shift
                                                     : Refined(scale.matches, column, row, doubt);
        }
      }
    });
  }
}

}  // namespace bilateral::denoise
