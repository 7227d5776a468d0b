// Blocks change the time and never a pixel.
#include <cfenv>
#include <utility>

#include "core/blocks/block_model.h"
#include "core/methods/kernels.h"
#include "core/methods/levels/levels.h"
#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

void ExpectSameInAnyBlock(SimdTarget target, const Picture& input, Settings settings) {
  const Picture by_model = Run(target, input, settings).picture;
  for (const int side : {16, 50, kMaxBlockSize}) {
    settings.block_size = side;
    ck_assert_msg(Run(target, input, settings).picture.samples == by_model.samples,
                  "%s at %g/%g, %d bits, blocks of %d", MethodName(settings.method),
                  settings.sigma_spatial, settings.sigma_range, input.depth, side);
  }
}

START_TEST(test_block_size_changes_no_pixel) {
  for (const Method method : kAllMethods) {
    ExpectSameInAnyBlock(Target(_i), Landscape(139, 75), SettingsOf(method, 1.4, 9));
    ExpectSameInAnyBlock(Target(_i), Landscape(139, 75, 16), SettingsOf(method, 4.3, 21));
  }
  for (const double spatial : {2.5, 3.2, 4.3, 6.5, 9.0, 17.0}) {
    ExpectSameInAnyBlock(Target(_i), Landscape(201, 99), SettingsOf(Method::kLevels, spatial, 9));
  }
  Settings box = SettingsOf(Method::kLevels, 3, 6);
  box.spatial_kernel = SpatialShape::kBox;
  ExpectSameInAnyBlock(Target(_i), Landscape(139, 75), box);
}
END_TEST

// A filter writes over its input, unless the driver still needs that.
START_TEST(test_filtering_in_place_changes_no_pixel) {
  const Picture input = Landscape(139, 75);
  for (const double spatial : {1.4, 4.3, 24.0}) {
    Settings settings = SettingsOf(Method::kAuto, spatial, 20);
    const Picture in_place = Run(Target(_i), input, settings).picture;
    settings.regions = Regions::kInside;
    settings.region = {0, 0, input.width, input.height};
    ck_assert(Run(Target(_i), input, settings).picture.samples == in_place.samples);
  }
}
END_TEST

START_TEST(test_earlier_frames_change_no_pixel) {
  const Picture input = Landscape(139, 75);
  for (const Method method : kAllMethods) {
    const Settings settings = SettingsOf(method, 4, 14);
    Filter filter(Target(_i));
    Run(filter, HardEdges(200, 30), SettingsOf(Method::kLevels, 9, 5));
    Run(filter, WhiteNoise(139, 75, 8, 0, 255), settings);
    Run(filter, Picture(139, 75), settings);
    ck_assert_msg(Run(filter, input, settings).picture.samples ==
                      Run(Target(_i), input, settings).picture.samples,
                  "%s", MethodName(method));
  }
}
END_TEST

START_TEST(test_small_blocks_need_fewer_components) {
  Picture ramp(512, 64);
  for (size_t i = 0; i < ramp.samples.size(); ++i) ramp.samples[i] = i % 512 / 2;
  for (const Method method :
       {Method::kLevels, Method::kChebyshev, Method::kMultibox, Method::kMovingSum}) {
    Settings settings = SettingsOf(method, 4, 6);
    settings.block_size = 32;
    const Stats small = Run(DefaultSimdTarget(), ramp, settings).stats;
    settings.block_size = kMaxBlockSize;
    const Stats whole = Run(DefaultSimdTarget(), ramp, settings).stats;
    ck_assert_int_eq(small.block_width, 32);
    ck_assert_int_eq(whole.block_width, 512);
    ck_assert_double_lt(3 * small.components, whole.components);
  }
}
END_TEST

// Before any timing, so that the choice is the model's alone.
Size FirstBlock(const Picture& input, int radius) {
  Settings settings = SettingsOf(Method::kLevels, radius, 8);
  settings.spatial_kernel = SpatialShape::kBox;
  const Stats stats = Run(DefaultSimdTarget(), input, settings).stats;
  return {stats.block_width, stats.block_height};
}

START_TEST(test_model_follows_the_picture_and_the_radius) {
  Picture ramp(384, 256);
  for (size_t i = 0; i < ramp.samples.size(); ++i) ramp.samples[i] = (i % 384 + i / 384) * 2 / 5;
  const size_t on_ramp = FirstBlock(ramp, 2).Area();
  ck_assert_uint_lt(on_ramp, FirstBlock(ramp, 16).Area());
  ck_assert_uint_lt(on_ramp, FirstBlock(WhiteNoise(384, 256, 8, 100, 140), 2).Area());
}
END_TEST

START_TEST(test_model_leaves_a_size_that_measures_slow) {
  ChannelSpec spec;
  spec.target = DefaultSimdTarget();
  spec.spatial.sigma_x = spec.spatial.sigma_y = 4;
  spec.range.sigma = 10;
  const std::unique_ptr<BlockFilter> filter = MakePaperLevelsFilter(spec);
  Layout layout;
  layout.format.planes[0].samples = "Y";
  layout.width = layout.height = 512;
  const PlaneReader reader(layout, 0, spec.target);
  const PlaneFilters filters({filter.get()}, reader.Samples());
  const std::vector<uint8_t> black(size_t{512} * 512);
  BlockModel model(spec.target);
  model.SetCandidates(filters, {512, 512}, 255, 0, 1, [](Size /*block*/) { return size_t{1}; });
  const auto choose = [&] { return model.Choose(filters, reader, {black.data(), 512, 512}, 1, 1); };

  const BlockModel::Choice first = choose();
  BlockModel::Choice smaller = first;
  --smaller.candidate;
  model.Learn(first, {1, 1, 1, 1}, {9e-9, 9e-9, 9e-9, 9e-9});
  model.Learn(smaller, {1, 1, 1, 1}, {1e-9, 1e-9, 1e-9, 1e-9});
  ck_assert_int_eq(choose().candidate, smaller.candidate);
  ck_assert_double_gt(choose().seconds, first.seconds);
}
END_TEST

START_TEST(test_floating_point_mode_is_restored) {
  const Picture input = Landscape(64, 32);
  const Settings settings = SettingsOf(Method::kAuto, 5, 10);
  std::fesetround(FE_UPWARD);
  Run(DefaultSimdTarget(), input, settings);
  ck_assert_int_eq(std::fegetround(), FE_UPWARD);
  const volatile float tiny = 1e-30F;
  ck_assert(tiny * 1e-10F > 0);
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  AddForEachTarget(tests, test_block_size_changes_no_pixel);
  AddForEachTarget(tests, test_filtering_in_place_changes_no_pixel);
  AddForEachTarget(tests, test_earlier_frames_change_no_pixel);
  tcase_add_test(tests, test_small_blocks_need_fewer_components);
  tcase_add_test(tests, test_model_follows_the_picture_and_the_radius);
  tcase_add_test(tests, test_model_leaves_a_size_that_measures_slow);
  tcase_add_test(tests, test_floating_point_mode_is_restored);
}

}  // namespace bilateral::test
