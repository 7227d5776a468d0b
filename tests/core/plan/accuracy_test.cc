// Every method against the definition, on every target.
#include <algorithm>
#include <cmath>
#include <utility>

#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

using SigmaPair = std::pair<double, double>;

START_TEST(test_auto_keeps_its_promise) {
  for (const Picture& input : {Landscape(101, 67), HardEdges(150, 61)}) {
    for (const double spatial : {0.6, 1.0, 1.7, 2.5, 3.2, 4.0, 7.5, 20.0}) {
      for (const double range : {3, 10, 25, 50}) {
        ExpectAccurate(Target(_i), input, SettingsOf(Method::kAuto, spatial, range), 50, 8);
      }
    }
  }
}
END_TEST

START_TEST(test_other_qualities_keep_theirs) {
  for (const Picture& input : {Landscape(101, 67), HardEdges(150, 61)}) {
    for (const auto& [spatial, range] : {SigmaPair{1, 40}, {2, 10}, {3, 25}, {6, 50}, {12, 8}}) {
      Settings settings = SettingsOf(Method::kAuto, spatial, range);
      settings.quality = Quality::kFast;
      ExpectAccurate(Target(_i), input, settings, 44);
      settings.quality = Quality::kHigh;
      ExpectAccurate(Target(_i), input, settings, 56);
    }
  }
}
END_TEST

START_TEST(test_direct_at_high_is_the_definition_rounded) {
  for (const int depth : {8, 10, 16}) {
    const Picture input = Landscape(70, 40, depth);
    for (const double range : {4, 25}) {
      Settings settings = SettingsOf(Method::kDirect, 2.2, range);
      settings.quality = Quality::kHigh;
      ExpectAccurate(Target(_i), input, settings, 58, 0.55 * 255 / input.Peak());
    }
  }
}
END_TEST

START_TEST(test_each_method_is_accurate_by_default) {
  for (const Picture& input : {Landscape(101, 67), HardEdges(150, 61, 16)}) {
    for (const auto& [spatial, range] : {SigmaPair{2, 8}, {3, 30}, {12, 15}}) {
      for (const Method method : kConstantTimeMethods) {
        const Settings settings = SettingsOf(method, spatial, range);
        ck_assert(ExpectAccurate(Target(_i), input, settings, 47).stats.method == method);
      }
    }
  }
}
END_TEST

START_TEST(test_every_depth) {
  for (const int depth : {10, 12, 16}) {
    for (const auto& [spatial, range] : {SigmaPair{1, 3}, {2, 12}, {2, 40}, {5, 12}, {16, 30}}) {
      for (const Picture& input : {Landscape(90, 50, depth), HardEdges(120, 50, depth)}) {
        ExpectAccurate(Target(_i), input, SettingsOf(Method::kAuto, spatial, range), 50, 8);
      }
    }
  }
}
END_TEST

START_TEST(test_auto_takes_each_method_where_it_is_fastest) {
  const auto ran = [](int depth, double spatial, double range) {
    return Run(DefaultSimdTarget(), Landscape(40, 24, depth),
               SettingsOf(Method::kAuto, spatial, range))
        .stats.method;
  };
  ck_assert(ran(8, 1, 10) == Method::kDirect);
  ck_assert(ran(16, 16, 0.1) == Method::kLevels);
  ck_assert(ran(16, 16, 50) == Method::kLevels);
}
END_TEST

START_TEST(test_a_sliver_of_16_bits_keeps_its_precision) {
  Picture thermal = Landscape(90, 60, 11);
  thermal.depth = 16;
  for (uint16_t& sample : thermal.samples) sample += 40000;
  for (const Method method : kAllMethods) {
    const double counts = method == Method::kAuto ? 1 : 1.5;  // root mean square
    for (const double spatial : {2, 8}) {
      ExpectAccurate(Target(_i), thermal, SettingsOf(method, spatial, 30.0 / 257),
                     20 * std::log10(65535 / counts));
    }
  }
}
END_TEST

START_TEST(test_kernels) {
  const Picture input = Landscape(80, 50);
  for (const double spatial : {1.5, 6.0}) {
    for (const Method method :
         {Method::kAuto, Method::kDirect, Method::kLevels, Method::kFourier, Method::kMultibox}) {
      const double psnr = method == Method::kAuto ? 50 : 47;
      Settings settings = SettingsOf(method, spatial, 20);
      settings.range_table = {1, 0.94, 0.77, 0.52, 0.26, 0.06, 0};
      settings.spatial_table = {0.5, 0.25, 0};
      for (const RangeShape shape : {RangeShape::kExponential, RangeShape::kCustom}) {
        settings.range_kernel = shape;
        ExpectAccurate(Target(_i), input, settings, psnr);
      }
      settings.range_kernel = RangeShape::kGaussian;
      for (const SpatialShape shape : {SpatialShape::kBox, SpatialShape::kCustom}) {
        settings.spatial_kernel = shape;
        ExpectAccurate(Target(_i), input, settings, psnr);
      }
    }
  }
}
END_TEST

START_TEST(test_tables_with_steps_and_rings) {
  const Picture input = Landscape(80, 50);
  for (const std::vector<double>& table :
       {std::vector<double>{1, 1}, {1, 1, 1, 0, 0, 0, 0}, {0.01, 1, 0}, {1, 0, 0, 0, 0, 0, 0, 0}}) {
    for (const double spatial : {1, 12}) {
      Settings settings = SettingsOf(Method::kAuto, spatial, 15);
      settings.range_table = settings.spatial_table = table;
      settings.range_kernel = RangeShape::kCustom;
      ExpectAccurate(Target(_i), input, settings, 50, 8);
      settings.range_kernel = RangeShape::kGaussian;
      settings.spatial_kernel = SpatialShape::kCustom;
      ExpectAccurate(Target(_i), input, settings, 50, 8);
    }
  }
}
END_TEST

