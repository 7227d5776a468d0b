// All that auto-strength and temporal-strength do before the spatial filter:
//   survey -> noise -> temporal mean -> softening -> sigmas.
#ifndef BILATERAL_CORE_DENOISE_DENOISER_H_
#define BILATERAL_CORE_DENOISE_DENOISER_H_

#include <optional>
#include <vector>

#include "core/blocks/frame_driver.h"
#include "core/denoise/noise_meter.h"
#include "core/denoise/prefilter.h"
#include "core/plan/sigmas.h"

namespace bilateral {

class Denoiser {
 public:
  struct Result {
    InputFrame frame;  // for the spatial filter; valid until the next Run()
    FrameSigmas sigmas;
    std::array<double, kColours> noise{};  // in 8-bit levels
    // If set, the denoiser has filtered in space too, in blocks of this size, and written `out`.
    std::optional<Size> finished_in{};
  };

  Denoiser(const Layout& layout, SimdTarget target);

  // The scan may change between progressive and interleaved, or between the two single fields.
  Result Run(const Settings& settings, Scan scan, const InputFrame& in, const OutputFrame& out,
             Workers& workers);
  void Forget();
  size_t Bytes() const;

 private:
  struct Channel {
    char letter = 0;  // 0: the format has no such colour
    int plane = 0;
    int index = 0;
    double pixels_per_sample = 1;  // along an average axis
    Noise noise;
    Strength in_use;
  };

  const Survey& SurveyOf(const Channel& channel) const {
    return meters_[channel.plane].Result(channel.index);
  }
  InputRows Rows(const InputFrame& frame, int plane) const {
    return {frame.data[plane], frame.stride[plane], PlaneRows(layout_, plane)};
  }
  double CountsPerLevel() const { return ((1 << layout_.format.depth) - 1) / 255.0; }

  void Measure(const Settings& settings, const InputFrame& in, Workers& workers);
  PerPlane<Prefilter::Tables> MakeTables(const Settings& settings);
  void RunPrefilters(const InputFrame& in, Prefilter::Mode mode,
                     const PerPlane<Prefilter::Tables>& tables, Workers& workers);
  Sigmas AutoSigmas(Channel& channel, const Sigmas& as_set);

  Layout layout_;
  std::array<Channel, kColours> channels_;
  std::vector<NoiseMeter> meters_;  // for the planes that have colours, which come first
  std::vector<Prefilter> prefilters_;
  std::array<bool, 2> has_history_{};  // for bottom fields, the second
  double noise_left_ = 1;              // in the first colour of the last frame
};

}  // namespace bilateral

#endif  // BILATERAL_CORE_DENOISE_DENOISER_H_
