#include "gst/joint/gstjointbilateralproperties.h"

#include "gst/common/gstbilateralcommonproperties.h"
#include "gst/common/gstbilateralstats.h"

namespace bilateral::gst {
namespace {

/**
 * GstJointBilateralMode:
 *
 * What the input is, and so how it is fitted to the guide.
 *
 * Since: 0.3
 */
GType ModeType() {
  static const GEnumValue kValues[] = {
      EnumValue(JointMode::kFilter, "filter", "Any video: smooth it along the guide's luma"),
      EnumValue(JointMode::kMask, "mask", "A grey mask: fit its outline to the guide's colours"),
      EnumValue(JointMode::kDepth, "depth", "A grey depth map: keep its surfaces apart"),
      {}};
  static const GType type = g_enum_register_static("GstJointBilateralMode", kValues);
  return type;
}

/**
 * GstJointBilateralFollow:
 *
 * The stream whose frames, times and events the output has.
 *
 * Since: 0.3
 */
GType FollowType() {
  static const GEnumValue kValues[] = {
      EnumValue(Follow::kInput, "input", "One frame for each input frame"),
      EnumValue(Follow::kGuide, "guide", "One frame for each guide frame, from the latest input"),
      {}};
  static const GType type = g_enum_register_static("GstJointBilateralFollow", kValues);
  return type;
}

constexpr Property<JointSettings> kRows[] = {
    /**
     * GstJointBilateral:mode:
     *
     * What the input is. Masks and depth maps follow the guide's colour, and need no sigmas.
     *
     * Since: 0.3
     */
    {"mode", "Mode",
     "What the input is. mask and depth follow the guide's colour, and need no sigmas",
     kField<&JointSettings::mode, ModeType>},
    /**
     * GstJointBilateral:follow:
     *
     * The stream that sets the pace. It is read when the element leaves the READY state.
     *
     * Since: 0.3
     */
    {"follow", "Follow",
     "The stream whose frames and times the output has: guide suits a model that is slower than "
     "its camera",
     kField<&JointSettings::follow, FollowType>, 0, 0, GST_PARAM_MUTABLE_READY},
    /**
     * GstJointBilateral:temporal-strength:
     *
     * Averages a mask over time, where the guide has not changed.
     *
     * Since: 0.3
     */
    {"temporal-strength", "Temporal strength",
     "For mode=mask: steadies the outline where the guide has not changed; 0.5 to 1 suits a camera "
     "(0 = each frame alone)",
     kField<&Settings::temporal_strength>, 0, 1, GST_PARAM_CONTROLLABLE},
    /**
     * GstJointBilateral:sigma-spatial:
     *
     * The width of the spatial kernel, in pixels of the output.
     *
     * Since: 0.2
     */
    {"sigma-spatial", "Spatial sigma",
     "For mode=filter: how far the smoothing reaches, in output pixels; 0.5 to 1 times the factor "
     "of enlargement, or the size of the holes (0 = only resize)",
     kField<&Settings::sigma_spatial>, 0, kMaxSigmaSpatial, GST_PARAM_CONTROLLABLE},
    /**
     * GstJointBilateral:sigma-range:
     *
     * The width of the range kernel, in 8-bit levels of the guide's luma.
     *
     * Since: 0.2
     */
    {"sigma-range", "Range sigma",
     "For mode=filter: how large a difference in the guide's luma is no edge, in 8-bit levels at "
     "any depth; 5 to 25 suits a camera picture (0 = only resize)",
     kField<&Settings::sigma_range>, 0, kMaxSigmaRange, GST_PARAM_CONTROLLABLE},
    /**
     * GstJointBilateral:quality:
     *
     * The accuracy, 2 dB below that of #GstBilateral:quality.
     *
     * Since: 0.2
     */
    {"quality", "Quality",
     "For mode=filter: how close the result is to the exact filter, as PSNR: 2 dB below the "
     "figures of the values",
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
     "no weight, and stays as it is unless fill-holes is set (-1 = none)",
     kField<&Settings::invalid_value>, -1, G_MAXUINT16},
    /**
     * GstJointBilateral:fill-holes:
     *
     * Fills the holes that #GstJointBilateral:invalid-value marks.
     *
     * Since: 0.2
     */
    {"fill-holes", "Fill holes",
     "Fill samples of the invalid value from the valid ones around them; with mode=filter, only "
     "within reach of sigma-spatial",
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

const PropertyList<JointSettings> kJointBilateralProperties(kRows, kStats);

}  // namespace bilateral::gst
