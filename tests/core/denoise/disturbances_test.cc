// What else happens before a camera, or inside it.
#include <algorithm>
#include <cmath>
#include <random>

#include "tests/core/denoise/footage.h"

namespace bilateral::test {
namespace {

constexpr int kFrames = 20;
constexpr int kSettled = 10;

double Left(const Clip& noisy, const Clip& clean, const Where& where = nullptr) {
  return Compare(Clean(noisy).clip, clean, kSettled, where).rms;
}

// `count` marks at random places in each frame. Each is `length` samples long, and slants.
Clip Marks(int count, int length) {
  std::mt19937 random(count);
  Clip marks = Film(Constant(0), kFrames);
  for (Picture& picture : marks) {
    for (int i = 0; i < count; ++i) {
      const auto x = static_cast<int>(random() % (kWidth - length));
      const auto y = static_cast<int>(random() % (kHeight - length));
      for (int along = 0; along < length; ++along) picture.At(x + along / 3, y + along) = 1;
    }
  }
  return marks;
}

START_TEST(test_water_keeps_its_ripples_while_the_quay_is_averaged) {
  const Clip clean =
      Film([](double x, double y,
              int frame) { return x < 80 ? Room(x, y) : Swaying(x / 2, y / 2, frame); },
           kFrames);
  const Clip out = Clean(Noisy(clean, 5), Live(), Target(_i)).clip;
  double kept = 0;
  double all = 0;
  for (int frame = kSettled; frame < kFrames; ++frame) {
    for (size_t i = 0; i < clean[0].samples.size(); ++i) {
      const double change = clean[frame].samples[i] - clean[frame - 1].samples[i];
      kept += change * (out[frame].samples[i] - out[frame - 1].samples[i]);
      all += change * change;
    }
  }
  ck_assert_double_gt(kept / all, 0.7);
  const auto left = [&](int from, int to) {
    return Compare(out, clean, kSettled,
                   [=](int x, int /*y*/, int /*frame*/) { return x >= from && x < to; })
        .rms;
  };
  ck_assert_double_lt(left(0, 72), 0.25 * 5);
  ck_assert_double_lt(left(88, kWidth), 5);
}
END_TEST

START_TEST(test_leaves_that_fill_the_picture_are_not_noise) {
  const Clip clean = Film(
      [](double x, double y, int frame) {
        const double contrast = 0.4 + 0.3 * std::sin(x / 17) * std::sin(y / 13);
        return 128 + contrast * (Swaying(x, y, frame) - 128);
      },
      kFrames);
  const Denoised out = Clean(Noisy(clean, 6));
  ck_assert_double_eq_tol(out.stats.back().noise, 6, 1);
  ck_assert_double_lt(Compare(out.clip, clean, kSettled).rms, 0.75 * 6);
}
END_TEST

START_TEST(test_a_faint_walker_keeps_most_of_its_contrast) {
  const Where walker = [](int x, int y, int frame) {
    return x >= 5 * frame && x < 5 * frame + 10 && y >= 36 && y < 60;
  };
  const Clip clean = Film(
      [&](int x, int y, int frame) { return Room(x, y) - (walker(x, y, frame) ? 8 : 0); }, kFrames);
  ck_assert_double_lt(Compare(Clean(Noisy(clean, 7)).clip, clean, kSettled, walker).mean, 0.3 * 8);
}
END_TEST

// The manual says that about 70% of its contrast does.
START_TEST(test_rain_stays) {
  const Clip wet = Marks(20, 12);
  const Clip clean =
      Film([&](int x, int y, int frame) { return Room(x, y) + 24 * wet[frame].At(x, y); }, kFrames);
  const Clip out = Clean(Noisy(clean, 5), Live(), Target(_i)).clip;
  ck_assert_double_gt(Compare(out, clean, kSettled,
                              [&](int x, int y, int frame) { return wet[frame].At(x, y) == 1; })
                          .mean,
                      -0.3 * 24);
  ck_assert_double_lt(Compare(out, clean, kSettled).rms, 0.5 * 5);
}
END_TEST

START_TEST(test_lone_bright_and_dark_pixels_go) {
  const Clip hit = Marks(40, 1);
  const Clip clean = Film(Room, kFrames);
  for (const int height : {60, -60}) {
    const Clip noisy = Noisy(
        Film([&](int x, int y, int frame) { return Room(x, y) + height * hit[frame].At(x, y); },
             kFrames),
        4);
    const Errors errors =
        Compare(Clean(noisy, Live(), Target(_i)).clip, clean, kSettled,
                [&](int x, int y, int frame) { return hit[frame].At(x, y) == 1; });
    ck_assert_double_eq_tol(errors.mean, 0, 0.1 * 60);
  }
}
END_TEST

START_TEST(test_noise_with_a_long_dark_tail_leaves_no_specks) {
  // Noise in linear light, through a camera's gamma. It has a deviation of 12 levels.
  const Clip light = Noisy(Film(Constant(8000), kFrames, {kWidth, kHeight}, 16), 2000);
  const Clip noisy =
      Film([&](int x, int y,
               int frame) { return 255 * std::pow(light[frame].At(x, y) / 65535.0, 1 / 2.2); },
           kFrames);
  const Clip out = Clean(noisy, Live(), Target(_i)).clip;
  ptrdiff_t specks = 0;
  for (int frame = kSettled; frame < kFrames; ++frame) {
    const std::vector<uint16_t>& samples = out[frame].samples;
    specks += std::count_if(samples.begin(), samples.end(),
                            [](int sample) { return std::abs(sample - 97) > 12; });
  }
  // Of 192,000 samples, whose mean is 97.
  ck_assert_int_lt(specks, 40);
}
END_TEST

START_TEST(test_a_star_of_one_pixel_is_no_defect) {
  const Where star = [](int x, int y, int /*frame*/) { return x % 20 == 9 && y % 20 == 9; };
  const Clip clean =
      Film([&](int x, int y, int frame) { return star(x, y, frame) ? 90 : 30; }, kFrames);
  ck_assert_double_eq_tol(Compare(Clean(Noisy(clean, 4)).clip, clean, 0, star).mean, 0, 0.05 * 60);
}
END_TEST

START_TEST(test_a_hot_pixel_draws_no_streak_in_a_pan) {
  const auto pan = [](double x, double y, int frame) {
    return Foliage((x + 2 * frame) / 2, y / 2);
  };
  const Clip hot =
      Film([&](int x, int y,
               int frame) { return pan(x, y, frame) + (x % 30 == 20 && y % 30 == 15 ? 40 : 0); },
           kFrames);
  const Errors streak = Compare(
      Clean(Noisy(hot, 5)).clip, Film(pan, kFrames), kSettled,
      [](int x, int y, int /*frame*/) { return (x % 30 == 18 || x % 30 == 16) && y % 30 == 15; });
  ck_assert_double_lt(streak.mean, 0.1 * 40);
}
END_TEST

START_TEST(test_the_rows_past_the_last_whole_block_are_cleaned_in_a_pan) {
  const Size size = {168, 120};  // 8 more than whole blocks
  const Clip clean = Film(
      [](double x, double y, int frame) { return Foliage((x - frame) / 2, (y - 0.5 * frame) / 2); },
      kFrames, size);
  const Clip out = Clean(Noisy(clean, 6)).clip;
  const auto left = [&](int from, int to) {
    return Compare(out, clean, kSettled,
                   [&](int x, int y, int /*frame*/) {
                     const int inward = std::min(size.width - 1 - x, size.height - 1 - y);
                     return x >= 32 && y >= 32 && inward >= from && inward < to;
                   })
        .rms;
  };
  ck_assert_double_lt(left(0, 8), 1.25 * left(8, 40));
}
END_TEST

START_TEST(test_crawling_interference_goes) {
  const Clip clean = Film(Room, kFrames);
  const Clip lined = Film(
      [](double x, double y, int frame) {
        return Room(x, y) + 6 * std::sin(2 * kPi * (x / 6 + y / 9 + 0.3 * frame));
      },
      kFrames);
  // The lines alone have a deviation of 4.2.
  ck_assert_double_lt(Left(Noisy(lined, 3), clean), 1.5);
}
END_TEST

START_TEST(test_noisier_corners_are_cleaned_like_the_middle) {
  const Size size = {240, 180};
  const auto deviation = [&](int x, int y) {
    return 3 + 6 * (Square(x - 120) + Square(y - 90)) / Square(150);
  };
  const Clip clean =
      Film([](double x, double y, int /*frame*/) { return 64 + Foliage(x / 4, y / 4) / 2; },
           kFrames, size);
  const Clip noise = Noisy(Film(Constant(30000), kFrames, size, 16), 1000);
  const Clip noisy = Film(
      [&](int x, int y, int frame) {
        return clean[frame].At(x, y) + deviation(x, y) * (noise[frame].At(x, y) - 30000) / 1000;
      },
      kFrames, size);
  const Where corners = [&](int x, int y, int /*frame*/) { return deviation(x, y) > 7; };
  // Their noise is 7.6 on average.
  ck_assert_double_lt(Left(noisy, clean, corners), 1.15 * Left(Noisy(clean, 7.6), clean, corners));
}
END_TEST

START_TEST(test_weak_grain_is_cleaned_as_much_between_key_frames) {
  // A codec renews the grain at each key frame, and a fifth of it in between.
  constexpr int kInterval = 12;
  const Clip keys = Noisy(Film([](double x, double y, int /*frame*/) { return 257 * Room(x, y); },
                               5, {kWidth, kHeight}, 16),
                          1.5 * 257);
  Clip coded;
  for (const Picture& picture : keys) coded.insert(coded.end(), kInterval, picture);
  coded = Noisy(coded, 0.3 * 257, 1);
  const Denoised out = Clean(coded);
  for (size_t i = size_t{3} * kInterval; i < coded.size(); ++i) {
    ck_assert_double_eq_tol(Compare({out.clip[i]}, {coded[i]}, 0).rms / 257, 1.5, 0.25);
    ck_assert_double_gt(out.stats[i].noise, 1.3);
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  for (const TTest* test :
       {test_water_keeps_its_ripples_while_the_quay_is_averaged, test_rain_stays,
        test_noise_with_a_long_dark_tail_leaves_no_specks, test_lone_bright_and_dark_pixels_go}) {
    AddForEachTarget(tests, test);
  }
  for (const TTest* test :
       {test_leaves_that_fill_the_picture_are_not_noise,
        test_a_faint_walker_keeps_most_of_its_contrast, test_a_star_of_one_pixel_is_no_defect,
        test_a_hot_pixel_draws_no_streak_in_a_pan,
        test_the_rows_past_the_last_whole_block_are_cleaned_in_a_pan,
        test_crawling_interference_goes, test_noisier_corners_are_cleaned_like_the_middle,
        test_weak_grain_is_cleaned_as_much_between_key_frames}) {
    tcase_add_test(tests, test);
  }
}

}  // namespace bilateral::test
