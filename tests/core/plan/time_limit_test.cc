// What takes over where a frame would be too slow keeps the quality.
#include "core/methods/cells/time_limit.h"

#include <string>

#include "core/methods/direct/direct.h"
#include "core/methods/levels/levels.h"
#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

#define NEEDS_VECTORS() \
  if (!HasVectors(DefaultSimdTarget())) return

Settings High(Method method, double spatial, double range) {
  Settings settings = SettingsOf(method, spatial, range);
  settings.quality = Quality::kHigh;
  return settings;
}

START_TEST(test_the_channels_of_a_frame_share_the_limit) {
  ChannelSpec spec = SpecOf(DefaultSimdTarget(), 8, 4, 12);
  const std::unique_ptr<BlockFilter> filter = MakeExactDirectFilter(spec);
  const double alone = ShareOfLimit(*filter, {255, 255}, spec);
  ck_assert_double_gt(alone, 0);
  spec.samples_per_pixel = 3;
  ck_assert_double_eq_tol(ShareOfLimit(*filter, {255, 255}, spec), 3 * alone, 1e-9);
}
END_TEST

START_TEST(test_noise_takes_more_of_the_limit_than_a_ramp) {
  NEEDS_VECTORS();
  const ChannelSpec spec = SpecOf(DefaultSimdTarget(), 8, 4, 2);
  const std::unique_ptr<BlockFilter> filter = MakeHistogramFilter(spec);
  ck_assert_double_gt(ShareOfLimit(*filter, {255, 255}, spec),
                      2 * ShareOfLimit(*filter, {255, 8}, spec));
}
END_TEST

// Outline over area for a disc, and slope over mean height for a cone, both of 3 sigmas.
START_TEST(test_the_variation_of_a_table) {
  ck_assert_double_eq_tol((SpatialKernel{SpatialShape::kCustom, 5, 5, {1, 1}}.Variation()), 2.0 / 3,
                          1e-9);
  ck_assert_double_eq_tol((SpatialKernel{SpatialShape::kCustom, 5, 5, {1, 0.5, 0}}.Variation()), 1,
                          1e-9);
}
END_TEST

START_TEST(test_a_wide_disc_keeps_the_limit_and_the_quality) {
  NEEDS_VECTORS();
  Settings settings = High(Method::kAuto, 62, 240);
  settings.spatial_kernel = SpatialShape::kCustom;
  settings.spatial_table = {1, 1};
  for (const Picture& input : {Landscape(200, 150), WhiteNoise(200, 150, 8, 0, 255)}) {
    Filter filter(DefaultSimdTarget());
    Run(filter, input, settings);
    ck_assert_msg(filter.DescribePlan().find("of the whole plane") != std::string::npos, "%s",
                  filter.DescribePlan().c_str());
    ExpectAccurate(DefaultSimdTarget(), input, settings, 56);
  }
}
END_TEST

// These need hundreds of components, as a narrow range kernel does, but sorting cannot serve them.
START_TEST(test_a_wide_box_with_a_wide_exponential_kernel_keeps_the_quality) {
  NEEDS_VECTORS();
  for (const Method method : {Method::kAuto, Method::kLevels}) {
    Settings settings = High(method, 128, 310);
    settings.spatial_kernel = SpatialShape::kBox;
    settings.range_kernel = RangeShape::kExponential;
    ExpectAccurate(DefaultSimdTarget(), WhiteNoise(200, 150, 16, 0, 65535), settings, 56);
  }
}
END_TEST

START_TEST(test_sorted_samples_resolve_a_table_wider_than_the_range) {
  Settings settings = SettingsOf(Method::kAuto, 16, 200);
  settings.range_kernel = RangeShape::kCustom;
  settings.range_table = {0.01, 1};
  ExpectAccurate(Target(_i), WhiteNoise(90, 70, 8, 0, 255), settings, 52);
}
END_TEST

// The weights are products of factors from a range sigma of 4.25, and powers below it.
START_TEST(test_the_exact_exponential_window_with_holes) {
  Picture input = WhiteNoise(70, 40, 16, 0, 65535);
  for (size_t i = 0; i < input.samples.size(); i += 7) input.samples[i] = 0;
  for (const double range : {4.2, 4.3, 200.0}) {
    Settings settings = High(Method::kDirect, 3, range);
    settings.range_kernel = RangeShape::kExponential;
    settings.invalid_value = 0;
    ExpectAccurate(Target(_i), input, settings, 100, 0.01);
  }
}
END_TEST

START_TEST(test_a_wide_exponential_kernel_leaves_the_window_for_cells) {
  NEEDS_VECTORS();
  Settings settings = High(Method::kAuto, 22, 200);
  settings.range_kernel = RangeShape::kExponential;
  for (const Picture& input : {Landscape(200, 150), Stripes(200, 16, 20, 200)}) {
    ck_assert(ExpectAccurate(DefaultSimdTarget(), input, settings, 56).stats.method ==
              Method::kLevels);
  }
}
END_TEST

START_TEST(test_kernels_that_nothing_serves_in_time_come_with_a_warning) {
  Settings settings = High(Method::kAuto, 60, 300);
  settings.range_kernel = RangeShape::kExponential;
  settings.spatial_kernel = SpatialShape::kCustom;
  settings.spatial_table = {1, 0, 0, 0, 0, 0, 0, 0.02};
  const Picture input = WhiteNoise(200, 150, 8, 0, 255);
  const Filtered result = Run(DefaultSimdTarget(), input, settings);
  ck_assert_msg(result.warning.find("lower the quality") != std::string::npos, "'%s'",
                result.warning.c_str());
  ck_assert_double_ge(Reference(input, settings).Compare(result.picture).psnr, 56);
}
END_TEST

START_TEST(test_a_block_size_yields_only_on_frames_that_it_is_too_slow_for) {
  Settings settings = SettingsOf(Method::kLevels, 30, 4);
  settings.spatial_kernel = SpatialShape::kBox;
  const Picture noise = WhiteNoise(256, 128, 8, 0, 255);
  const Picture expected = Run(DefaultSimdTarget(), noise, settings).picture;
  settings.block_size = 16;
  Filter filter(DefaultSimdTarget());
  const Filtered result = Run(filter, noise, settings);
  ck_assert_int_gt(result.stats.block_width, 16);
  ck_assert(result.picture.samples == expected.samples);
  ck_assert_int_eq(Run(filter, Picture(256, 128, 8, 100), settings).stats.block_width, 16);
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  AddForEachTarget(tests, test_the_exact_exponential_window_with_holes);
  AddForEachTarget(tests, test_sorted_samples_resolve_a_table_wider_than_the_range);
  for (const TTest* test :
       {test_the_channels_of_a_frame_share_the_limit,
        test_noise_takes_more_of_the_limit_than_a_ramp, test_the_variation_of_a_table,
        test_a_wide_disc_keeps_the_limit_and_the_quality,
        test_a_wide_box_with_a_wide_exponential_kernel_keeps_the_quality,
        test_a_wide_exponential_kernel_leaves_the_window_for_cells,
        test_kernels_that_nothing_serves_in_time_come_with_a_warning,
        test_a_block_size_yields_only_on_frames_that_it_is_too_slow_for}) {
    tcase_add_test(tests, test);
  }
}

}  // namespace bilateral::test
