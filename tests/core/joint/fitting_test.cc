// Masks and depth maps against the truth, on every target.
#include <algorithm>
#include <cmath>

#include "core/image/tile.h"
#include "tests/core/joint/planes.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"
#include "tests/support/guided.h"

namespace bilateral::test {
namespace {

// Wider and higher than a block, and no multiple of a vector.
constexpr Size kSize = {301, 123};

template <typename ValueAt>
Picture Drawn(Size size, int depth, const ValueAt& value_at) {
  Picture picture(size.width, size.height, depth);
  for (int y = 0; y < size.height; ++y) {
    for (int x = 0; x < size.width; ++x) picture.At(x, y) = std::lround(value_at(x, y));
  }
  return picture;
}

// A disc that straddles the blocks' edges.
bool InDisc(int x, int y, int shift = 0) { return std::hypot(x - 230 - shift, y - 60) < 45; }

Picture Disc(int depth, int inside, int outside, int shift = 0) {
  return Drawn(kSize, depth, [=](int x, int y) { return InDisc(x, y, shift) ? inside : outside; });
}

Plane NoisyDisc(int shift = 0, unsigned seed = 1) {
  return Plane(WithNoise(Disc(8, 170, 70, shift), 2, seed));
}

// The samples at the centres of another grid.
Picture Sampled(const Picture& picture, Size size) {
  return Drawn(size, picture.depth, [&](int x, int y) {
    return picture.At((2 * x + 1) * picture.width / (2 * size.width),
                      (2 * y + 1) * picture.height / (2 * size.height));
  });
}

int CountOff(const Picture& a, const Picture& b, int by_more_than) {
  int count = 0;
  for (size_t i = 0; i < a.samples.size(); ++i) {
    count += std::abs(a.samples[i] - b.samples[i]) > by_more_than;
  }
  return count;
}

JointSettings For(JointMode mode, int invalid_value = -1, bool fill_holes = false) {
  JointSettings settings;
  settings.mode = mode;
  settings.threads = 1;
  settings.invalid_value = invalid_value;
  settings.fill_holes = fill_holes;
  return settings;
}

// Whole and broken factors, 1, and inputs that are larger on one side or both.
constexpr Size kInputSizes[] = {{38, 15}, {64, 64}, {150, 31}, {301, 123}, {128, 128}, {700, 300}};

START_TEST(test_mask_takes_the_outline_of_the_guide) {
  for (const int depth : {8, 16}) {
    const int peak = (1 << depth) - 1;
    const Picture truth = Disc(depth, peak, 0);
    for (const Size size : kInputSizes) {
      const Picture out =
          Guided(Target(_i), Sampled(truth, size), NoisyDisc(), For(JointMode::kMask));
      ck_assert_msg(CountOff(out, truth, peak / 4) == 0, "%d pixels are off, from %dx%d",
                    CountOff(out, truth, peak / 4), size.width, size.height);
    }
  }
}
END_TEST

START_TEST(test_depth_has_the_outline_of_the_guide_and_its_own_slopes) {
  const Picture truth =
      Drawn(kSize, 16, [](int x, int y) { return InDisc(x, y) ? 1000 + y : 4000 + 3 * x - 2 * y; });
  for (const Size size : kInputSizes) {
    const Picture out =
        Guided(Target(_i), Sampled(truth, size), NoisyDisc(), For(JointMode::kDepth));
    ck_assert_msg(CountOff(out, truth, 50) <= 3, "%d pixels are on the wrong surface, from %dx%d",
                  CountOff(out, truth, 50), size.width, size.height);
    // Away from the borders and the disc, a slope has samples on both sides. They were taken at
    // whole pixels, and so are off by up to half a pixel's slope.
    for (int y = 8; y < kSize.height - 8; ++y) {
      for (int x = 8; x < 170; ++x) ck_assert_int_le(std::abs(out.At(x, y) - truth.At(x, y)), 3);
    }
  }
}
END_TEST

// A floor, whose samples are 10% apart and more.
START_TEST(test_steep_plane_gets_no_steps) {
  const Picture input = Drawn({20, 8}, 16, [](int x, int y) { return 1000 + 16 * x + 400 * y; });
  const Picture out = Guided(Target(_i), input, Plane(Landscape(320, 128)), For(JointMode::kDepth));
  const Picture plane = Enlarged(input, 320, 128);
  for (int y = 32; y < 96; ++y) {
    for (int x = 32; x < 288; ++x) ck_assert_int_le(std::abs(out.At(x, y) - plane.At(x, y)), 1);
  }
}
END_TEST

START_TEST(test_input_that_was_enlarged_elsewhere_is_sharpened) {
  for (const JointMode mode : {JointMode::kMask, JointMode::kDepth}) {
    const Picture truth = mode == JointMode::kMask ? Disc(8, 255, 0) : Disc(8, 200, 60);
    const Picture soft = Enlarged(Sampled(truth, {75, 31}), kSize.width, kSize.height);
    const Picture out = Guided(Target(_i), soft, NoisyDisc(), For(mode));
    ck_assert_int_lt(CountOff(out, truth, 32), CountOff(soft, truth, 32) / 2);
  }
}
END_TEST

START_TEST(test_holes_stay_or_are_filled_from_their_own_side) {
  for (const JointMode mode : {JointMode::kMask, JointMode::kDepth}) {
    for (const Size size : {Size{75, 31}, kSize}) {
      constexpr int kInvalid = 30000;
      const Picture truth = Disc(16, 60000, 2000);
      const Picture holes =
          Sampled(Drawn(kSize, 8,
                        [](int x, int y) {
                          return x < 100 || (x > 175 && x < 200 && y > 50 && y < 70) ? 1 : 0;
                        }),
                  size);
      Picture input = Sampled(truth, size);
      for (size_t i = 0; i < input.samples.size(); ++i) {
        if (holes.samples[i] != 0) input.samples[i] = kInvalid;
      }
      const Picture kept = Guided(Target(_i), input, NoisyDisc(), For(mode, kInvalid));
      const Picture nearest = Sampled(holes, kSize);
      for (size_t i = 0; i < kept.samples.size(); ++i) {
        ck_assert((kept.samples[i] == kInvalid) == (nearest.samples[i] != 0));
      }
      const Picture filled = Guided(Target(_i), input, NoisyDisc(), For(mode, kInvalid, true));
      ck_assert_int_le(CountOff(filled, truth, 15000), 5);
    }
  }
}
END_TEST

START_TEST(test_tiny_flat_and_empty_inputs) {
  for (const JointMode mode : {JointMode::kMask, JointMode::kDepth}) {
    for (const Size from : {Size{1, 1}, {1, 40}, {40, 1}, {3, 2}}) {
      for (const Size to : {Size{1, 1}, {2, 70}, {70, 2}}) {
        for (const int value : {0, 77}) {
          const Picture out =
              Guided(Target(_i), Picture(from.width, from.height, 8, value),
                     Plane(WhiteNoise(to.width, to.height, 8, 0, 255)), For(mode, 0, true));
          ck_assert(out.samples == Picture(to.width, to.height, 8, value).samples);
        }
      }
    }
  }
}
END_TEST

// A model's mask that is in turn too far left and right.
Picture Shaky(int shift, int frame) {
  return Sampled(Disc(8, 255, 0, shift + (frame % 2 == 0 ? 3 : -3)), {75, 31});
}

double MeanDifference(const Picture& a, const Picture& b) {
  double sum = 0;
  for (size_t i = 0; i < a.samples.size(); ++i) sum += std::abs(a.samples[i] - b.samples[i]);
  return sum / static_cast<double>(a.samples.size());
}

START_TEST(test_history_steadies_a_still_outline_and_lets_a_moving_one_go) {
  struct Outcome {
    double shiver;
    double error;
  };
  const auto play = [_i](double strength, int speed) {
    JointFilter filter(Target(_i));
    JointSettings settings = For(JointMode::kMask);
    settings.temporal_strength = strength;
    std::vector<Picture> outs;
    for (int frame = -9; frame <= 0; ++frame) {
      outs.push_back(Guided(filter, Shaky(speed * frame, frame),
                            NoisyDisc(speed * frame, 20 + frame), settings));
    }
    return Outcome{MeanDifference(outs[8], outs[9]), MeanDifference(outs[9], Disc(8, 255, 0))};
  };
  ck_assert_double_lt(play(1, 0).shiver, play(0, 0).shiver / 3);
  ck_assert_double_lt(play(0.5, 0).shiver, play(0, 0).shiver * 0.8);
  ck_assert_double_lt(play(1, 8).error, play(0, 8).error * 1.1);
}
END_TEST

START_TEST(test_older_mask_follows_its_subject) {
  JointFilter filter(Target(_i));
  const Picture mask = Sampled(Disc(8, 255, 0), {38, 15});
  for (int age = 0; age < 3; ++age) {
    const Picture out = Guided(filter, mask, NoisyDisc(2 * age), For(JointMode::kMask), {"Y"}, age);
    ck_assert_int_le(CountOff(out, Disc(8, 255, 0, 2 * age), 128), 5);
  }
}
END_TEST

START_TEST(test_threads_change_no_pixel_and_targets_agree) {
  const Plane guide(Landscape(kSize.width, kSize.height));
  Picture input = Landscape(90, 50, 8, 3);
  for (int y = 10; y < 30; ++y) std::fill_n(&input.At(20, y), 60, 0);
  for (const JointMode mode : {JointMode::kMask, JointMode::kDepth}) {
    JointSettings settings = For(mode, 0, true);
    const Picture expected = Guided(Target(_i), input, guide, settings);
    settings.threads = 3;
    ck_assert(Guided(Target(_i), input, guide, settings).samples == expected.samples);
    // Reciprocals are approximate, so a median that is nearly tied may fall either way.
    ck_assert_int_lt(CountOff(Guided(Target(0), input, guide, settings), expected, 2), 100);
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  AddForEachTarget(tests, test_mask_takes_the_outline_of_the_guide);
  AddForEachTarget(tests, test_depth_has_the_outline_of_the_guide_and_its_own_slopes);
  AddForEachTarget(tests, test_steep_plane_gets_no_steps);
  AddForEachTarget(tests, test_input_that_was_enlarged_elsewhere_is_sharpened);
  AddForEachTarget(tests, test_holes_stay_or_are_filled_from_their_own_side);
  AddForEachTarget(tests, test_tiny_flat_and_empty_inputs);
  AddForEachTarget(tests, test_history_steadies_a_still_outline_and_lets_a_moving_one_go);
  AddForEachTarget(tests, test_older_mask_follows_its_subject);
  AddForEachTarget(tests, test_threads_change_no_pixel_and_targets_agree);
}

}  // namespace bilateral::test
