// The shiftable filter, fitted to each frame's local dynamic range (Ghosh and Chaudhury).
#ifndef BILATERAL_CORE_METHODS_FOURIER_FOURIER_H_
#define BILATERAL_CORE_METHODS_FOURIER_FOURIER_H_

#include <memory>

#include "core/blocks/prepass.h"
#include "core/methods/cells/smoother.h"
#include "core/methods/fourier/cosine_fit.h"
#include "core/methods/kernels.h"

namespace bilateral {

// Algorithm 1. The fit must hold for every distance within a window.
std::unique_ptr<BlockFilter> MakeFourierFilter(const ChannelSpec& spec, const CosineFit& fit,
                                               std::shared_ptr<const Smoother> smoother);

// Measures the local range, and names the filter fitted to it. A `tolerance` of 0 follows
// spec.quality. Hands over if the tolerance takes too many terms.
std::unique_ptr<Prepass> MakeFourierPrepass(const ChannelSpec& spec, double tolerance,
                                            HandOver hand_over);

// One fit for the whole range of values, in words, on small cells. Its work does not depend on the
// picture, and falls as the range sigma grows. Null unless both kernels are Gaussian, there is no
// guide and no hole, and words are precise enough. It does not try fits that are sure to take more
// than `most_work` vector instructions for each sample.
std::unique_ptr<BlockFilter> MakeHarmonicFilter(const ChannelSpec& spec, double most_work);

}  // namespace bilateral

#endif  // BILATERAL_CORE_METHODS_FOURIER_FOURIER_H_
