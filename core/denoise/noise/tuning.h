// The noise stage's fitted constants. tests/tuning/fit_denoiser.py fits them.
#ifndef BILATERAL_CORE_DENOISE_NOISE_TUNING_H_
#define BILATERAL_CORE_DENOISE_NOISE_TUNING_H_

namespace bilateral::denoise {

struct NoiseTuning {
  // Without a history: the share of a brightness's patches that is taken to be flat, and how far
  // their noise is distrusted, as a power, when its spectrum keeps rising like a picture's.
  float flat_share = 0.24F;
  float texture_caution = 1.7F;
  // The same, when the flat patches are not alike in power.
  float scatter_caution = 0.62F;
  // The least variance of colour's noise beside that of blotchy noise in brightness.
  float chroma_floor = 0.1F;
  // The most deviation of luma that noise in both colours vouches for, over theirs.
  float luma_over_chroma = 1.5F;
  // Where texture could pass for it, the most by which the noise's variance is believed to grow:
  // from one bin to the next, and over them all.
  float brightness_growth = 2.0F;
  float brightness_span = 12.0F;
  // With a history: the share of a brightness's patches that is read, the share of a moving
  // texture's power that aliasing may leave in the residual.
  float flattest_share = 0.22F;
  float aliasing = 0.2F;

  // The share of those patches whose residual lies below the noise: a camera's varies from place to
  // place.
  float residual_share = 0.57F;
  // The same for patches that moved, where more of the residual is not noise.
  float moved_residual_share = 0.3F;
  // The most that the noise is taken to be, over the lower quartile of the patches' power.
  float ceiling_headroom = 1.4F;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_NOISE_TUNING_H_
