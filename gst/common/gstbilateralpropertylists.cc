// The settings of both elements, as gst-inspect-1.0 and hotdoc show them.
#include "gst/common/gstbilateralproperties.h"

namespace bilateral::gst {
namespace {

constexpr char kThreadsBlurb[] =
    "Most threads to use: 1 to 2 leaves cores for a codec. The picture does not depend on it (0 = "
    "as many as the frame can feed, from cores that other instances leave free)";

// Defaults are those of Settings. Names are a promise: saved presets hold them.
constexpr Property kBilateral[] = {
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
     &Settings::sigma_spatial, 0, kMaxSigmaSpatial, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateral:sigma-range:
     *
     * The width of the range kernel, in 8-bit levels at any depth.
     *
     * Since: 0.1
     */
    {"sigma-range", "Range sigma",
     "How large a difference is smoothed away, in 8-bit levels at any depth: 5 to 25 removes "
     "noise, 50 and more softens edges too (0 = off)",
     &Settings::sigma_range, 0, kMaxSigmaRange, GST_PARAM_CONTROLLABLE},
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
     &Settings::chroma_sigma_spatial, -1, kMaxSigmaSpatial, GST_PARAM_CONTROLLABLE},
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
     &Settings::chroma_sigma_range, -1, kMaxSigmaRange, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateral:method:
     *
     * The algorithm. #GstBilateral:stats names the one that really ran.
     *
     * Since: 0.1
     */
    {"method", "Method",
     "How the filter is computed. If a method cannot serve the other settings, the element warns "
     "and auto takes over",
     &Settings::method},
    /**
     * GstBilateral:quality:
     *
     * The accuracy that `auto` reaches, and from which the other methods take their defaults.
     *
     * Since: 0.1
     */
    {"quality", "Quality",
     "How close the result is to the exact filter, as PSNR with method=auto. The other methods "
     "take their defaults from it",
     &Settings::quality},
    /**
     * GstBilateral:range-kernel:
     *
     * The shape of the range kernel.
     *
     * Since: 0.1
     */
    {"range-kernel", "Range kernel", "How a neighbour's weight falls with its difference in value",
     &Settings::range_kernel},
    /**
     * GstBilateral:spatial-kernel:
     *
     * The shape of the spatial kernel.
     *
     * Since: 0.1
     */
    {"spatial-kernel", "Spatial kernel", "How a neighbour's weight falls with its distance",
     &Settings::spatial_kernel},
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
     &Settings::range_table},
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
     &Settings::spatial_table},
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
     &Settings::tolerance, 0, kMaxTolerance},
    /**
     * GstBilateral:degree:
     *
     * The degree of the Chebyshev method's polynomial.
     *
     * Since: 0.1
     */
    {"degree", "Degree",
     "For method=chebyshev: the polynomial's degree: 6 to 28 is useful (0 = follow quality)",
     &Settings::degree, 0, kMaxDegree},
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
     &Settings::bins, 0, kMaxBins},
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
     &Settings::boxes, 0, kMaxBoxes},
    /**
     * GstBilateral:block-size:
     *
     * Fixes the size of the blocks. It changes the speed, and never the picture.
     *
     * Since: 0.1
     */
    {"block-size", "Block size",
     "Side of the square blocks that a frame is cut into, in pixels; may be rounded: 32 to 256 is "
     "useful (0 = pick the fastest for every frame)",
     &Settings::block_size, 0, kMaxBlockSize},
    /**
     * GstBilateral:n-threads:
     *
     * The most threads to use. With 0, all instances in the process share theirs.
     *
     * Since: 0.1
     */
    {"n-threads", "Threads", kThreadsBlurb, &Settings::threads, 0, kMaxThreads},
    /**
     * GstBilateral:auto-strength:
     *
     * Removes as much noise as it measures. The sigmas then scale its strength.
     *
     * Since: 0.1
     */
    {"auto-strength", "Automatic strength",
     "Measure the noise and set each place's strength from it; stats shows it. Sigmas other than "
     "the defaults then scale the result: sigma-range=24 doubles the strength",
     &Settings::auto_strength},
    /**
     * GstBilateral:temporal-strength:
     *
     * Also averages over earlier frames.
     *
     * Since: 0.1
     */
    {"temporal-strength", "Temporal strength",
     "How much to average over time, following the motion, as a fraction: 0.5 to 1 suits a "
     "camera. Adds no latency (0 = off)",
     &Settings::temporal_strength, 0, 1, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateral:invalid-value:
     *
     * The sample value that marks a hole in a grey frame.
     *
     * Since: 0.1
     */
    {"invalid-value", "Invalid value",
     "For grey formats: the raw sample value that means \"no data\", often 0 in depth maps. It has "
     "no weight and stays as it is (-1 = none)",
     &Settings::invalid_value, -1, G_MAXUINT16},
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
     &Settings::amount, kMinAmount, 1, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateral:regions:
     *
     * Filters only inside or outside each #GstVideoRegionOfInterestMeta and #GstBilateral:region.
     *
     * Since: 0.2
     */
    {"regions", "Regions",
     "Where to filter. The regions are a buffer's region-of-interest metas, and the region "
     "property",
     &Settings::regions},
    /**
     * GstBilateral:region:
     *
     * A region of every frame, for pipelines with no detector.
     *
     * Since: 0.2
     */
    {"region", "Region", "A fixed region in luma pixels, as \"<x,y,width,height>\" (empty = none)",
     &Settings::region},
    /**
     * GstBilateral:region-type:
     *
     * The `roi_type` of the metas that count for #GstBilateral:regions.
     *
     * Since: 0.2
     */
    {"region-type", "Region type",
     "Only region-of-interest metas of this type count, such as \"face\" (empty = all)",
     &Settings::region_type},
    /**
     * GstBilateral:feather:
     *
     * The width of the fade around a region.
     *
     * Since: 0.2
     */
    {"feather", "Feather",
     "The luma pixels, outside a region, over which it fades: 8 to 64 hides its edge (0 = a hard "
     "edge)",
     &Settings::feather, 0, kMaxFeather},
};

