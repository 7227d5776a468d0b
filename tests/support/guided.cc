#include "tests/support/guided.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bilateral::test {
namespace {

int Reflected(int index, int size) {
  while (size > 1 && (index < 0 || index >= size))
    index = index < 0 ? -index : 2 * size - 2 - index;
  return size > 1 ? index : 0;
}

struct Mean {
  void Add(double weight, double value) {
    total += weight;
    sum += weight * value;
  }
  double Value() const { return sum / total; }

  double total = 0;
  double sum = 0;
};

Mean GuidedMean(const Picture& input, const Picture& guide, int x, int y, double sigma_x,
                double sigma_y, const Settings& settings, double reach = 3) {
  const auto radius_x = static_cast<int>(std::ceil(reach * sigma_x));
  const auto radius_y = static_cast<int>(std::ceil(reach * sigma_y));
  const double sigma_range = settings.sigma_range * guide.Peak() / 255;
  Mean mean;
  for (int j = -radius_y; j <= radius_y; ++j) {
    for (int i = -radius_x; i <= radius_x; ++i) {
      const int column = Reflected(x + i, input.width);
      const int row = Reflected(y + j, input.height);
      if (input.At(column, row) == settings.invalid_value) continue;
      const double u = i / sigma_x;
      const double v = j / sigma_y;
      const double t = (guide.At(column, row) - guide.At(x, y)) / sigma_range;
      mean.Add(std::exp(-(u * u + v * v + t * t) / 2), input.At(column, row));
    }
  }
  return mean;
}

}  // namespace

Picture Enlarged(const Picture& input, int width, int height, int invalid_value) {
  Picture output(width, height, input.depth);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      const double u = std::clamp((x + 0.5) * input.width / width - 0.5, 0.0, input.width - 1.0);
      const double v = std::clamp((y + 0.5) * input.height / height - 0.5, 0.0, input.height - 1.0);
      Mean mean;
      for (auto j = static_cast<int>(v); j <= std::ceil(v); ++j) {
        for (auto i = static_cast<int>(u); i <= std::ceil(u); ++i) {
          if (input.At(i, j) == invalid_value) continue;
          mean.Add((1 - std::abs(u - i)) * (1 - std::abs(v - j)), input.At(i, j));
        }
      }
      output.At(x, y) = mean.total > 1e-3 ? std::lround(mean.Value()) : invalid_value;
    }
  }
  return output;
}

Picture AveragedDown(const Picture& input, int sub_x, int sub_y) {
  Picture output((input.width + sub_x - 1) / sub_x, (input.height + sub_y - 1) / sub_y,
                 input.depth);
  for (int y = 0; y < output.height; ++y) {
    for (int x = 0; x < output.width; ++x) {
      Mean mean;
      for (int i = 0; i < sub_x * sub_y; ++i) {
        mean.Add(1, input.At(std::min(x * sub_x + i % sub_x, input.width - 1),
                             std::min(y * sub_y + i / sub_x, input.height - 1)));
      }
      output.At(x, y) = std::lrint(mean.Value());
    }
  }
  return output;
}

Score CompareGuided(const Picture& input, const Picture& guide, const Picture& output,
                    const Settings& settings, int sub_x, int sub_y) {
  constexpr double kTaps = 4e5;
  constexpr double kLeastSamples = 500;
  // Between these weights of the valid samples in reach, a hole may be filled or not.
  constexpr double kNextToNothing = 0.002;
  constexpr double kEnough = 0.05;
  const double sigma_x = settings.sigma_spatial / sub_x;
  const double sigma_y = settings.sigma_spatial / sub_y;
  const double wanted = std::max(kTaps / ((6 * sigma_x + 1) * (6 * sigma_y + 1)), kLeastSamples);
  const int count = input.width * input.height;
  int step = std::max(static_cast<int>(count / wanted), 1);
  while (std::gcd(step, input.width) != 1) ++step;

  Mean squared;
  Score score;
  for (int at = 0; at < count; at += step) {
    const Mean mean =
        GuidedMean(input, guide, at % input.width, at / input.width, sigma_x, sigma_y, settings);
    const bool was_hole = input.samples[at] == settings.invalid_value;
    const bool is_hole = output.samples[at] == settings.invalid_value;
    const bool must_stay = was_hole && (!settings.fill_holes || mean.total < kNextToNothing);
    double error = is_hole == must_stay ? 0 : 255;
    if (was_hole && !must_stay && mean.total < kEnough) continue;
    if (was_hole && settings.fill_holes) {
      // On cells the window fades out past its rim. That decides holes with little else in reach.
      constexpr double kFadedOut = 5;  // sigmas
      const double uncut = GuidedMean(input, guide, at % input.width, at / input.width, sigma_x,
                                      sigma_y, settings, kFadedOut)
                               .total;
      if (uncut >= kNextToNothing && uncut > 1.1 * mean.total) continue;
    }
    if (!is_hole && !must_stay)
      error = std::abs(output.samples[at] - mean.Value()) * 255 / input.Peak();
    squared.Add(1, error * error);
    score.worst = std::max(score.worst, error);
  }
  score.psnr = 10 * std::log10(255 * 255 / std::max(squared.Value(), 1e-10));
  return score;
}

}  // namespace bilateral::test
