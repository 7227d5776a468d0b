#include "gst/common/gstbilateralstats.h"

namespace bilateral::gst {

guint64 Nanoseconds(double seconds) {
  return seconds > 0 ? static_cast<guint64>(seconds * GST_SECOND) : 0;
}

GstStructure* NewStatsStructure(const Stats& stats) {
  const char* method = stats.method == Method::kAuto ? "none" : MethodName(stats.method);
  // clang-format off
  return gst_structure_new("application/x-bilateral-stats",
      "method", G_TYPE_STRING, method,
      "simd", G_TYPE_STRING, stats.simd,
      "threads", G_TYPE_INT, stats.threads,
      "block-width", G_TYPE_INT, stats.block_width,
      "block-height", G_TYPE_INT, stats.block_height,
      "components", G_TYPE_DOUBLE, stats.components,
      "predicted-time", G_TYPE_UINT64, Nanoseconds(stats.predicted_seconds),
      "measured-time", G_TYPE_UINT64, Nanoseconds(stats.measured_seconds),
      "model-time", G_TYPE_UINT64, Nanoseconds(stats.model_seconds),
      "sigma-spatial", G_TYPE_DOUBLE, stats.sigma_spatial,
      "sigma-range", G_TYPE_DOUBLE, stats.sigma_range,
      "chroma-sigma-spatial", G_TYPE_DOUBLE, stats.chroma_sigma_spatial,
      "chroma-sigma-range", G_TYPE_DOUBLE, stats.chroma_sigma_range,
      "noise", G_TYPE_DOUBLE, stats.noise,
      "chroma-noise", G_TYPE_DOUBLE, stats.chroma_noise,
      "terms", G_TYPE_INT, stats.terms,
      "error-bound", G_TYPE_DOUBLE, stats.error_bound,
      "scratch-bytes", G_TYPE_UINT64, static_cast<guint64>(stats.scratch_bytes),
      nullptr);
  // clang-format on
}

}  // namespace bilateral::gst
