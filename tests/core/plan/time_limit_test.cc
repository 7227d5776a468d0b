// What takes over where a frame would be too slow, and when.
#include <cmath>
#include <string>
#include <vector>

#include "core/blocks/block_model.h"
#include "core/plan/plan.h"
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

Layout LayoutOf(const char* samples, int depth, int width, int height) {
  Layout layout;
  layout.format.planes[0].samples = samples;
  layout.format.depth = depth;
  layout.width = width;
  layout.height = height;
  return layout;
}

// Calls use() with the first channel's choice, before any prepass.
template <typename Use>
auto Planned(SimdTarget target, const Settings& settings, const Layout& layout, const Use& use) {
  const Plan plan(settings, SigmasAsSet(settings, layout.format), layout, target);
  return use(plan.Choices()[0][0]);
}

START_TEST(test_the_channels_of_a_frame_share_the_limit) {
  const auto narrowest_unguarded_range = [](const char* samples) {
    double range = 8;
    const auto guarded = [](const FilterChoice& choice) { return choice.filter == nullptr; };
    while (!Planned(DefaultSimdTarget(), SettingsOf(Method::kChebyshev, 3, range),
                    LayoutOf(samples, 16, 64, 64), guarded)) {
      range *= 0.8;
    }
    return range;
  };
  ck_assert_double_gt(narrowest_unguarded_range("RGB"), 1.5 * narrowest_unguarded_range("Y"));
}
END_TEST

START_TEST(test_a_named_method_runs_and_warns_alike_on_every_target) {
  constexpr int kRanges = 10;
  const Picture noise = WhiteNoise(32, 8, 16, 0, 65535);
  for (const Method method : kConstantTimeMethods) {
    int ran = 0;
    for (int i = 0; i < kRanges; ++i) {
      const Settings settings = High(method, 2.45, 0.1 * std::pow(1.8, i));
      const Filtered best = Run(Target(0), noise, settings);
      ran += best.stats.method == method ? 1 : 0;
      for (const SimdTarget target : SimdTargets()) {
        const Filtered own = Run(target, noise, settings);
        ck_assert_str_eq(own.warning.c_str(), best.warning.c_str());
        ck_assert(!own.warning.empty() || own.stats.method == best.stats.method);
      }
    }
    ck_assert_msg(ran > 0 && ran < kRanges, "%s never met its limit", MethodName(method));
  }
}
END_TEST

START_TEST(test_contrast_near_the_limit_changes_the_filter_once) {
  for (const Method method : {Method::kAuto, Method::kFourier, Method::kMultibox}) {
    const Settings settings = SettingsOf(method, 6, 0.02);
    Filter filter;
    const auto plan_for = [&](double span) {
      Run(filter, WhiteNoise(40, 30, 16, 0, static_cast<int>(span)), settings);
      const std::string plan = filter.DescribePlan();
      return plan.substr(0, plan.find("up to"));  // fourier's terms follow the picture
    };
    double span = 50;
    const std::string usual = plan_for(span);
    while (span < 60000 && plan_for(span) == usual) span *= 1.15;
    const std::string substitute = plan_for(span);
    const std::string warning = filter.Warning();
    ck_assert_str_ne(substitute.c_str(), usual.c_str());
    ck_assert(plan_for(span / 1.15) == substitute);
    ck_assert(plan_for(span / 2) == usual);
    ck_assert(plan_for(span / 1.15) == usual);
    ck_assert(filter.Warning() == warning && warning.empty() == (method == Method::kAuto));
  }
}
END_TEST

START_TEST(test_a_wide_disc_keeps_the_quality) {
  NEEDS_VECTORS();
  Settings settings = High(Method::kAuto, 62, 240);
  settings.spatial_kernel = SpatialShape::kCustom;
  settings.spatial_table = {1, 1};
  for (const Picture& input : {Landscape(200, 150), WhiteNoise(200, 150, 8, 0, 255)}) {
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

START_TEST(test_slow_settings_warn_by_the_size_of_the_frame) {
  Settings spike = High(Method::kLevels, 60, 300);
  spike.range_kernel = RangeShape::kExponential;
  spike.spatial_kernel = SpatialShape::kCustom;
  spike.spatial_table = {1, 0, 0, 0, 0, 0, 0, 0.02};
  const auto warns = [&](const Settings& settings, int width, int height) {
    return Planned(Target(_i), settings, LayoutOf("Y", 8, width, height),
                   [](const FilterChoice& choice) { return choice.warning != nullptr; });
  };
  for (const Settings& settings : {spike, SettingsOf(Method::kDirect, 20, 20)}) {
    ck_assert(!warns(settings, 64, 48));
    ck_assert(warns(settings, 3840, 2160));
  }
  ck_assert(!warns(High(Method::kAuto, 128, 20), 7680, 4320));
}
END_TEST

// As for packed RGB and its guide at the widest sigma.
START_TEST(test_blocks_stay_large_where_the_halo_takes_the_memory) {
  const Layout layout = LayoutOf("Y", 8, 640, 480);
  Planned(DefaultSimdTarget(), SettingsOf(Method::kDirect, 2, 10), layout,
          [&](const FilterChoice& choice) {
            const PlaneReader reader(layout, 0, DefaultSimdTarget());
            const PlaneFilters filters({choice.filter}, reader.Samples());
            const std::vector<uint8_t> black(size_t{640} * 480);
            BlockModel model(DefaultSimdTarget());
            model.SetCandidates(filters, {640, 480}, 255, 0, 15'000'000, [](Size block) {
              return 20 * Size{block.width + 1024, block.height + 1024}.Area();
            });
            ck_assert_uint_ge(
                model.Choose(filters, reader, {black.data(), 640, 480}, 1, 1).block.Area(), 2048);
          });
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
  AddForEachTarget(tests, test_slow_settings_warn_by_the_size_of_the_frame);
  AddForEachTarget(tests, test_sorted_samples_resolve_a_table_wider_than_the_range);
  for (const TTest* test :
       {test_the_channels_of_a_frame_share_the_limit,
        test_a_named_method_runs_and_warns_alike_on_every_target,
        test_contrast_near_the_limit_changes_the_filter_once, test_a_wide_disc_keeps_the_quality,
        test_a_wide_box_with_a_wide_exponential_kernel_keeps_the_quality,
        test_a_wide_exponential_kernel_leaves_the_window_for_cells,
        test_blocks_stay_large_where_the_halo_takes_the_memory,
        test_a_block_size_yields_only_on_frames_that_it_is_too_slow_for}) {
    tcase_add_test(tests, test);
  }
}

}  // namespace bilateral::test
