// The value of the stats property.
#ifndef GST_BILATERAL_STATS_H_
#define GST_BILATERAL_STATS_H_

#include <gst/gst.h>

#include "core/filter.h"

namespace bilateral::gst {

guint64 Nanoseconds(double seconds);

// The stats of bilateral and jointbilateral. The caller owns the structure.
GstStructure* NewStatsStructure(const Stats& stats);

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_STATS_H_
