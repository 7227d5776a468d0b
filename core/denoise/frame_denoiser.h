// The denoiser as `bilateral` uses it, for auto-strength and temporal-strength.
#ifndef BILATERAL_CORE_DENOISE_FRAME_DENOISER_H_
#define BILATERAL_CORE_DENOISE_FRAME_DENOISER_H_

#include <memory>
#include <optional>

#include "core/base/threads/workers.h"
#include "core/denoise/tuning.h"
#include "core/image/blend.h"
#include "core/plan/sigmas.h"

namespace bilateral {

namespace denoise {
class Pipeline;
}

class FrameDenoiser {
 public:
  struct Result {
    InputFrame frame;  // for the spatial filter; valid until the next Run()
    FrameSigmas sigmas;
    std::array<double, kColours> noise{};  // in 8-bit levels
    // If set, the denoiser has filtered in space too, in blocks of this size, and written `out`.
    // The sigmas are then only typical ones.
    std::optional<Size> finished_in{};
  };

  FrameDenoiser(const Layout& layout, SimdTarget target, const denoise::Tuning& tuning = {});
  FrameDenoiser(FrameDenoiser&& other) noexcept;
  ~FrameDenoiser();

  // The scan may change between progressive and interleaved, or between the two single fields.
  // `blend` applies to what is written to `out`.
  Result Run(const Settings& settings, Scan scan, const InputFrame& in, const OutputFrame& out,
             Workers& workers, const Blend* blend = nullptr);
  void Forget();
  size_t Bytes() const;

 private:
  OutputFrame MeanFrame();
  Sigmas TypicalSigmas(int colour, bool as_rgb, Sigmas scale);

  Layout layout_;

  denoise::Tuning tuning_;
  std::unique_ptr<denoise::Pipeline> pipeline_;
  Buffer mean_frame_;   // for a filter in space that is not the denoiser's own
  FrameSigmas steady_;  // before the user's scale
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_DENOISE_FRAME_DENOISER_H_
