// The denoiser on every kind of frame: colours, packings, fields, sizes and threads.
#include <cstring>
#include <random>
#include <string>

#include "core/plan/sigmas.h"
#include "tests/core/denoise/footage.h"

namespace bilateral::test {
namespace {

constexpr Format kI420 = {{{{"Y"}, {"U", 2, 2}, {"V", 2, 2}}}};
constexpr Format kRgb = {{{{"BGRA"}}}};
constexpr Format kFormats[] = {
    kI420,
    kRgb,
    {{{{"Y"}}}},
    {{{{"Y"}, {"VU", 2, 2}}}, 10, 6},
    {{{{"UYVY", 2}}}},
    {{{{"Y"}, {"U", 4}, {"V", 4}}}},
    {{{{"G"}, {"B"}, {"R"}, {"A"}}}, 12},
    {{{{"AYUV"}}}, 16},
    {{{{"RGB"}}}, 16, 0, true},
};

// The planes of a frame, with no byte to spare.
class Frame {
 public:
  explicit Frame(const Layout& layout) : layout_(layout) {
    for (int p = 0; p < PlaneCount(layout.format); ++p)
      bytes_[p].resize(RowBytes(layout, p) * PlaneRows(layout, p));
  }

  // Calls visit(letter, x, y, level) for each sample, and stores the level that it returns.
  template <typename Visit>
  void Map(const Visit& visit) {
    const Format& format = layout_.format;
    const int size = DivideUp(format.depth, 8);
    const int peak = (1 << format.depth) - 1;
    for (int p = 0; p < PlaneCount(format); ++p) {
      const int group = static_cast<int>(std::strlen(format.planes[p].samples));
      const int row = static_cast<int>(RowBytes(layout_, p)) / size;
      for (int i = 0; i < static_cast<int>(bytes_[p].size()) / size; ++i) {
        uint8_t& low = bytes_[p][i * size + (format.big_endian ? size - 1 : 0)];
        uint8_t& high = bytes_[p][i * size + (format.big_endian ? 0 : size - 1)];
        const int before = (size == 1 ? low : high << 8 | low) >> format.shift;
        const double level =
            visit(format.planes[p].samples[i % group], i % row / group * format.planes[p].sub_x,
                  i / row, before * 255.0 / peak);
        const int after = std::clamp(static_cast<int>(std::lround(level * peak / 255)), 0, peak)
                          << format.shift;
        high = static_cast<uint8_t>(after >> 8);
        low = static_cast<uint8_t>(after);
      }
    }
  }

  // The levels of the samples with one of these letters.
  std::vector<double> Levels(const std::string& letters) {
    std::vector<double> levels;
    Map([&](char letter, int /*x*/, int /*y*/, double level) {
      if (letters.find(letter) != std::string::npos) levels.push_back(level);
      return level;
    });
    return levels;
  }

  Frame Filtered(Filter& filter, const Settings& settings, Stats* stats = nullptr) const {
    Frame result(layout_);
    InputFrame in;
    OutputFrame out;
    for (int p = 0; p < PlaneCount(layout_.format); ++p) {
      in.data[p] = bytes_[p].data();
      out.data[p] = result.bytes_[p].data();
      in.stride[p] = out.stride[p] = static_cast<ptrdiff_t>(RowBytes(layout_, p));
    }
    const Stats own = filter.Process(settings, layout_, in, out);
    if (stats != nullptr) *stats = own;
    return result;
  }

  bool operator==(const Frame& other) const { return bytes_ == other.bytes_; }

