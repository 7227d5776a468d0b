// The denoiser with other constants, for fit_denoiser.py.
#include <cstring>

#include "core/denoise/frame_denoiser.h"
#include "core/denoiser.h"

using namespace bilateral;

// Denoises `frames` frames of 8-bit planes, stored one after the other. Chroma has `subsampling`
// along both axes; 0 is grey. `constants` are the fields of Tuning in their order. A `method` other
// than auto runs as it does in `bilateral`.
extern "C" [[gnu::visibility("default")]] void denoise_clip(const float* constants, int method,
                                                            int quality, int lookahead, int width,
                                                            int height, int subsampling, int frames,
                                                            const uint8_t* in, uint8_t* out) {
  denoise::Tuning tuning;
  std::memcpy(static_cast<void*>(&tuning), constants, sizeof tuning);
  Layout layout = {{{{{"Y"}}}}, width, height};
  if (subsampling > 0) {
    layout.format.planes[1] = {"U", subsampling, subsampling};
    layout.format.planes[2] = {"V", subsampling, subsampling};
  }
  std::vector<InputFrame> noisy(frames);
  std::vector<OutputFrame> clean(frames);
  size_t offset = 0;
  for (int i = 0; i < frames; ++i) {
    for (int p = 0; p < PlaneCount(layout.format); ++p) {
      noisy[i].data[p] = in + offset;
      clean[i].data[p] = out + offset;
      noisy[i].stride[p] = clean[i].stride[p] = static_cast<ptrdiff_t>(RowBytes(layout, p));
      offset += RowBytes(layout, p) * PlaneRows(layout, p);
    }
  }
  Settings settings;
  settings.method = static_cast<Method>(method);
  settings.quality = static_cast<Quality>(quality);
  settings.threads = 1;
  Settings live = settings;
  live.auto_strength = true;
  live.temporal_strength = 1;

  if (settings.method == Method::kAuto) {
    Denoiser denoiser(DefaultSimdTarget(), tuning);
    for (int i = 0; i < frames; ++i) {
      const std::vector later(noisy.begin() + i + 1,
                              noisy.begin() + std::min(i + 1 + lookahead, frames));
      denoiser.Process(live, layout, noisy[i], later, clean[i]);
    }
    return;
  }
  FrameDenoiser denoiser(layout, DefaultSimdTarget(), tuning);
  Workers workers(ChooseThreads(1, layout, 1));
  Filter filter;
  for (int i = 0; i < frames; ++i) {
    const FrameDenoiser::Result result =
        denoiser.Run(live, layout.scan, noisy[i], clean[i], workers);
    settings.sigma_spatial = result.sigmas[0].spatial;
    settings.sigma_range = result.sigmas[0].range;
    settings.chroma_sigma_spatial = result.sigmas[1].spatial;
    settings.chroma_sigma_range = result.sigmas[1].range;
    filter.Process(settings, layout, result.frame, clean[i]);
  }
}
