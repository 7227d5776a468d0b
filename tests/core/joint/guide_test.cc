// Guided filtering and resizing against their definitions, on every target.
#include <algorithm>

#include "tests/core/joint/planes.h"
#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"
#include "tests/support/guided.h"

namespace bilateral::test {
namespace {

// Blobs of full contrast, with flat stretches between them, that ignore the guide's edges.
Picture Mask(int width, int height, int depth) {
  Picture small = WhiteNoise(width / 8, height / 8, depth, 0, 2);
  for (int y = 0; y < small.height; ++y) {
    for (int x = 0; x < small.width; ++x) {
      small.At(x, y) = small.At(x, y) == 0 || x > small.width * 2 / 3 ? small.Peak() : 0;
    }
  }
  return Enlarged(small, width, height);
}

void ExpectGuided(SimdTarget target, const Picture& input, const Picture& guide,
                  const JointSettings& settings) {
  const double promised[] = {42, 48, 54};
  const Score score =
      CompareGuided(input, guide, Guided(target, input, Plane(guide), settings), settings);
  ck_assert_msg(score.psnr >= promised[static_cast<int>(settings.quality)],
                "%.1f dB, worst %.1f, at %g/%g, quality %d, %d bits, guide of %d", score.psnr,
                score.worst, settings.sigma_spatial, settings.sigma_range,
                static_cast<int>(settings.quality), input.depth, guide.depth);
}

START_TEST(test_mask_at_every_quality_and_depth) {
  for (const auto& [depth, guide_depth] : {std::pair{8, 8}, {16, 8}, {8, 10}}) {
    const Picture guide = WithNoise(Landscape(203, 61, guide_depth), 5, 1);
    for (const auto& [spatial, range] :
         {std::pair{0.6, 30}, {1.3, 4}, {2, 12}, {2.4, 90}, {7, 15}}) {
      for (const Quality quality : {Quality::kFast, Quality::kNormal, Quality::kHigh}) {
        JointSettings settings = {SettingsOf(Method::kAuto, spatial, range)};
        settings.quality = quality;
        ExpectGuided(Target(_i), Mask(203, 61, depth), guide, settings);
      }
    }
  }
}
END_TEST

START_TEST(test_holes_are_kept_or_filled) {
  const Picture guide = Landscape(120, 70);
  for (const int invalid : {0, 30000}) {
    Picture input = Landscape(120, 70, 16, 5);
    for (int y = 0; y < input.height; ++y) {
      for (int x = 0; x < input.width; ++x) {
        if ((x / 3 + y / 2) % 5 == 0 || x > 70) input.At(x, y) = invalid;
      }
    }
    for (const double spatial : {1.5, 5.0}) {
      for (const bool fill : {false, true}) {
        JointSettings settings = {SettingsOf(Method::kAuto, spatial, 20)};
        settings.invalid_value = invalid;
        settings.fill_holes = fill;
        ExpectGuided(Target(_i), input, guide, settings);
      }
    }
  }
}
END_TEST

START_TEST(test_blocks_and_threads_change_no_pixel) {
  const Plane guide(Landscape(300, 130));
  for (const int depth : {8, 16}) {
    for (const double spatial : {2, 6}) {
      JointSettings settings = {SettingsOf(Method::kAuto, spatial, 12)};
      const Picture input = Mask(150, 70, depth);
      const Picture expected = Guided(Target(_i), input, guide, settings);
      settings.threads = 3;
      settings.block_size = 40;
      ck_assert(Guided(Target(_i), input, guide, settings).samples == expected.samples);
    }
  }
}
END_TEST

START_TEST(test_enlarging_leaves_holes_out) {
  JointSettings settings = {SettingsOf(Method::kAuto, 0, 0)};
  for (const Size from : {Size{1, 1}, {13, 9}, {100, 37}, {101, 74}, {3, 75}}) {
    for (const int invalid : {-1, 0}) {
      Picture input = WhiteNoise(from.width, from.height, 16, 0, 3);
      for (uint16_t& sample : input.samples) sample *= 21845;
      settings.invalid_value = invalid;
      const Picture output = Guided(Target(_i), input, Plane(Picture(101, 75)), settings);
      const Picture expected = Enlarged(input, 101, 75, invalid);
      for (size_t i = 0; i < output.samples.size(); ++i) {
        // Floats leave a few counts of error in a sample that is nearly all hole.
        ck_assert_int_le(std::abs(output.samples[i] - expected.samples[i]), invalid < 0 ? 1 : 8);
      }
    }
  }
}
END_TEST

// Repeating each sample 2x3 times makes a size that is a whole multiple of the result's.
START_TEST(test_reducing_averages_areas_and_leaves_holes_out) {
  JointSettings settings = {SettingsOf(Method::kAuto, 0, 0)};
  for (const int invalid : {-1, 0}) {
    Picture input = WhiteNoise(105, 35, 16, 0, 1);
    for (uint16_t& sample : input.samples) sample *= 50000;
    settings.invalid_value = invalid;
    const Picture output = Guided(Target(_i), input, Plane(Picture(42, 15)), settings);
    for (int y = 0; y < output.height; ++y) {
      for (int x = 0; x < output.width; ++x) {
        double sum = 0;
        for (int i = 0; i < 5 * 7; ++i) sum += input.At((5 * x + i % 5) / 2, (7 * y + i / 5) / 3);
        const double expected = invalid < 0 ? sum / (5 * 7) : sum > 0 ? 50000 : 0;
        ck_assert_double_eq_tol(output.At(x, y), expected, 0.6);
      }
    }
  }
}
END_TEST

START_TEST(test_subsampled_planes_see_the_guide_averaged_down) {
  const Picture guide = Landscape(141, 53);
  const JointSettings settings = {SettingsOf(Method::kAuto, 2.5, 10)};
  for (const PlaneFormat format : {PlaneFormat{"UV", 2, 2}, {"U", 4, 1}, {"U", 2, 1}, {"BGR"}}) {
    const Picture seen = AveragedDown(guide, format.sub_x, format.sub_y);
    const Picture input = Mask(seen.width, seen.height, 8);
    const Picture output = Guided(Target(_i), input, Plane(guide, {"RGBx"}), settings, format);
    const Score score = CompareGuided(input, seen, output, settings, format.sub_x, format.sub_y);
    ck_assert_msg(score.psnr >= 48, "%s over %d: %.1f dB", format.samples, format.sub_x,
                  score.psnr);
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  AddForEachTarget(tests, test_mask_at_every_quality_and_depth);
  AddForEachTarget(tests, test_holes_are_kept_or_filled);
  AddForEachTarget(tests, test_blocks_and_threads_change_no_pixel);
  AddForEachTarget(tests, test_enlarging_leaves_holes_out);
  AddForEachTarget(tests, test_reducing_averages_areas_and_leaves_holes_out);
  AddForEachTarget(tests, test_subsampled_planes_see_the_guide_averaged_down);
}

}  // namespace bilateral::test
