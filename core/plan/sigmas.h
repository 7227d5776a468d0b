// Which sigmas each channel takes.
#ifndef BILATERAL_CORE_PLAN_SIGMAS_H_
#define BILATERAL_CORE_PLAN_SIGMAS_H_

#include <array>

#include "core/image/frame.h"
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

// Y, U and V, or G, B and R. The letter must not be a copied one.
constexpr int kColours = 3;
constexpr int ColourIndex(char letter) {
  if (letter == 'Y' || letter == 'G') return 0;
  return letter == 'U' || letter == 'B' ? 1 : 2;
}

using FrameSigmas = std::array<Sigmas, kColours>;

inline Sigmas SigmasAsSet(const Settings& settings, char letter) {
  if (IsCopied(letter)) return {};
  const auto pick = [letter](double chroma, double main) {
    return IsChroma(letter) && chroma >= 0 ? chroma : main;
  };
  return {pick(settings.chroma_sigma_spatial, settings.sigma_spatial),
          pick(settings.chroma_sigma_range, settings.sigma_range)};
}

inline FrameSigmas SigmasAsSet(const Settings& settings, const Format& format) {
  FrameSigmas sigmas;
  for (int p = 0; p < PlaneCount(format); ++p) {
    for (const char* letter = format.planes[p].samples; *letter != 0; ++letter) {
      if (!IsCopied(*letter)) sigmas[ColourIndex(*letter)] = SigmasAsSet(settings, *letter);
    }
  }
  return sigmas;
}

}  // namespace bilateral

#endif  // BILATERAL_CORE_PLAN_SIGMAS_H_
