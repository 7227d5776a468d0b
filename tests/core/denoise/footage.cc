#include "tests/core/denoise/footage.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace bilateral::test {
namespace {

uint16_t Rounded(double value, const Picture& picture) {
  return static_cast<uint16_t>(std::clamp<double>(std::round(value), 0, picture.Peak()));
}

}  // namespace

Settings Live() {
  Settings settings = SettingsOf(Method::kAuto, 2, 12);
  settings.auto_strength = true;
  settings.temporal_strength = 1;
  return settings;
}

Settings TimeOnly(double strength) {
  Settings settings = SettingsOf(Method::kAuto, 0, 12);
  settings.temporal_strength = strength;
  return settings;
}

double Room(double x, double y, int /*frame*/) {
  return std::fmod(x, 90) < 25 && std::fmod(y, 70) < 30 ? 190 : 70 + x / 8 + y / 16;
}

double Foliage(double x, double y, int /*frame*/) {
  constexpr int kWaves = 10;
  constexpr double kGoldenAngle = 2.39996;
  static const auto waves = [] {
    std::array<std::array<double, 2>, kWaves> all{};
    for (int i = 0; i < kWaves; ++i) {
      const double frequency = 2 * kPi / (3 * std::pow(40 / 3.0, i / (kWaves - 1.0)));
      all[i] = {frequency * std::cos(i * kGoldenAngle), frequency * std::sin(i * kGoldenAngle)};
    }
    return all;
  }();
  double sum = 0;
  for (const auto& [across, down] : waves) sum += std::sin(across * x + down * y + 9 * down);
  return 128 + 25 * sum / std::sqrt(kWaves / 2.0);
}

Scene Constant(double value) {
  return [value](double /*x*/, double /*y*/, int /*frame*/) { return value; };
}

Clip Film(const Scene& scene, int frames, Size size, int depth) {
  Clip clip(frames, Picture(size.width, size.height, depth));
  for (int frame = 0; frame < frames; ++frame) {
    for (int y = 0; y < size.height; ++y) {
      for (int x = 0; x < size.width; ++x)
        clip[frame].At(x, y) = Rounded(scene(x, y, frame), clip[frame]);
    }
  }
  return clip;
}

Clip Noisy(Clip clip, const std::function<double(double value)>& deviation, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> normal;
  for (Picture& picture : clip) {
    for (uint16_t& sample : picture.samples)
      sample = Rounded(sample + deviation(sample) * normal(random), picture);
  }
  return clip;
}

Clip Noisy(Clip clip, double deviation, unsigned seed) {
  return Noisy(
      std::move(clip), [deviation](double /*value*/) { return deviation; }, seed);
}

Denoised Denoise(const Clip& clip, const Settings& settings, SimdTarget target) {
  Filter filter(target);
  Denoised denoised;
  for (const Picture& picture : clip) {
    Filtered filtered = Run(filter, picture, settings);
    denoised.clip.push_back(std::move(filtered.picture));
    denoised.stats.push_back(filtered.stats);
  }
  return denoised;
}

Errors Compare(const Clip& a, const Clip& b, int first, const Where& where) {
  double sum = 0;
  double squares = 0;
  int count = 0;
  for (int frame = first; frame < static_cast<int>(a.size()); ++frame) {
    for (int y = 0; y < a[frame].height; ++y) {
      for (int x = 0; x < a[frame].width; ++x) {
        if (where && !where(x, y, frame)) continue;
        const double error = a[frame].At(x, y) - b[frame].At(x, y);
        sum += error;
        squares += error * error;
        ++count;
      }
    }
  }
  ck_assert_int_gt(count, 0);
  return {sum / count, std::sqrt(squares / count)};
}

}  // namespace bilateral::test
