// What the output of jointbilateral takes from each of its inputs: caps, memory and metas.
#ifndef GST_JOINT_BILATERAL_NEGOTIATION_H_
#define GST_JOINT_BILATERAL_NEGOTIATION_H_

#include <gst/video/video.h>

#include "core/joint_filter.h"

namespace bilateral::gst {

// Those of the input, with the guide's size and shape of pixel, and its frame rate if it leads. The
// caller owns them.
GstCaps* NewOutputCaps(GstCaps* input, const GstVideoInfo& guide, bool guide_leads);

// Answers a caps query on `pad` with what downstream of `source` allows: for the guide in the
// fields that the output takes from it, and for the input in all the rest.
void AnswerCapsQuery(GstPad* pad, bool is_guide, GstPad* source, const JointSettings& settings,
                     GstQuery* query);

// Leaves a configured pool as the first of downstream's answer to an allocation query.
bool ChoosePool(GstQuery* query);

// Copies both from the leader's buffer, but the flags for interlacing and views from the input's.
void CopyTimesAndFlags(GstBuffer* leader, const GstBuffer* in, GstBuffer* out);

// Metas that hold positions are scaled to the output's size. Those that hold memory are left out.
void CopyMetas(GstBuffer* in, GstVideoInfo& in_info, GstBuffer* out, GstVideoInfo& out_info);

}  // namespace bilateral::gst

#endif  // GST_JOINT_BILATERAL_NEGOTIATION_H_
