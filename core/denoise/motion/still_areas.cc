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

// In pictures. An area counts as changed for about as long after something has crossed it.
constexpr int kLongestMean = 8;

int At(const Tile& tile, int x, int y) { return static_cast<int16_t>(tile.Row(y)[x]); }

}  // namespace

StillAreas::StillAreas(Size picture)
    : mean_(picture, kSide), changes_(picture, kSide), still_(picture, kSide) {
  samples_.reserve(kMostSamples);
}

// A moving camera shows first where the picture is steepest.
bool StillAreas::CameraIsFixed(const Tile& picture, const MotionTuning& tuning) {
  const auto [width, height] = changes_.Count();
  samples_.clear();
  const int step = DivideUp(width * height, kMostSamples);
  for (int i = 0; i < width * height; i += step) {
    const int x = i % width;
    const int y = i / width;
    const int slope = std::abs(At(picture, x + 1, y) - At(picture, x - 1, y)) +
                      std::abs(At(picture, x, y + 1) - At(picture, x, y - 1));
    samples_.push_back({static_cast<float>(slope), changes_.At(x, y)});
  }
  const auto steepest =
      samples_.begin() + static_cast<ptrdiff_t>(DivideUp<size_t>(samples_.size(), 4));
  std::nth_element(samples_.begin(), steepest - 1, samples_.end(),
                   [](Sample a, Sample b) { return a.slope > b.slope; });
  const auto quiet = std::count_if(samples_.begin(), steepest, [&](Sample sample) {
    return sample.change < tuning.fixed_camera_change * kMedianSquare;
  });
  return 2 * quiet > steepest - samples_.begin();
}

void StillAreas::Find(const Thumbnails& now, const Thumbnails& before, const CoarseNoise& noise,
                      const MotionTuning& tuning) {
  const auto [width, height] = changes_.Count();
  const Block all = {0, 0, {width, height}};
  const Tile picture = now[Thumbnails::kCount - 1].At(all);
  const Tile last = before[Thumbnails::kCount - 1].At(all);
  const Tile deviations = noise.deviations.At(all);
  if (length_ == 0) {
    for (int i = 0; i < width * height; ++i)
      mean_.At(i % width, i / width) = static_cast<float>(At(last, i % width, i / width));
    length_ = 1;
    fixed_share_ = 0;
    noise_left_ = 1;
  }
  // The thumbnail and its mean are both noisy, and rounded to whole units.
  const auto per_share =
      static_cast<float>((1 + noise_left_) * Square(noise.largest / kWholeShare));
  length_ = std::min(length_ + 1, kLongestMean);
  const float weight = 1 / static_cast<float>(length_);
  noise_left_ = static_cast<float>(Square(1 - weight) * noise_left_ + Square(weight));
  constexpr float kRounding = 0.25F;
  for (int y = 0; y < height; ++y) {
    const uint16_t* shares = deviations.Row(y * kSide / kCell);
    for (int x = 0; x < width; ++x) {
      const float difference = static_cast<float>(At(picture, x, y)) - mean_.At(x, y);
      mean_.At(x, y) += weight * difference;
      const int cell = x * kSide / kCell;
      const auto share = static_cast<float>(shares[cell]);
      changes_.At(x, y) = difference * difference / (share * share * per_share + kRounding);
    }
  }
  // Things that sway come back to their mean now and then.
  const bool fixed = CameraIsFixed(picture, tuning);
  fixed_share_ += ((fixed ? 1.0F : 0.0F) - fixed_share_) / static_cast<float>(length_ - 1);
  any_ = fixed && fixed_share_ >= 0.5F;
  for (int y = 0; any_ && y < height; ++y) {
    const auto column = [&](int x) {
      return changes_.Nearest(x, y - 1) + changes_.Nearest(x, y) + changes_.Nearest(x, y + 1);
    };
    float left = column(0);
    float middle = left;
    for (int x = 0; x < width; ++x) {
      const float right = column(x + 1);
      still_.At(x, y) = left + middle + right < 9 * tuning.still_change;
      left = middle;
      middle = right;
    }
  }
}

}  // namespace bilateral::denoise