START_TEST(test_narrow_spatial_tables) {
  const Picture input = Landscape(48, 32);
  for (const size_t size : {9, 16, 64, 300}) {
    // The faint last weight keeps the table from being trimmed.
    for (const double last : {0.0, 1e-9}) {
      for (const Method method : {Method::kAuto, Method::kLevels, Method::kMultibox}) {
        Settings settings = SettingsOf(method, 9, 25);
        settings.spatial_kernel = SpatialShape::kCustom;
        settings.spatial_table.assign(size, 0);
        settings.spatial_table.front() = 1;
        settings.spatial_table.back() = last;
        ExpectAccurate(Target(_i), input, settings, method == Method::kAuto ? 50 : 47);
      }
    }
  }
}
END_TEST

START_TEST(test_range_tables_that_give_a_pixel_no_weight) {
  for (const Picture& input : {HardEdges(90, 30), Picture(20, 20, 8, 77)}) {
    for (const double first : {1e-50, 1e-6, 0.01}) {
      Settings settings = SettingsOf(Method::kAuto, 3, 20);
      settings.range_kernel = RangeShape::kCustom;
      settings.range_table = {first, 1};
      ExpectAccurate(Target(_i), input, settings, 58, 0.6);
    }
  }
}
END_TEST

START_TEST(test_black_and_white_noise_at_wide_range_sigmas) {
  Picture input = WhiteNoise(64, 48, 8, 0, 1);
  for (uint16_t& sample : input.samples) sample *= 255;
  for (const double spatial : {1.0, 2.74, 6.0}) {
    for (const double range : {100, 200, 1000}) {
      Settings settings = SettingsOf(Method::kAuto, spatial, range);
      ExpectAccurate(Target(_i), input, settings, 50, 8);
      settings.quality = Quality::kHigh;
      ExpectAccurate(Target(_i), input, settings, 56);
    }
  }
}
END_TEST

START_TEST(test_flat_pictures_stay_exact) {
  for (const int depth : {8, 10, 16}) {
    for (const Method method : kAllMethods) {
      for (const double range : {5, 12, 45}) {
        Filter filter(Target(_i));
        // Only levels in 16-bit lanes round, and how depends on the value.
        const int values = method == Method::kLevels && depth <= 10 ? 100 : 4;
        const int stride = (1 << depth) / values | 1;
        for (int value = 0; value < 1 << depth; value += stride) {
          const Picture flat(9, 5, depth, value);
          ck_assert_msg(
              Run(filter, flat, SettingsOf(method, 4, range)).picture.samples == flat.samples,
              "%s, range %g, value %d of %d bits", MethodName(method), range, value, depth);
        }
      }
    }
  }
}
END_TEST

START_TEST(test_planes_smaller_than_the_window) {
  for (const auto& [width, height] : {std::pair{1, 1}, {1, 9}, {2, 2}, {33, 1}, {5, 3}}) {
    const Picture input = WhiteNoise(width, height, 8, 90, 130);
    for (const Method method : kAllMethods) {
      for (const double spatial : {1.5, 9.0}) {
        ExpectAccurate(Target(_i), input, SettingsOf(method, spatial, 15), 47);
      }
    }
  }
}
END_TEST

START_TEST(test_corners_of_the_sigmas) {
  for (const int depth : {8, 16}) {
    const Picture input = Landscape(40, 24, depth);
    for (const double spatial : {1e-300, 0.2, 3.0, kMaxSigmaSpatial}) {
      for (const double range : {1e-300, 0.4, 150.0, kMaxSigmaRange}) {
        if (spatial == kMaxSigmaSpatial && range == 0.4) continue;  // slow under emulation
        const Settings settings = SettingsOf(Method::kAuto, spatial, range);
        if (spatial < 1e-9 || range < 1e-9) {
          ck_assert(Run(Target(_i), input, settings).picture.samples == input.samples);
        } else {
          ExpectAccurate(Target(_i), input, settings, 50, 8);
        }
      }
    }
  }
}
END_TEST

START_TEST(test_holes_stay_and_have_no_weight) {
  Picture input = Landscape(70, 50);
  for (const int hole : {0, 100}) {
    for (size_t i = 0; i < input.samples.size(); i += i % 97 < 30 ? 1 : 7) input.samples[i] = hole;
    for (const Method method : kAllMethods) {
      Settings settings = SettingsOf(method, 3, 40);
      settings.invalid_value = hole;
      const Picture output = ExpectAccurate(Target(_i), input, settings, 47).picture;
      size_t moved = 0;
      for (size_t i = 0; i < input.samples.size(); ++i) {
        moved += (input.samples[i] == hole) != (output.samples[i] == hole);
      }
      ck_assert_uint_eq(moved, 0);
    }
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_test(tests, test_auto_takes_each_method_where_it_is_fastest);
  for (const TTest* test :
       {test_auto_keeps_its_promise, test_other_qualities_keep_theirs,
        test_direct_at_high_is_the_definition_rounded, test_each_method_is_accurate_by_default,
        test_every_depth, test_a_sliver_of_16_bits_keeps_its_precision, test_kernels,
        test_tables_with_steps_and_rings, test_narrow_spatial_tables,
        test_range_tables_that_give_a_pixel_no_weight,
        test_black_and_white_noise_at_wide_range_sigmas, test_flat_pictures_stay_exact,
        test_planes_smaller_than_the_window, test_corners_of_the_sigmas,
        test_holes_stay_and_have_no_weight}) {
    AddForEachTarget(tests, test);
  }
}

}  // namespace bilateral::test
