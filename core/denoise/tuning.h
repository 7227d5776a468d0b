// The denoiser's fitted constants. tests/tuning/fit_denoiser.py fits them to clips made from the
// sample media.
#ifndef BILATERAL_CORE_DENOISE_TUNING_H_
#define BILATERAL_CORE_DENOISE_TUNING_H_

namespace bilateral::denoise {

struct Tuning {
  // The share of its cost by which a shift must beat the one in hand, in white noise.
  float motion_margin = 0.3F;
  float thumbnail_margin = 0.21F;
  // Neighbours are pooled in full while a parabola's curvature is below this many times its cost.
  float motion_pooling = 0.45F;
  // The curvature, in costs, that draws a pooled shift toward a whole one.
  float motion_ridge = 1.3F;
  float thumbnail_ridge = 4.0F;
  // The share of its cost that a fraction of a sample must save to be believed over rest.
  float motion_evidence = 0.043F;
  float thumbnail_evidence = 0.19F;

  // The residual's power counts as change from this many deviations above what noise explains.
  float power_threshold = 2.4F;
  float power_gain = 1.4F;
  // The same for the square of its mean, in variances.
  float drift_threshold = 4.5F;
  float drift_gain = 2.0F;

  // The distances, in deviations of the noise, at which neighbours lose all weight: between the
  // patches around them on the finest and on the other scales, and between the samples themselves.
  float fine_patch_cutoff = 2.9F;
  float coarse_patch_cutoff = 2.2F;
  float sample_cutoff = 6.4F;
  // The mean square distance between patches, in variances, that is put down to noise.
  float patch_allowance = 0.9F;
  // A sample's weight on itself, beside 1 for its nearest neighbours.
  float fine_own_weight = 0.7F;
  float coarse_own_weight = 0.25F;
  // The next scale's noise adds to the differences on a scale: by this power of its rise.
  float fine_rise_power = 1.1F;
  float coarse_rise_power = 0.4F;
  // The strength in colour beside that in brightness, and its growth with each scale.
  float chroma_strength = 1.4F;
  float chroma_growth = 1.1F;
  // The strengths of two passes beside that of a single one.
  float first_pass = 0.92F;
  float second_pass = 0.35F;
  // The strength follows this power of the share of a band's variance that is noise.
  float prevalence_power = 0.063F;

  // Without a history: the share of a brightness's patches that is taken to be flat, and how far
  // their noise is distrusted, as a power, when its spectrum keeps rising like a picture's.
  float flat_share = 0.24F;
  float texture_caution = 1.7F;
  // The same, when the flat patches are not alike in power.
  float scatter_caution = 0.62F;
  // The least variance of colour's noise beside that of blotchy noise in brightness.
  float chroma_floor = 0.1F;
  // Where texture could pass for it, the most by which the noise's variance is believed to grow:
  // from one knot to the next, and over them all.
  float brightness_growth = 2.0F;
  float brightness_span = 12.0F;
  // With a history: the share of a brightness's patches that is read, the share of a moving
  // texture's power that aliasing may leave in the residual.
  float flattest_share = 0.35F;
  float aliasing = 0.1F;

  // The share of those patches whose residual lies below the noise: a camera's varies from place to
  // place.
  float residual_share = 0.57F;
  // The most that the noise is taken to be, over the lower quartile of the patches' power.
  float ceiling_headroom = 1.4F;

  // For a named method or kernel: the sigmas, in grains of the noise and in its deviations.
  float plain_sigma_spatial = 2.4F;
  float plain_sigma_range = 2.0F;
};

}  // namespace bilateral::denoise

#endif  // BILATERAL_CORE_DENOISE_TUNING_H_
