// What the output of jointbilateral takes from each of its inputs: caps, memory and metas.
#ifndef GST_JOINT_BILATERAL_NEGOTIATION_H_
#define GST_JOINT_BILATERAL_NEGOTIATION_H_

#include <gst/video/video.h>

namespace bilateral::gst {

// Those of the input, with the guide's size and shape of pixel. The caller owns them.
GstCaps* NewOutputCaps(GstCaps* input, const GstVideoInfo& guide);

// Answers a caps query on `pad` with what downstream of `source` allows: its size for the guide,
// and all the rest for the input.
void AnswerCapsQuery(GstPad* pad, bool is_guide, GstPad* source, GstQuery* query);

// Leaves a configured pool as the first of downstream's answer to an allocation query.
bool ChoosePool(GstQuery* query);

// Copies flags, timestamps and metas. Metas that hold positions are scaled to the output's size.
void CopyMetadata(GstBuffer* in, GstVideoInfo& in_info, GstBuffer* out, GstVideoInfo& out_info);

}  // namespace bilateral::gst

#endif  // GST_JOINT_BILATERAL_NEGOTIATION_H_