constexpr Property kJointBilateral[] = {
    /**
     * GstJointBilateral:sigma-spatial:
     *
     * The width of the spatial kernel, in pixels of the output.
     *
     * Since: 0.2
     */
    {"sigma-spatial", "Spatial sigma",
     "How far the smoothing reaches, in output pixels: 0.5 to 1 times the factor by which the "
     "input "
     "is enlarged, or the size of its holes (0 = only enlarge)",
     &Settings::sigma_spatial, 0, kMaxSigmaSpatial, GST_PARAM_CONTROLLABLE},
    /**
     * GstJointBilateral:sigma-range:
     *
     * The width of the range kernel, in 8-bit levels of the guide's luma.
     *
     * Since: 0.2
     */
    {"sigma-range", "Range sigma",
     "How large a difference in the guide's luma is no edge, in 8-bit levels at any depth: 5 to 25 "
     "suits a camera picture (0 = only enlarge)",
     &Settings::sigma_range, 0, kMaxSigmaRange, GST_PARAM_CONTROLLABLE},
    /**
     * GstJointBilateral:quality:
     *
     * The accuracy, 2 dB below that of #GstBilateral:quality.
     *
     * Since: 0.2
     */
    {"quality", "Quality",
     "How close the result is to the exact filter, as PSNR: 2 dB below the figures of the values",
     &Settings::quality},
    /**
     * GstJointBilateral:invalid-value:
     *
     * The sample value that marks a hole in a grey input.
     *
     * Since: 0.2
     */
    {"invalid-value", "Invalid value",
     "For grey input: the raw sample value that means \"no data\", often 0 in depth maps. It has "
     "no "
     "weight, and stays as it is unless fill-holes is set (-1 = none)",
     &Settings::invalid_value, -1, G_MAXUINT16},
    /**
     * GstJointBilateral:fill-holes:
     *
     * Fills the holes that #GstJointBilateral:invalid-value marks.
     *
     * Since: 0.2
     */
    {"fill-holes", "Fill holes",
     "Give a sample of the invalid value the weighted mean of the valid ones in reach, unless they "
     "weigh next to nothing",
     &Settings::fill_holes},
    /**
     * GstJointBilateral:n-threads:
     *
     * The most threads to use. With 0, all instances in the process share theirs.
     *
     * Since: 0.2
     */
    {"n-threads", "Threads", kThreadsBlurb, &Settings::threads, 0, kMaxThreads},
};

}  // namespace

const PropertyList kBilateralProperties(kBilateral, G_N_ELEMENTS(kBilateral));
const PropertyList kJointBilateralProperties(kJointBilateral, G_N_ELEMENTS(kJointBilateral));

}  // namespace bilateral::gst
