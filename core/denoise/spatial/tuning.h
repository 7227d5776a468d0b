// The spatial stage's fitted constants. tests/tuning/fit_denoiser.py fits them.
#ifndef BILATERAL_CORE_DENOISE_SPATIAL_TUNING_H_
#define BILATERAL_CORE_DENOISE_SPATIAL_TUNING_H_

namespace bilateral::denoise {

struct SpatialTuning {
  // The distances, in deviations of the noise, at which neighbours lose all weight: between the
  // patches around them on the finest and on the other scales, and between the samples themselves.
  float fine_patch_cutoff = 2.9F;
  float coarse_patch_cutoff = 2.2F;
  float sample_cutoff = 6.4F;
  // The mean square distance between patches, in variances, that is put down to noise.
  float patch_allowance = 1.0F;
  // A sample's weight on itself, beside 1 for its nearest neighbours.
  float fine_own_weight = 0.7F;
  float coarse_own_weight = 0.18F;
  // The next scale's noise adds to the differences on a scale: by this power of its rise.
  float fine_rise_power = 1.0F;
  float coarse_rise_power = 1.1F;
  // The strength in colour beside that in brightness, and its growth with each scale.
  float chroma_strength = 1.4F;
  float chroma_growth = 1.1F;
  // The strengths of two passes beside that of a single one.
  float first_pass = 0.92F;
  float second_pass = 0.25F;
  // The strength follows this power of the share of a band's variance that is noise.
  float prevalence_power = 0.06F;

  // The Wiener filter's noise, as a multiple of the variance, and its share of the result.
  float wiener_noise = 1.0F;
  float wiener_share = 0.54F;
  // The strength of the bilateral filter that guides it.
  float pilot_strength = 1.0F;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_SPATIAL_TUNING_H_
