// Which sigmas each channel takes.
#ifndef BILATERAL_CORE_PLAN_SIGMAS_H_
#define BILATERAL_CORE_PLAN_SIGMAS_H_

#include "core/settings.h"

namespace bilateral {

struct Sigmas {
  double spatial = 0;  // luma pixels
  double range = 0;    // 8-bit levels

  bool Filters() const { return spatial > 0 && range > 0; }
  bool operator==(const Sigmas& other) const {
    return spatial == other.spatial && range == other.range;
  }
};

// The letters are those of PlaneFormat::samples.
constexpr bool IsChroma(char letter) { return letter == 'U' || letter == 'V'; }
constexpr bool IsCopied(char letter) { return letter == 'A' || letter == 'x'; }

struct FrameSigmas {
  Sigmas main;
  Sigmas chroma;

  Sigmas For(char letter) const {
    if (IsCopied(letter)) return {};
    return IsChroma(letter) ? chroma : main;
  }
  bool operator==(const FrameSigmas& other) const {
    return main == other.main && chroma == other.chroma;
  }
};

inline FrameSigmas SigmasAsSet(const Settings& settings) {
  const auto or_main = [](double chroma, double main) { return chroma >= 0 ? chroma : main; };
  return {{settings.sigma_spatial, settings.sigma_range},
          {or_main(settings.chroma_sigma_spatial, settings.sigma_spatial),
           or_main(settings.chroma_sigma_range, settings.sigma_range)}};
}

}  // namespace bilateral

#endif  // BILATERAL_CORE_PLAN_SIGMAS_H_
