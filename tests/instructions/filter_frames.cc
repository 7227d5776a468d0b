// Filters raw frames from standard input on one thread, and prints how the last one went.
//   filter_frames GRAY8|GRAY16|NV12 WIDTH HEIGHT SIGMA_SPATIAL SIGMA_RANGE
//   filter_frames GRAY8|GRAY16|NV12 WIDTH HEIGHT denoise fast|normal|high
#include <cstdio>
#include <cstdlib>
#include <string>
#include <vector>

#include "core/denoiser.h"
#include "core/filter.h"

// count.py finds it in the trace.
extern "C" [[gnu::noinline]] void FrameBoundary() { asm volatile("" ::: "memory"); }

int main(int count, char** arguments) {
  const std::vector<std::string> words(arguments, arguments + count);
  if (count != 6) {
    std::fputs("Usage: filter_frames FORMAT WIDTH HEIGHT {SPATIAL RANGE | denoise QUALITY}\n",
               stderr);
    return EXIT_FAILURE;
  }
  bilateral::Layout layout;
  layout.format.planes[0].samples = "Y";
  if (words[1] == "NV12") layout.format.planes[1] = {"UV", 2, 2};
  if (words[1] == "GRAY16") layout.format.depth = 16;
  layout.width = std::stoi(words[2]);
  layout.height = std::stoi(words[3]);
  bilateral::Settings settings;
  const bool denoise = words[4] == "denoise";
  if (denoise) {
    settings.temporal_strength = 1;
    if (words[5] == "fast") settings.quality = bilateral::Quality::kFast;
    if (words[5] == "high") settings.quality = bilateral::Quality::kHigh;
  } else {
    settings.sigma_spatial = std::stod(words[4]);
    settings.sigma_range = std::stod(words[5]);
  }
  settings.threads = 1;
  // The model would choose by the emulator's timings.
  settings.block_size = 256;

  const size_t row = RowBytes(layout, 0);
  const size_t luma = row * layout.height;
  std::vector<uint8_t> in(words[1] == "NV12" ? luma * 3 / 2 : luma);
  std::vector<uint8_t> out(in.size());
  const auto stride = static_cast<ptrdiff_t>(row);
  const bilateral::InputFrame input{{in.data(), in.data() + luma}, {stride, stride}};
  const bilateral::OutputFrame output{{out.data(), out.data() + luma}, {stride, stride}};
  bilateral::Filter filter;
  bilateral::Denoiser denoiser;
  bilateral::Stats stats;
  while (std::fread(in.data(), in.size(), 1, stdin) == 1) {
    FrameBoundary();
    stats = denoise ? denoiser.Process(settings, layout, input, {}, output)
                    : filter.Process(settings, layout, input, output);
  }
  FrameBoundary();
  if (denoise) {
    std::printf("%s, noise %.1f\n", stats.simd, stats.noise);
  } else {
    std::puts(filter.DescribePlan().c_str());
  }
  return EXIT_SUCCESS;
}
