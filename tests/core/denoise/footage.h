// Clips for the denoiser, with their truth. The same arguments always give the same samples.
#ifndef BILATERAL_TESTS_CORE_DENOISE_FOOTAGE_H_
#define BILATERAL_TESTS_CORE_DENOISE_FOOTAGE_H_

#include <functional>
#include <vector>

#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {

constexpr int kWidth = 160;
constexpr int kHeight = 120;

// A value for each place and frame, in counts.
using Scene = std::function<double(double x, double y, int frame)>;
using Clip = std::vector<Picture>;

// auto-strength=true temporal-strength=1
Settings Live();
Settings TimeOnly(double strength = 1);

// A shaded wall with a few pictures on it.
double Room(double x, double y, int frame = 0);
// Waves in all directions, from 3 to 40 pixels long, with a deviation of 25 levels: no flat place.
double Foliage(double x, double y, int frame = 0);
// The same, but each part of it goes round in a loop of its own, which no vector follows.
double Swaying(double x, double y, int frame);
Scene Constant(double value);

Clip Film(const Scene& scene, int frames, Size size = {kWidth, kHeight}, int depth = 8);
// Adds white Gaussian noise whose deviation, in counts, may depend on the value.
Clip Noisy(Clip clip, const std::function<double(double value)>& deviation, unsigned seed = 0);
Clip Noisy(Clip clip, double deviation, unsigned seed = 0);

// Adds white noise that was blurred by a Gaussian of 0.8 samples.
Clip Blotchy(const Clip& clean, double deviation);

struct Denoised {
  Clip clip;
  std::vector<Stats> stats;
};
Denoised Denoise(const Clip& clip, const Settings& settings = Live(),
                 SimdTarget target = DefaultSimdTarget());

// The same through Denoiser, which gets `settings.lookahead` later frames.
Denoised Clean(const Clip& clip, const Settings& settings = Live(),
               SimdTarget target = DefaultSimdTarget());

struct Errors {
  double mean = 0;
  double rms = 0;
};
using Where = std::function<bool(int x, int y, int frame)>;
// Of a - b, in counts, from frame `first` on.
Errors Compare(const Clip& a, const Clip& b, int first, const Where& where = nullptr);

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_CORE_DENOISE_FOOTAGE_H_
