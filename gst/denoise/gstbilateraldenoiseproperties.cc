#include "gst/denoise/gstbilateraldenoiseproperties.h"

#include "gst/common/gstbilateralcommonproperties.h"
#include "gst/common/gstbilateralstats.h"

namespace bilateral::gst {
namespace {

/**
 * GstBilateralDenoiseQuality:
 *
 * How much time the denoiser may spend.
 *
 * Since: 0.3
 */
GType DenoiseQualityType() {
  static constexpr GEnumValue kValues[] = {
      EnumValue(Quality::kFast, "fast", "For small boards"),
      EnumValue(Quality::kNormal, "normal", "For live video"),
      EnumValue(Quality::kHigh, "high", "For files and strong CPUs"),
      {}};
  static const GType type = g_enum_register_static("GstBilateralDenoiseQuality", kValues);
  return type;
}

/**
 * GstBilateralDenoiseView:
 *
 * What the output shows.
 *
 * Since: 0.3
 */
GType ViewType() {
  static constexpr GEnumValue kValues[] = {
      EnumValue(View::kResult, "result", "The denoised video"),
      EnumValue(View::kSplit, "split", "The input on the left, and the result on the right"),
      EnumValue(View::kRemoved, "removed", "What was removed, around grey"),
      {}};
  static const GType type = g_enum_register_static("GstBilateralDenoiseView", kValues);
  return type;
}

constexpr Property<Settings> kRows[] = {
    /**
     * GstBilateralDenoise:strength:
     *
     * How much is removed, in time and space. 1 removes the noise that is there.
     *
     * Since: 0.3
     */
    {"strength", "Strength",
     "How much to remove: 1 is the noise that is there, 0.5 to 2 is useful, and more wipes out "
     "fine texture (0 = off)",
     kField<&Settings::strength>, 0, kMaxStrength, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateralDenoise:chroma-strength:
     *
     * Multiplies #GstBilateralDenoise:strength for colour.
     *
     * Since: 0.3
     */
    {"chroma-strength", "Chroma strength",
     "Multiplies strength for colour: 1 to 2 removes colour blotches, and more makes colours bleed "
     "(0 = leave colour untouched)",
     kField<&Settings::chroma_strength>, 0, kMaxStrength, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateralDenoise:temporal-strength:
     *
     * How long the history of earlier frames may grow.
     *
     * Since: 0.3
     */
    {"temporal-strength", "Temporal strength",
     "How long the average over earlier frames may grow: 0.5 to 1 suits a camera; lower it if "
     "moving things leave trails (0 = treat each frame alone)",
     kField<&Settings::temporal_strength>, 0, 1, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateralDenoise:quality:
     *
     * Trades time for a cleaner picture.
     *
     * Since: 0.3
     */
    {"quality", "Quality", "Trades CPU time for a cleaner picture",
     kField<&Settings::quality, DenoiseQualityType>},
    /**
     * GstBilateralDenoise:lookahead:
     *
     * The later frames that a frame may use. They are reported as latency.
     *
     * Since: 0.3
     */
    {"lookahead", "Lookahead",
     "Later frames that a frame may use: 1 to 2 cleans files and recordings better. Each adds a "
     "frame of latency, and CPU time (0 = none)",
     kField<&Settings::lookahead>, 0, kMaxLookahead, GST_PARAM_MUTABLE_READY},
    /**
     * GstBilateralDenoise:noise:
     *
     * The standard deviation of the luma noise, for those who know it.
     *
     * Since: 0.3
     */
    {"noise", "Noise",
     "The standard deviation of the luma noise, if you know it, in 8-bit levels at any depth: 2 to "
     "20 is typical (0 = measure it)",
     kField<&Settings::noise>, 0, kMaxNoise},
    /**
     * GstBilateralDenoise:fixed-noise:
     *
     * The standard deviation of noise that does not change between frames.
     *
     * Since: 0.3
     */
    {"fixed-noise", "Fixed noise",
     "The standard deviation of noise that is the same in every frame, such as a sensor's pattern, "
     "in 8-bit levels at any depth: 1 to 5 is typical (0 = none)",
     kField<&Settings::fixed_noise>, 0, kMaxNoise},
    /**
     * GstBilateralDenoise:amount:
     *
     * The output is in + amount * (denoised - in). At 0 the history is still kept.
     *
     * Since: 0.3
     */
    {"amount", "Amount",
     "The share of the change that is made: 0.6 to 0.9 keeps some grain (0 = show the input but "
     "keep the history, as for a compare button)",
     kField<&Settings::amount>, 0, 1, GST_PARAM_CONTROLLABLE},
    /**
     * GstBilateralDenoise:view:
     *
     * Shows the input beside the result, or what was removed.
     *
     * Since: 0.3
     */
    {"view", "View", "What to show; split and removed help to choose a strength",
     kField<&Settings::view, ViewType>},
    /**
     * GstBilateralDenoise:invalid-value:
     *
     * As #GstBilateral:invalid-value.
     *
     * Since: 0.3
     */
    kInvalidValueProperty,
    /**
     * GstBilateralDenoise:regions:
     *
     * As #GstBilateral:regions.
     *
     * Since: 0.3
     */
    kRegionsProperty,
    /**
     * GstBilateralDenoise:region:
     *
     * As #GstBilateral:region.
     *
     * Since: 0.3
     */
    kRegionProperty,
    /**
     * GstBilateralDenoise:region-type:
     *
     * As #GstBilateral:region-type.
     *
     * Since: 0.3
     */
    kRegionTypeProperty,
    /**
     * GstBilateralDenoise:feather:
     *
     * As #GstBilateral:feather.
     *
     * Since: 0.3
     */
    kFeatherProperty,
    /**
     * GstBilateralDenoise:n-threads:
     *
     * As #GstBilateral:n-threads.
     *
     * Since: 0.3
     */
    kThreadsProperty,
};

GstStructure* NewDenoiseStats(const Stats& stats) {
  // clang-format off
  return gst_structure_new("application/x-bilateraldenoise-stats",
      "noise", G_TYPE_DOUBLE, stats.noise,
      "chroma-noise", G_TYPE_DOUBLE, stats.chroma_noise,
      "history-length", G_TYPE_DOUBLE, stats.history_length,
      "measured-time", G_TYPE_UINT64, Nanoseconds(stats.measured_seconds),
      "scratch-bytes", G_TYPE_UINT64, static_cast<guint64>(stats.scratch_bytes),
      "simd", G_TYPE_STRING, stats.simd,
      "threads", G_TYPE_INT, stats.threads,
      nullptr);
  // clang-format on
}

/**
 * GstBilateralDenoise:stats:
 *
 * A #GstStructure on the last frame.
 *
 * Since: 0.3
 */
constexpr StatsProperty kStats = {
    "About the last frame: its noise in 8-bit levels, the length of the history in frames, time in "
    "nanoseconds and memory in bytes",
    NewDenoiseStats};

Settings Defaults() {
  Settings settings;
  settings.temporal_strength = 1;
  return settings;
}

}  // namespace

const PropertyList<Settings> kDenoiseProperties(kRows, kStats, Defaults);

}  // namespace bilateral::gst
