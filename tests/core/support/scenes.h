// Pictures to filter. The same arguments always give the same samples.
#ifndef BILATERAL_TESTS_CORE_SUPPORT_SCENES_H_
#define BILATERAL_TESTS_CORE_SUPPORT_SCENES_H_

#include "tests/support/reference.h"

namespace bilateral::test {

// Shading, texture, edges of several heights, and a little noise.
Picture Landscape(int width, int height, int depth = 8, unsigned seed = 0);

// What breaks approximations: full-swing squares, thin strokes and lone pixels, side by side.
Picture HardEdges(int width, int height, int depth = 8);

Picture Checkerboard(int side, int square, int depth, int low, int high);

// One row of 8-bit stripes, each `width` pixels wide.
Picture Stripes(int length, double width, int low, int contrast);

// Evenly spread from `low` to `high`.
Picture WhiteNoise(int width, int height, int depth, int low, int high, unsigned seed = 0);

// Adds Gaussian noise of `deviation`, in 8-bit levels.
Picture WithNoise(Picture picture, double deviation, unsigned seed);

// Between two whole pictures.
double Psnr(const Picture& a, const Picture& b);

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_CORE_SUPPORT_SCENES_H_
