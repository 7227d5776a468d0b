// The entry point for `bilateraldenoise`: removes a camera's noise from one stream of frames.
#ifndef BILATERAL_CORE_DENOISER_H_
#define BILATERAL_CORE_DENOISER_H_

#include <memory>
#include <vector>

#include "core/denoise/tuning.h"
#include "core/filter.h"

namespace bilateral {

// Not thread-safe: one thread at a time may use a Denoiser. Separate ones are independent.
class Denoiser {
 public:
  explicit Denoiser(SimdTarget target = DefaultSimdTarget(), const denoise::Tuning& tuning = {});
  ~Denoiser();

  // As Filter::Process(). It reads the three strengths, the two noises, the quality, the view, the
  // amount, the regions, the invalid value and the threads.
  // `later` holds up to kMaxLookahead frames that follow `in`, nearest first, in the same layout.
  // Of the stats, it fills in the noise, the history, the time, the memory, `simd` and `threads`.
  Stats Process(const Settings& settings, const Layout& layout, const InputFrame& in,
                const std::vector<InputFrame>& later, const OutputFrame& out,
                const std::vector<Rectangle>& regions = {});

  // Forgets earlier frames: the mean over time and the noise measured.
  void DropHistory();

 private:
  class Stream;
  std::unique_ptr<Stream> stream_;
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_DENOISER_H_