 private:
  Layout layout_;
  PerPlane<std::vector<uint8_t>> bytes_;
};

// Stripes that drift, in another shade for each letter and for each field.
Frame Shot(const Layout& layout, int frame, double noise) {
  std::mt19937 random(frame);
  std::normal_distribution<double> normal;
  Frame shot(layout);
  shot.Map([&](char letter, int x, int y, double /*level*/) {
    const bool bottom =
        layout.scan == Scan::kBottomField || (layout.scan == Scan::kInterleaved && y % 2 == 1);
    return 60 + 3 * (letter % 16) + (bottom ? 10 : 0) + ((x + 4 * frame) / 48 % 2) * 70 +
           noise * normal(random);
  });
  return shot;
}

Errors Difference(Frame a, Frame b, const std::string& letters) {
  const std::vector<double> first = a.Levels(letters);
  const std::vector<double> second = b.Levels(letters);
  Errors errors;
  for (size_t i = 0; i < first.size(); ++i) {
    errors.mean += (first[i] - second[i]) / static_cast<double>(first.size());
    errors.rms += Square(first[i] - second[i]) / static_cast<double>(first.size());
  }
  errors.rms = std::sqrt(errors.rms);
  return errors;
}

Frame LastOf(int frames, const Layout& layout, const Settings& settings,
             SimdTarget target = DefaultSimdTarget()) {
  Filter filter(target);
  for (int i = 0; i < frames - 1; ++i) Shot(layout, i, 6).Filtered(filter, settings);
  return Shot(layout, frames - 1, 6).Filtered(filter, settings);
}

START_TEST(test_every_format_is_cleaned_without_a_tint) {
  double tint = 0;
  for (const Format& format : kFormats) {
    for (const Scan scan : {Scan::kProgressive, Scan::kInterleaved}) {
      const Layout layout = {format, 131, 70, scan};
      const Frame out = LastOf(3, layout, Live(), Target(_i));
      for (const char* letters : {"YG", "UB", "VR"}) {
        const Errors errors = Difference(out, Shot(layout, 2, 0), letters);
        tint += errors.mean;
        ck_assert_msg(errors.rms < 2.5 && std::abs(errors.mean) < 0.4,
                      "%s of %s: rms %.2f, mean %.2f", letters, format.planes[0].samples,
                      errors.rms, errors.mean);
      }
      ck_assert_double_eq(Difference(out, Shot(layout, 2, 6), "A").rms, 0);
    }
  }
  // The noise itself moves the mean of a small plane by 0.12, and that of them all by 0.01.
  ck_assert_double_eq_tol(tint / (2 * kColours * std::size(kFormats)), 0, 0.05);
}
END_TEST

START_TEST(test_the_bytes_depend_on_no_thread_count_or_size) {
  constexpr Size kSizes[] = {{1, 1}, {3, 2}, {2, 37}, {40, 3}, {389, 67}, {33, 258}};
  int turn = 0;
  for (const Format& format : kFormats) {
    for (const Size size : kSizes) {
      const Layout layout = {format, size.width, size.height,
                             ++turn % 5 < 2 ? Scan::kInterleaved : Scan::kProgressive};
      Settings settings = turn % 7 == 0 ? TimeOnly() : Live();
      settings.quality = turn % 4 == 0 ? Quality::kFast : Quality::kNormal;
      const Frame alone = LastOf(3, layout, settings, Target(_i));
      settings.threads = 3;
      ck_assert_msg(LastOf(3, layout, settings, Target(_i)) == alone, "%s at %dx%d",
                    format.planes[0].samples, size.width, size.height);
    }
  }
}
END_TEST

START_TEST(test_a_chroma_sigma_of_zero_leaves_chroma_alone) {
  const Layout layout = {kI420, 96, 64};
  for (const bool auto_strength : {true, false}) {
    for (double Settings::*sigma :
         {&Settings::chroma_sigma_range, &Settings::chroma_sigma_spatial}) {
      Settings settings = Live();
      settings.auto_strength = auto_strength;
      const Frame all = LastOf(4, layout, settings);
      settings.*sigma = 0;
      const Frame out = LastOf(4, layout, settings);
      ck_assert_double_eq(Difference(out, Shot(layout, 3, 6), "UV").rms, 0);
      ck_assert_double_eq(Difference(out, all, "Y").rms, 0);
    }
  }
  // With the main sigma at 0 too, every colour is averaged: four frames leave half.
  ck_assert_double_eq_tol(Difference(LastOf(4, layout, TimeOnly()), Shot(layout, 3, 0), "UV").rms,
                          3, 0.5);
}
END_TEST

START_TEST(test_rgb_is_denoised_as_brightness_and_colour) {
  // Noise in colour alone goes, though a stronger texture covers every channel.
  const Layout layout = {kRgb, kWidth, kHeight};
  const auto shot = [&](double noise, unsigned seed) {
    std::mt19937 random(seed);
    std::normal_distribution<double> normal;
    double tint = 0;
    Frame frame(layout);
    frame.Map([&](char letter, int x, int y, double /*level*/) {
      if (letter == 'B') tint = noise * normal(random);
      return Foliage(x, y) + (letter == 'B' ? tint : letter == 'G' ? -tint * 0.114 / 0.587 : 0);
    });
    return frame;
  };
  Filter filter;
  Settings settings = Live();
  settings.temporal_strength = 0;
  shot(8, 1).Filtered(filter, settings);
  ck_assert_double_lt(Difference(shot(8, 2).Filtered(filter, settings), shot(0, 0), "B").rms, 2);
}
END_TEST

START_TEST(test_fields_have_histories_of_their_own) {
  // Alternate fields, and a stream that mixes interlaced and progressive frames.
  for (const auto& scans : {std::array{Scan::kTopField, Scan::kBottomField},
                            {Scan::kInterleaved, Scan::kProgressive}}) {
    Filter filter;
    const int fields = IsSingleField(scans[0]) ? 2 : 1;
    for (int i = 0; i < 9 * fields; ++i) {
      const Layout layout = {kI420, 128, 64, scans[i % 2]};
      const auto shot = [&](double noise) {
        std::mt19937 random(i);
        std::normal_distribution<double> normal;
        Frame frame(layout);
        frame.Map([&](char /*letter*/, int x, int y, double /*level*/) {
          return ((fields == 2 ? i : y) % 2 == 0 ? 60 : 150) + x / 4.0 + noise * normal(random);
        });
        return frame;
      };
      const Frame out = shot(6).Filtered(filter, TimeOnly());
      // Nine frames leave a third.
      if (i >= 8 * fields) ck_assert_double_eq_tol(Difference(out, shot(0), "YUV").rms, 2, 0.3);
    }
  }
}
END_TEST

START_TEST(test_memory_grows_by_less_than_six_frames) {
  for (const Method method : {Method::kAuto, Method::kDirect}) {
    Settings settings = Live();
    settings.method = method;
    const auto bytes = [&](int height) {
      Filter filter;
      Stats stats;
      Frame({{{{{"Y"}}}}, 1920, height}).Filtered(filter, settings, &stats);
      return stats.scratch_bytes;
    };
    ck_assert_uint_lt(bytes(256), size_t{6} * 1920 * 256 + 16'000'000);
    ck_assert_uint_lt(bytes(512) - bytes(256), size_t{6} * 1920 * 256);
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  AddForEachTarget(tests, test_every_format_is_cleaned_without_a_tint);
  AddForEachTarget(tests, test_the_bytes_depend_on_no_thread_count_or_size);
  for (const TTest* test :
       {test_a_chroma_sigma_of_zero_leaves_chroma_alone,
        test_rgb_is_denoised_as_brightness_and_colour, test_fields_have_histories_of_their_own,
        test_memory_grows_by_less_than_six_frames}) {
    tcase_add_test(tests, test);
  }
}

}  // namespace bilateral::test
