// Every way of packing samples gives what its channels give as grey pictures.
#include <algorithm>
#include <cstring>
#include <map>
#include <vector>

#include "core/base/arithmetic.h"
#include "tests/core/support/grey.h"
#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

constexpr uint8_t kPoison = 0xA5;
constexpr int kRowGap = 3;
constexpr int kHeight = 13;

// One plane whose rows are unaligned, with poison between them and none after the last.
class Plane {
 public:
  explicit Plane(const Layout& layout)
      : layout_(layout),
        stride_(static_cast<ptrdiff_t>(RowBytes(layout, 0)) + kRowGap),
        bytes_(stride_ * layout.height - kRowGap, kPoison) {}

  void Put(char letter, const Picture& picture) {
    const Format& format = layout_.format;
    const std::string group = format.planes[0].samples;
    const size_t sample_bytes = DivideUp(format.depth, 8);
    for (int y = 0; y < picture.height; ++y) {
      for (int slot = 0, x = 0; x < picture.width; ++slot) {
        if (group[slot % group.size()] != letter) continue;
        const int raw = picture.At(x++, y) << format.shift;
        for (size_t i = 0; i < sample_bytes; ++i) {
          bytes_[y * stride_ + slot * sample_bytes + i] =
              raw >> 8 * (format.big_endian ? 1 - i : i);
        }
      }
    }
  }

  InputFrame In() const { return {{bytes_.data()}, {stride_}}; }
  OutputFrame Out() { return {{bytes_.data()}, {stride_}}; }
  bool operator==(const Plane& other) const { return bytes_ == other.bytes_; }

 private:
  Layout layout_;
  ptrdiff_t stride_;
  std::vector<uint8_t> bytes_;
};

void ExpectLikeGrey(SimdTarget target, const Format& format, int groups, Settings settings) {
  const std::string letters = format.planes[0].samples;
  const int sub_x = format.planes[0].sub_x;
  const Layout layout = {format, groups * sub_x, kHeight};
  settings.chroma_sigma_spatial = 1.5;
  // Grey pictures cannot stand in for subsampled chroma, whose sigmas differ by axis.
  settings.chroma_sigma_range = sub_x > 1 ? 0 : 9;
  Plane in(layout);
  Plane expected(layout);
  for (const char letter : letters) {
    const auto repeats = static_cast<int>(std::count(letters.begin(), letters.end(), letter));
    const Picture channel = Landscape(groups * repeats, kHeight, format.depth, letter);
    Settings grey = settings;
    if (letter == 'U' || letter == 'V') {
      grey.sigma_spatial = settings.chroma_sigma_spatial;
      grey.sigma_range = settings.chroma_sigma_range;
    }
    if (letter == 'A' || letter == 'x') grey.sigma_range = 0;
    in.Put(letter, channel);
    expected.Put(letter, Run(target, channel, grey).picture);
  }
  Plane out(layout);
  Filter(target).Process(settings, layout, in.In(), out.Out());
  ck_assert_msg(out == expected, "%s of %d bits, %d groups", letters.c_str(), format.depth, groups);
}

START_TEST(test_every_packing) {
  const Format formats[] = {
      {{{{"Y"}}}},         {{{{"UV"}}}},       {{{{"RGB"}}}},
      {{{{"xBGR"}}}},      {{{{"AYUV"}}}},     {{{{"YUYV", 2}}}},
      {{{{"UYVY", 2}}}},   {{{{"Y"}}}, 12},    {{{{"Y"}}}, 16, 0, true},
      {{{{"UV"}}}, 10, 6}, {{{{"RGBA"}}}, 16}, {{{{"YUYV", 2}}}, 10, 6},
  };
  for (const Format& format : formats) {
    for (const int groups : {1, 7, 32, 45, 141}) {
      ExpectLikeGrey(Target(_i), format, groups, SettingsOf(Method::kDirect, 1.5, 20));
    }
  }
}
END_TEST

// Luma has cells 3 pixels wide, and chroma a window. A block is a multiple of both grains, so it
// can reach far past the plane.
START_TEST(test_channels_of_unlike_grains) {
  for (const int groups : {5, 193, 400}) {
    ExpectLikeGrey(Target(_i), {{{{"AYUV"}}}}, groups, SettingsOf(Method::kAuto, 3, 40));
  }
}
END_TEST

START_TEST(test_subsampled_planes_divide_the_sigma) {
  const Picture input = Landscape(70, 40);
  const std::vector<uint8_t> in(input.samples.begin(), input.samples.end());
  for (const Method method : kAllMethods) {
    for (const auto& [sub_x, sub_y] : {std::pair{2, 1}, {1, 2}, {2, 2}}) {
      const Layout layout = {{{{{"U", sub_x, sub_y}}}}, 70 * sub_x, 40 * sub_y};
      for (const double spatial : {2.5, 9.0}) {
        const Settings settings = SettingsOf(method, spatial, 15);
        std::vector<uint8_t> out(in.size());
        Filter(Target(_i)).Process(settings, layout, {{in.data()}, {70}}, {{out.data()}, {70}});
        Picture output = input;
        output.samples.assign(out.begin(), out.end());
        const Score score = Reference(input, settings, sub_x, sub_y, 3e5).Compare(output);
        ck_assert_msg(score.psnr >= 50, "%s at %g over %dx%d: %.1f dB", MethodName(method), spatial,
                      sub_x, sub_y, score.psnr);
      }
    }
  }
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  AddForEachTarget(tests, test_every_packing);
  AddForEachTarget(tests, test_channels_of_unlike_grains);
  AddForEachTarget(tests, test_subsampled_planes_divide_the_sigma);
}

}  // namespace bilateral::test
