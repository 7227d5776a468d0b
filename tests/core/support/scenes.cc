#include "tests/core/support/scenes.h"

#include <algorithm>
#include <cmath>
#include <random>

namespace bilateral::test {
namespace {

// `level(x, y)` is on the 8-bit scale.
template <typename Level>
Picture Paint(int width, int height, int depth, Level level) {
  Picture picture(width, height, depth);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) {
      picture.At(x, y) = std::lround(std::clamp(level(x, y), 0.0, 255.0) * picture.Peak() / 255);
    }
  }
  return picture;
}

}  // namespace

Picture Landscape(int width, int height, int depth, unsigned seed) {
  const auto level = [](int x, int y) {
    const double shading = 110 + 70 * std::sin(x / 31.0 + y / 53.0);
    const double texture = 14 * std::sin(x * 0.9 + y * 0.4) * std::sin(y / 11.0);
    const double hill = y > 25 + 12 * std::sin(x / 9.0) ? -45 : 0;
    const double disc = std::hypot(x % 70 - 40, y % 60 - 30) < 13 ? 90 : 0;
    return shading + texture + hill + disc;
  };
  return WithNoise(Paint(width, height, depth, level), 3, seed);
}

Picture HardEdges(int width, int height, int depth) {
  return Paint(width, height, depth, [width](int x, int y) -> double {
    if (3 * x < width) return (x / 13 + y / 13) % 2 * 255;
    if (3 * x < 2 * width) return (x + y / 3) % 11 == 0 ? 200 * (y % 40) / 40 : 235;
    return x % 17 == 5 && y % 19 == 7 ? 40 + y * 7 % 215 : 12;
  });
}

Picture Checkerboard(int side, int square, int depth, int low, int high) {
  Picture picture(side, side, depth);
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) picture.At(x, y) = (x / square + y / square) % 2 ? high : low;
  }
  return picture;
}

Picture Stripes(int length, double width, int low, int contrast) {
  Picture picture(length, 1);
  for (int x = 0; x < length; ++x)
    picture.samples[x] = low + static_cast<int>(x / width) % 2 * contrast;
  return picture;
}

Picture WhiteNoise(int width, int height, int depth, int low, int high, unsigned seed) {
  std::mt19937 random(seed);
  Picture picture(width, height, depth);
  for (uint16_t& sample : picture.samples) sample = low + random() % (high - low + 1);
  return picture;
}

Picture WithNoise(Picture picture, double deviation, unsigned seed) {
  std::mt19937 random(seed);
  std::normal_distribution<double> noise(0, deviation * picture.Peak() / 255);
  for (uint16_t& sample : picture.samples) {
    sample = std::clamp<long>(std::lround(sample + noise(random)), 0, picture.Peak());
  }
  return picture;
}

double Psnr(const Picture& a, const Picture& b) {
  double squares = 1e-9;
  for (size_t i = 0; i < a.samples.size(); ++i) squares += std::pow(a.samples[i] - b.samples[i], 2);
  return 20 * std::log10(a.Peak() / std::sqrt(squares / static_cast<double>(a.samples.size())));
}

}  // namespace bilateral::test
