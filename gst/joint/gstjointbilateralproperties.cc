#include "gst/joint/gstjointbilateralproperties.h"

#include "gst/common/gstbilateralcommonproperties.h"
#include "gst/common/gstbilateralstats.h"

namespace bilateral::gst {
namespace {

constexpr Property<Settings> kRows[] = {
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
     kField<&Settings::sigma_spatial>, 0, kMaxSigmaSpatial, GST_PARAM_CONTROLLABLE},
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
     kField<&Settings::sigma_range>, 0, kMaxSigmaRange, GST_PARAM_CONTROLLABLE},
    /**
     * GstJointBilateral:quality:
     *
     * The accuracy, 2 dB below that of #GstBilateral:quality.
     *
     * Since: 0.2
     */
    {"quality", "Quality",
     "How close the result is to the exact filter, as PSNR: 2 dB below the figures of the values",
     kField<&Settings::quality, QualityType>},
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
     kField<&Settings::invalid_value>, -1, G_MAXUINT16},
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
     kField<&Settings::fill_holes>},
    /**
     * GstJointBilateral:n-threads:
     *
     * The most threads to use. With 0, all instances in the process share theirs.
     *
     * Since: 0.2
     */
    {"n-threads", "Threads", kThreadsBlurb, kField<&Settings::threads>, 0, kMaxThreads},
};

/**
 * GstJointBilateral:stats:
 *
 * The fields of #GstBilateral:stats.
 *
 * Since: 0.2
 */
constexpr StatsProperty kStats = {
    "How the last frame was filtered: method, block size, times in nanoseconds, sigmas in use and "
    "noise in 8-bit levels",
    NewStatsStructure};

}  // namespace

const PropertyList<Settings> kJointBilateralProperties(kRows, kStats);

}  // namespace bilateral::gst
