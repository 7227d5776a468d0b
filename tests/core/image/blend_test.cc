// Amount and regions against their definition.
#include "core/image/blend.h"

#include <algorithm>
#include <climits>
#include <cmath>
#include <random>

#include "tests/core/support/main.h"
#include "tests/core/support/scenes.h"

namespace bilateral::test {
namespace {

constexpr Size kFrame = {204, 140};

struct Case {
  Settings settings;
  Layout layout;
  int per_group = 1;
  int field = 0;
  std::vector<Rectangle> regions;

  int SubX() const { return layout.format.planes[0].sub_x / per_group; }
  int SubY() const { return layout.format.planes[0].sub_y; }
  int Fields() const { return layout.scan == Scan::kProgressive ? 1 : 2; }
  Size Samples() const { return {kFrame.width / SubX(), kFrame.height / SubY() / Fields()}; }

  double Gain(int x, int y) const {
    if (settings.regions == Regions::kAll) return settings.amount;
    const int left = x * SubX();
    const int top = y * SubY() * Fields() + (layout.scan == Scan::kBottomField ? 1 : field);
    double t = 1;
    for (const Rectangle& r : regions) {
      const double right = std::min<double>(1.0 * r.x + r.width, kFrame.width) - 1;
      const double bottom = std::min<double>(1.0 * r.y + r.height, kFrame.height) - 1;
      if (right < std::max(r.x, 0) || bottom < std::max(r.y, 0)) continue;
      const double dx = std::max({1.0 * r.x - (left + SubX() - 1), left - right, 0.0});
      const double dy = std::max({1.0 * r.y - (top + (SubY() - 1) * Fields()), top - bottom, 0.0});
      t = std::min(t, std::sqrt(dx * dx + dy * dy) / (settings.feather + 1));
    }
    const double faded = t * t * (3 - 2 * t);
    return settings.amount * (settings.regions == Regions::kInside ? 1 - faded : faded);
  }
};

Case RandomCase(unsigned seed) {
  std::mt19937 random(seed);
  const auto pick = [&](int low, int high) {
    return low + static_cast<int>(random() % (high - low + 1));
  };
  const PlaneFormat planes[] = {{"Y"}, {"U", 2, 2}, {"U", 4, 1}, {"YUYV", 2}};
  const double amounts[] = {1, 0.5, -1.3, kMinAmount};
  const int feathers[] = {0, 5, 16, kMaxFeather};
  Case c;
  c.layout = {{{planes[seed % 4]}, 8 + 4 * pick(0, 2)},
              kFrame.width,
              kFrame.height,
              static_cast<Scan>(pick(0, 3))};
  if (IsSingleField(c.layout.scan)) c.layout.height /= 2;
  if (c.layout.scan == Scan::kInterleaved) c.field = pick(0, 1);
  if (seed % 4 == 3) c.per_group = 2;
  c.settings.amount = amounts[pick(0, 3)];
  c.settings.regions = static_cast<Regions>(seed % 3);
  c.settings.feather = feathers[pick(0, 3)];
  c.regions = {{50, 50, 0, 9}, {kFrame.width, 0, 9, 9}, {INT_MAX, INT_MIN, INT_MAX, INT_MAX}};
  const int count = seed % 5 == 0 ? 40 : pick(0, 3);
  for (int i = 0; i < count; ++i) {
    const int longest = count > 3 ? 20 : 150;
    c.regions.push_back({pick(-20, 200), pick(-20, 140), pick(1, longest), pick(1, longest)});
  }
  return c;
}

// As a driver does it: only the blocks that are needed get the filter's result.
Picture Mixed(const Blend& blend, const Case& c, const Picture& in, const Picture& filtered,
              Size block) {
  const int stride = block.width * c.per_group + kTileAlignment;
  std::vector<uint16_t> memory(Size{stride, 2 * block.height}.Area());
  const Tile before = {memory.data(), stride, {}};
  const Tile after = before.Part(0, block.height);
  Picture out = in;
  for (int y = 0; y < in.height; y += block.height) {
    for (int x = 0; x < in.width; x += block.width * c.per_group) {
      const int width = std::min(block.width * c.per_group, in.width - x);
      const Block part = {
          x / c.per_group, y, {width / c.per_group, std::min(block.height, in.height - y)}};
      if (!blend.Needs(0, c.field, part)) continue;
      for (int j = 0; j < part.size.height; ++j) {
        std::copy_n(&in.samples[(y + j) * in.width + x], width, before.Row(j));
        std::copy_n(&filtered.samples[(y + j) * in.width + x], width, after.Row(j));
      }
      blend.Mix(0, c.field, part, c.per_group, before, after);
      for (int j = 0; j < part.size.height; ++j)
        std::copy_n(after.Row(j), width, &out.At(x, y + j));
    }
  }
  return out;
}

START_TEST(test_mix_follows_the_definition_in_blocks_of_any_size) {
  Blend blend(Target(_i));
  for (unsigned seed = 0; seed < 60; ++seed) {
    const Case c = RandomCase(seed);
    const Picture in = Landscape(c.Samples().width, c.Samples().height, c.layout.format.depth);
    Picture filtered = in;
    std::reverse(filtered.samples.begin(), filtered.samples.end());
    blend.Begin(c.settings, c.layout, c.regions);
    const Picture out = Mixed(blend, c, in, filtered, kFrame);
    double worst = 0;
    for (int y = 0; y < in.height; ++y) {
      for (int x = 0; x < in.width; ++x) {
        const double exact = in.At(x, y) + c.Gain(x, y) * (filtered.At(x, y) - in.At(x, y));
        worst = std::max(worst, std::abs(out.At(x, y) - std::clamp<double>(exact, 0, in.Peak())));
      }
    }
    ck_assert_msg(worst < 0.6, "case %u is off by %.2f", seed, worst);
    ck_assert_msg(Mixed(blend, c, in, filtered, {13, 7}).samples == out.samples, "case %u", seed);
  }
}
END_TEST

START_TEST(test_only_blocks_within_the_feather_are_needed) {
  Settings settings;
  settings.region = {60, 40, 50, 30};
  settings.feather = 4;
  const Layout layout = {{{{{"Y"}}}}, kFrame.width, kFrame.height};
  Blend blend(DefaultSimdTarget());

  settings.regions = Regions::kInside;
  blend.Begin(settings, layout, {});
  ck_assert(blend.Needs(0, 0, {0, 0, {57, 140}}));
  ck_assert(!blend.Needs(0, 0, {0, 0, {56, 140}}));
  ck_assert(blend.Needs(0, 0, {0, 73, {204, 8}}));
  ck_assert(!blend.Needs(0, 0, {0, 74, {204, 8}}));

  settings.regions = Regions::kOutside;
  blend.Begin(settings, layout, {});
  ck_assert(blend.Needs(0, 0, {60, 40, {51, 30}}));
  ck_assert(!blend.Needs(0, 0, {60, 40, {50, 30}}));
}
END_TEST

}  // namespace

void AddTests(TCase* tests) {
  AddForEachTarget(tests, test_mix_follows_the_definition_in_blocks_of_any_size);
  tcase_add_test(tests, test_only_blocks_within_the_feather_are_needed);
}

}  // namespace bilateral::test
