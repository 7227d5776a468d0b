#include "core/denoise/motion/still_areas.h"

#include <algorithm>
#include <cmath>
#include "core/denoise/planes/mean.h"

namespace bilateral::denoise {
namespace {

// Enough for a median that is good to about a sixth.
constexpr int kMostSamples = 800;
// The median of the square of a standard normal variable.
constexpr float kMedianSquare = 0.455F;

int At(const Tile& tile, int x, int y) { return static_cast<int16_t>(tile.Row(y)[x]); }

}  // namespace

StillAreas::StillAreas(Size picture) : changes_(picture, kSide), states_(picture, kSide) {
  samples_.reserve(kMostSamples);
}

// A moving camera shows first where the picture is steepest. Leaves those places in `samples_`.
bool StillAreas::CameraIsFixed(const Tile& picture, const MotionField& motion,
                               const MotionTuning& tuning) {
  const auto [width, height] = changes_.Count();
  samples_.clear();
  const int step = DivideUp(width * height, kMostSamples);
  for (int i = 0; i < width * height; i += step) {
    const int x = i % width;
    const int y = i / width;
    const int slope = std::abs(At(picture, x + 1, y) - At(picture, x - 1, y)) +
                      std::abs(At(picture, x, y + 1) - At(picture, x, y - 1));
    samples_.push_back({static_cast<float>(slope), x, y});
  }
  const auto steepest =
      samples_.begin() + static_cast<ptrdiff_t>(DivideUp<size_t>(samples_.size(), 4));
  std::nth_element(samples_.begin(), steepest - 1, samples_.end(),
                   [](Sample a, Sample b) { return a.slope > b.slope; });
  samples_.erase(steepest, samples_.end());
  const auto share = [&](const auto& test) {
    return static_cast<float>(std::count_if(samples_.begin(), samples_.end(), test)) /
           static_cast<float>(samples_.size());
  };
  return share([&](Sample at) {
           return changes_.At(at.x, at.y) < tuning.fixed_camera_change * kMedianSquare;
         }) > 0.5F &&
         share([&](Sample at) {
           return motion.Nearest(at.x * kSide / motion.Side(), at.y * kSide / motion.Side()) ==
                  Shift{};
         }) > tuning.resting_share;
}

void StillAreas::Find(const Thumbnails& now, const Thumbnails& before, const MotionField& motion,
                      const CoarseNoise& noise, const MotionTuning& tuning) {
  const auto [width, height] = changes_.Count();
  const Block all = {0, 0, {width, height}};
  const Tile picture = now[Thumbnails::kCount - 1].At(all);
  const Tile last = before[Thumbnails::kCount - 1].At(all);
  const Tile deviations = noise.deviations.At(all);
  // Both thumbnails are noisy, and rounded to whole units.
  const auto per_share = static_cast<float>(2 * Square(noise.largest / kWholeShare));
  constexpr float kRounding = 0.25F;
  for (int y = 0; y < height; ++y) {
    const uint16_t* shares = deviations.Row(y * kSide / kCell);
    for (int x = 0; x < width; ++x) {
      const auto difference = static_cast<float>(At(picture, x, y) - At(last, x, y));
      const auto share = static_cast<float>(shares[x * kSide / kCell]);
      changes_.At(x, y) = difference * difference / (share * share * per_share + kRounding);
    }
  }
  any_ = CameraIsFixed(picture, motion, tuning);
  for (int y = 0; any_ && y < height; ++y) {
    const auto column = [&](int x) {
      return changes_.Nearest(x, y - 1) + changes_.Nearest(x, y) + changes_.Nearest(x, y + 1);
    };
    float left = column(0);
    float middle = left;
    for (int x = 0; x < width; ++x) {
      const float right = column(x + 1);
      states_.At(x, y) =
          left + middle + right < 9 * tuning.still_change ? State::kStill : State::kChanged;
      left = middle;
      middle = right;
    }
  }
  // The search goes on at those places, so that it notices a slow drift.
  for (const Sample at : samples_) {
    if (states_.At(at.x, at.y) == State::kStill) states_.At(at.x, at.y) = State::kProbed;
  }
}

bool StillAreas::Covers(const Block& pixels) const {
  if (!any_) return false;
  for (int y = pixels.y; y < pixels.y + pixels.size.height; y += kSide) {
    for (int x = pixels.x; x < pixels.x + pixels.size.width; x += kSide) {
      if (states_.Nearest(x / kSide, y / kSide) != State::kStill) return false;
    }
  }
  return true;
}

}  // namespace bilateral::denoise
