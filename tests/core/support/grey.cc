#include "tests/core/support/grey.h"

#include <hwy/targets.h>

#include "core/blocks/frame_driver.h"
#include "tests/core/support/main.h"

namespace bilateral::test {
namespace {

// Calls process(layout, in, out) on buffers with no byte to spare, and returns what it wrote.
template <typename Process>
Picture AsFrames(const Picture& input, Process process) {
  Layout layout;
  layout.format.planes[0].samples = "Y";
  layout.format.depth = input.depth;
  layout.width = input.width;
  layout.height = input.height;
  const size_t bytes = input.depth > 8 ? 2 : 1;
  std::vector<uint8_t> in(input.samples.size() * bytes);
  std::vector<uint8_t> out(in.size());
  for (size_t i = 0; i < in.size(); ++i) in[i] = input.samples[i / bytes] >> 8 * (i % bytes);
  const auto stride = static_cast<ptrdiff_t>(input.width * bytes);
  process(layout, InputFrame{{in.data()}, {stride}}, OutputFrame{{out.data()}, {stride}});
  Picture output(input.width, input.height, input.depth);
  for (size_t i = 0; i < out.size(); ++i) output.samples[i / bytes] |= out[i] << 8 * (i % bytes);
  return output;
}

}  // namespace

ChannelSpec SpecOf(SimdTarget target, int depth, double spatial, double range) {
  ChannelSpec spec;
  spec.depth = depth;
  spec.spatial.sigma_x = spec.spatial.sigma_y = spatial;
  spec.range.sigma = range * spec.CountsPerLevel();
  spec.target = target;
  return spec;
}

bool HasVectors(SimdTarget target) { return target != HWY_SCALAR; }

Settings SettingsOf(Method method, double sigma_spatial, double sigma_range) {
  Settings settings;
  settings.method = method;
  settings.sigma_spatial = sigma_spatial;
  settings.sigma_range = sigma_range;
  settings.threads = 1;
  return settings;
}

Filtered Run(Filter& filter, const Picture& input, const Settings& settings) {
  Filtered result;
  result.picture = AsFrames(input, [&](const Layout& layout, auto in, auto out) {
    result.stats = filter.Process(settings, layout, in, out);
  });
  result.warning = filter.Warning();
  return result;
}

Filtered Run(SimdTarget target, const Picture& input, const Settings& settings) {
  Filter filter(target);
  Filtered result = Run(filter, input, settings);
  ck_assert_str_eq(result.stats.simd, SimdTargetName(target));
  return result;
}

Filtered Run(const BlockFilter& filter, SimdTarget target, const Picture& input) {
  Filtered result;
  result.picture = AsFrames(input, [&](const Layout& layout, auto in, auto out) {
    Workers workers(1);
    FrameDriver driver(layout, target);
    PerPlane<PerChannel<FilterChoice>> choices;
    choices[0][0] = {&filter, filter.OwnPrepass()};
    FrameDriver::Options options;
    options.planes.scratch_limit = 1 << 24;
    driver.Configure(choices, options);
    driver.Run(in, out, workers);
  });
  return result;
}

Filtered ExpectAccurate(SimdTarget target, const Picture& input, const Settings& settings,
                        double psnr, double worst) {
  constexpr double kReferenceTaps = 1e6;
  Filtered result = Run(target, input, settings);
  const Score score = Reference(input, settings, 1, 1, kReferenceTaps).Compare(result.picture);
  ck_assert_msg(score.psnr >= psnr && score.worst <= worst && result.warning.empty(),
                "%s (ran %s) on %s, %dx%d at %d bits, sigmas %g/%g, quality %d, kernels %d/%d: "
                "%.1f dB (%g), worst %.3f (%g) %s",
                MethodName(settings.method), MethodName(result.stats.method), result.stats.simd,
                input.width, input.height, input.depth, settings.sigma_spatial,
                settings.sigma_range, static_cast<int>(settings.quality),
                static_cast<int>(settings.spatial_kernel), static_cast<int>(settings.range_kernel),
                score.psnr, psnr, score.worst, worst, result.warning.c_str());
  return result;
}

}  // namespace bilateral::test
