#include "tests/core/denoise/footage.h"

#include <algorithm>
#include <cmath>
#include <random>

#include "core/denoiser.h"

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

double Swaying(double x, double y, int frame) {
  const double turn = 0.8 * frame;
  return Foliage(x + 1.2 * std::sin(turn + x / 3.1 + y / 4.3),
                 y + 1.2 * std::cos(turn + y / 2.9 - x / 4.7));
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

// The blur leaves 0.35 of the deviation.
Clip Blotchy(const Clip& clean, double deviation) {
  constexpr int kMiddle = 30000;
  constexpr double kCountsPerLevel = 257;
  const Size size = {clean[0].width, clean[0].height};
  const Clip white = Noisy(Film(Constant(kMiddle), static_cast<int>(clean.size()), size, 16),
                           deviation / 0.3526 * kCountsPerLevel);
  const Clip grain = Denoise(white, SettingsOf(Method::kDirect, 0.8, kMaxSigmaRange)).clip;
  return Film(
      [&](int x, int y, int frame) {
        return clean[frame].At(x, y) + (grain[frame].At(x, y) - kMiddle) / kCountsPerLevel;
      },
      static_cast<int>(clean.size()), size);
}

Denoised Clean(const Clip& clip, const Settings& settings, SimdTarget target) {
  const Picture& first = clip[0];
  const bool deep = first.depth > 8;
  const Layout layout = {{{{{"Y"}}}, first.depth, 0, __BYTE_ORDER__ == __ORDER_BIG_ENDIAN__},
                         first.width,
                         first.height};
  const ptrdiff_t stride = static_cast<ptrdiff_t>(RowBytes(layout, 0));
  std::vector<std::vector<uint8_t>> bytes;
  std::vector<InputFrame> frames;
  for (const Picture& picture : clip) {
    bytes.emplace_back(picture.samples.begin(), picture.samples.end());
    frames.push_back(
        {{deep ? reinterpret_cast<const uint8_t*>(picture.samples.data()) : bytes.back().data()},
         {stride}});
  }
  Denoiser denoiser(target);
  Denoised denoised = {clip, {}};
  std::vector<uint8_t> narrow(first.samples.size());
  for (auto frame = frames.begin(); frame != frames.end(); ++frame) {
    std::vector<uint16_t>& samples = denoised.clip[frame - frames.begin()].samples;
    const OutputFrame out = {{deep ? reinterpret_cast<uint8_t*>(samples.data()) : narrow.data()},
                             {stride}};
    const std::vector later(
        frame + 1, frame + std::min<ptrdiff_t>(1 + settings.lookahead, frames.end() - frame));
    denoised.stats.push_back(denoiser.Process(settings, layout, *frame, later, out));
    if (!deep) std::copy(narrow.begin(), narrow.end(), samples.begin());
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
