#include "gst/bilateral/gstbilateralpropertylist.h"

#include "gst/common/gstbilateralcommonproperties.h"
#include "gst/common/gstbilateralstats.h"

namespace bilateral::gst {
namespace {

/**
 * GstBilateralMethod:
 *
 * The ways to compute the filter.
 *
 * Since: 0.1
 */
GType MethodType() {
  const auto method = [](Method value, const char* description) {
    return EnumValue(value, MethodName(value), description);
  };
  static const GEnumValue kValues[] = {
      method(Method::kAuto, "The fastest way to reach the quality"),
      method(Method::kDirect, "Sum over the window; slows down as sigma-spatial grows"),
      method(Method::kLevels, "Local histograms, interpolated between their bins"),
      method(Method::kFourier, "Fit the range kernel with cosines"),
      method(Method::kChebyshev, "Fit a Gaussian range kernel with a polynomial"),
      method(Method::kMultibox, "Local histograms over concentric boxes"),
      method(Method::kMovingSum, "Moving sums along x, y and intensity"),
      {}};
  static const GType type = g_enum_register_static("GstBilateralMethod", kValues);
  return type;
}

/**
 * GstBilateralRangeKernel:
 *
 * How a weight falls with the difference in value.
 *
 * Since: 0.1
 */
GType RangeKernelType() {
  static constexpr GEnumValue kValues[] = {
      EnumValue(RangeShape::kGaussian, "gaussian", "exp(-t*t/2) at t sigmas"),
      EnumValue(RangeShape::kExponential, "exponential", "exp(-t) at t sigmas"),
      EnumValue(RangeShape::kCustom, "custom", "The weights in range-table"),
      {}};
  static const GType type = g_enum_register_static("GstBilateralRangeKernel", kValues);
  return type;
}

/**
 * GstBilateralSpatialKernel:
 *
 * How a weight falls with the distance.
 *
 * Since: 0.1
 */
GType SpatialKernelType() {
  static constexpr GEnumValue kValues[] = {
      EnumValue(SpatialShape::kGaussian, "gaussian", "exp(-t*t/2) at t sigmas"),
      EnumValue(SpatialShape::kBox, "box", "Equal weights in a square of radius sigma, rounded"),
      EnumValue(SpatialShape::kCustom, "custom", "The weights in spatial-table, by radius"),
      {}};
  static const GType type = g_enum_register_static("GstBilateralSpatialKernel", kValues);
  return type;
}

// Defaults are those of Settings. Names are a promise: saved presets hold them.
constexpr Property<Settings> kRows[] = {
    /**
     * GstBilateral:sigma-spatial:
     *
     * The width of the spatial kernel, in luma pixels.
     *
     * Since: 0.1
     */
    {"sigma-spatial", "Spatial sigma",
     "How far the smoothing reaches, in luma pixels: 1 to 4 removes noise, 8 and more flattens "
     "texture (0 = off)",
     kField<&Settings::sigma_spatial>, 0, kMaxSigmaSpatial, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateral:sigma-range:
     *
     * The width of the range kernel, in 8-bit levels at any depth.
     *
     * Since: 0.1
     */
    {"sigma-range", "Range sigma",
     "How large a difference is smoothed away, in 8-bit levels at any depth (257 counts of 16 "
     "bits): 5 to 25 removes noise, 50 and more softens edges too (0 = off)",
     kField<&Settings::sigma_range>, 0, kMaxSigmaRange, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateral:chroma-sigma-spatial:
     *
     * #GstBilateral:sigma-spatial for U and V. A negative value follows that.
     *
     * Since: 0.1
     */
    {"chroma-sigma-spatial", "Chroma spatial sigma",
     "Spatial sigma for U and V, in luma pixels: 3 to 8 removes colour noise (0 = off, -1 = follow "
     "sigma-spatial)",
     kField<&Settings::chroma_sigma_spatial>, -1, kMaxSigmaSpatial, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateral:chroma-sigma-range:
     *
     * #GstBilateral:sigma-range for U and V. A negative value follows that.
     *
     * Since: 0.1
     */
    {"chroma-sigma-range", "Chroma range sigma",
     "Range sigma for U and V, in 8-bit levels: 4 to 15 removes colour noise (0 = off, -1 = follow "
     "sigma-range)",
     kField<&Settings::chroma_sigma_range>, -1, kMaxSigmaRange, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateral:method:
     *
     * The algorithm. #GstBilateral:stats names the one that really ran.
     *
     * Since: 0.1
     */
    {"method", "Method",
     "The algorithm. If one cannot serve the other settings, the element warns and auto takes over",
     kField<&Settings::method, MethodType>},
    /**
     * GstBilateral:quality:
     *
     * The accuracy that `auto` reaches, and from which the other methods take their defaults.
     *
     * Since: 0.1
     */
    {"quality", "Quality",
     "How close method=auto stays to the exact filter. The other methods take their defaults from "
     "it",
     kField<&Settings::quality, QualityType>},
    /**
     * GstBilateral:range-kernel:
     *
     * The shape of the range kernel.
     *
     * Since: 0.1
     */
    {"range-kernel", "Range kernel", "How a neighbour's weight falls with its difference in value",
     kField<&Settings::range_kernel, RangeKernelType>},
    /**
     * GstBilateral:spatial-kernel:
     *
     * The shape of the spatial kernel.
     *
     * Since: 0.1
     */
    {"spatial-kernel", "Spatial kernel", "How a neighbour's weight falls with its distance",
     kField<&Settings::spatial_kernel, SpatialKernelType>},
    /**
     * GstBilateral:range-table:
     *
     * The weights of a custom #GstBilateral:range-kernel. A bad table is refused with a warning.
     *
     * Since: 0.1
     */
    {"range-table", "Range table",
     "For range-kernel=custom: 2 to 1024 weights from 0 to 1, the first above 0, evenly spaced "
     "from 0 to 3 range sigmas, such as \"<1,0.5,0>\"",
     kField<&Settings::range_table>},
    /**
     * GstBilateral:spatial-table:
     *
     * The weights of a custom #GstBilateral:spatial-kernel. A bad table is refused with a warning.
     *
     * Since: 0.1
     */
    {"spatial-table", "Spatial table",
     "For spatial-kernel=custom: 2 to 1024 weights from 0 to 1, the first above 0, evenly spaced "
     "from 0 to 3 spatial sigmas, such as \"<1,0.5,0>\"",
     kField<&Settings::spatial_table>},
    /**
     * GstBilateral:tolerance:
     *
     * The error that the Fourier method may leave in its range kernel.
     *
     * Since: 0.1
     */
    {"tolerance", "Tolerance",
     "For method=fourier: the error allowed in the fitted range kernel, whose peak is 1: 0.00001 "
     "to 0.01 is useful (0 = follow quality)",
     kField<&Settings::tolerance>, 0, kMaxTolerance},
    /**
     * GstBilateral:degree:
     *
     * The degree of the Chebyshev method's polynomial.
     *
     * Since: 0.1
     */
    {"degree", "Degree",
     "For method=chebyshev: the polynomial's degree: 6 to 28 is useful (0 = follow quality)",
     kField<&Settings::degree>, 0, kMaxDegree},
    /**
     * GstBilateral:bins:
     *
     * The size of the multibox method's histograms.
     *
     * Since: 0.1
     */
    {"bins", "Bins",
     "For method=multibox: histogram bins over the full range of values: 16 to 256 is useful (0 = "
     "follow quality)",
     kField<&Settings::bins>, 0, kMaxBins},
    /**
     * GstBilateral:boxes:
     *
     * The number of the multibox method's boxes.
     *
     * Since: 0.1
     */
    {"boxes", "Boxes",
     "For method=multibox: concentric boxes that make up the spatial kernel: 1 to 6 is useful (0 = "
     "follow quality)",
     kField<&Settings::boxes>, 0, kMaxBoxes},
    /**
     * GstBilateral:block-size:
     *
     * Fixes the size of the blocks. It changes the speed, and never the picture.
     *
     * Since: 0.1
     */
    {"block-size", "Block size",
     "Side of the square blocks that a frame is cut into, in pixels. It changes only the speed: 32 "
     "to 256 is useful (0 = pick the fastest for every frame)",
     kField<&Settings::block_size>, 0, kMaxBlockSize},
    /**
     * GstBilateral:n-threads:
     *
     * The most threads to use. With 0, all instances in the process share theirs.
     *
     * Since: 0.1
     */
    kThreadsProperty,
    /**
     * GstBilateral:auto-strength:
     *
     * Removes as much noise as it measures. The sigmas then scale its strength.
     *
     * Since: 0.1
     */
    {"auto-strength", "Automatic strength",
     "Measure the noise and remove that much, as bilateraldenoise does. The sigmas then scale the "
     "strength: sigma-range=24 doubles it",
     kField<&Settings::auto_strength>},
    /**
     * GstBilateral:temporal-strength:
     *
     * Also averages over earlier frames.
     *
     * Since: 0.1
     */
    {"temporal-strength", "Temporal strength",
     "How long the average over earlier frames may grow: 0.5 to 1 suits a camera. It follows the "
     "motion, and adds no latency (0 = off)",
     kField<&Settings::temporal_strength>, 0, 1, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateral:invalid-value:
     *
     * The sample value that marks a hole in a grey frame.
     *
     * Since: 0.1
     */
    kInvalidValueProperty,
    /**
     * GstBilateral:amount:
     *
     * The output is in + amount * (filtered - in), clipped.
     *
     * Since: 0.2
     */
    {"amount", "Amount",
     "How much of the filter's change is made: 0.3 to 0.8 keeps some texture, -2 to -0.5 raises "
     "local contrast (0 = off)",
     kField<&Settings::amount>, kMinAmount, 1, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateral:regions:
     *
     * Filters only inside or outside #GstBilateral:region, each #GstVideoRegionOfInterestMeta, and
     * each object in a `GstAnalyticsRelationMeta`.
     *
     * Since: 0.2
     */
    kRegionsProperty,
    /**
     * GstBilateral:region:
     *
     * A region of every frame, for pipelines with no detector.
     *
     * Since: 0.2
     */
    kRegionProperty,
    /**
     * GstBilateral:region-type:
     *
     * The `roi_type` or object type that counts for #GstBilateral:regions.
     *
     * Since: 0.2
     */
    kRegionTypeProperty,
    /**
     * GstBilateral:feather:
     *
     * The width of the fade around a region.
     *
     * Since: 0.2
     */
    kFeatherProperty,
};

/**
 * GstBilateral:stats:
 *
 * A #GstStructure on the last frame.
 *
 * Since: 0.1
 */
constexpr StatsProperty kStats = {
    "How the last frame was filtered: method, block size, times in nanoseconds, sigmas, and "
    "noise in 8-bit levels",
    NewStatsStructure};

}  // namespace

const PropertyList<Settings> kBilateralProperties(kRows, kStats);

}  // namespace bilateral::gst
