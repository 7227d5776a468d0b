// The denoiser with other constants, for fit_denoiser.py.
#include <cstring>

#include "core/denoise/frame_denoiser.h"
#include "core/filter.h"

using namespace bilateral;

// Denoises `frames` frames of 8-bit planes, stored one after the other. Chroma has `subsampling`
// along both axes; 0 is grey. `constants` are the fields of Tuning in their order.
extern "C" [[gnu::visibility("default")]] void denoise_clip(const float* constants, int method,
                                                            int quality, int width, int height,
                                                            int subsampling, int frames,
                                                            const uint8_t* in, uint8_t* out) {
  denoise::Tuning tuning;
  std::memcpy(static_cast<void*>(&tuning), constants, sizeof tuning);
  Layout layout = {{{{{"Y"}}}}, width, height};
  if (subsampling > 0) {
    layout.format.planes[1] = {"U", subsampling, subsampling};
    layout.format.planes[2] = {"V", subsampling, subsampling};
  }
  Settings settings;
  settings.method = static_cast<Method>(method);
  settings.quality = static_cast<Quality>(quality);
  settings.threads = 1;
  Settings live = settings;
  live.auto_strength = true;
  live.temporal_strength = 1;

  FrameDenoiser denoiser(layout, DefaultSimdTarget(), tuning);
  Workers workers(ChooseThreads(1, layout, 1));
  Filter filter;
  size_t offset = 0;
  for (int i = 0; i < frames; ++i) {
    InputFrame noisy;
    OutputFrame clean;
    for (int p = 0; p < PlaneCount(layout.format); ++p) {
      noisy.data[p] = in + offset;
      clean.data[p] = out + offset;
      noisy.stride[p] = clean.stride[p] = static_cast<ptrdiff_t>(RowBytes(layout, p));
      offset += RowBytes(layout, p) * PlaneRows(layout, p);
    }
    const FrameDenoiser::Result result = denoiser.Run(live, layout.scan, noisy, clean, workers);
    if (result.finished_in) continue;
    settings.sigma_spatial = result.sigmas[0].spatial;
    settings.sigma_range = result.sigmas[0].range;
    settings.chroma_sigma_spatial = result.sigmas[1].spatial;
    settings.chroma_sigma_range = result.sigmas[1].range;
    filter.Process(settings, layout, result.frame, clean);
  }
}
