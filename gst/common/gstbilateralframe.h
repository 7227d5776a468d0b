// Turns buffers into the core's frames, trusting nothing that a buffer says about itself.
#ifndef GST_BILATERAL_FRAME_H_
#define GST_BILATERAL_FRAME_H_

#include <gst/video/video.h>

#include "core/image/frame.h"

namespace bilateral::gst {

// The picture that `buffer` holds under these caps.
Layout LayoutOf(const GstVideoInfo& info, const Format& format, GstBuffer* buffer);

// True if a reader that ignores GstVideoMeta finds the picture in `buffer`.
bool HasDefaultLayout(const GstVideoInfo& info, GstBuffer* buffer);

// `info`, or the same without padding if `buffer` has no video meta and exactly that size. A mask
// from a tensor comes so.
GstVideoInfo AllowingUnpaddedRows(const GstVideoInfo& info, const Layout& layout,
                                  GstBuffer* buffer);

// The crop meta, if it places the picture of the caps inside a larger stored frame. MappedFrame
// applies such a crop. Any other is meant for downstream, and gives nullptr.
const GstVideoCropMeta* FindPlacingCrop(const GstVideoInfo& info, GstBuffer* buffer);

// A buffer, mapped for the lifetime of this object.
class MappedFrame {
 public:
  MappedFrame(const GstVideoInfo& info, const Layout& layout, GstBuffer* buffer,
              GstMapFlags access);
  ~MappedFrame();
  MappedFrame(const MappedFrame&) = delete;
  MappedFrame& operator=(const MappedFrame&) = delete;

  // True if every row of the layout lies in mapped memory. Otherwise `element` posts an error that
  // says why, and names the buffer by its `role`, such as "input".
  bool IsUsable(GstElement* element, const char* role) const;
  // The opposite, and posts nothing.
  bool HasFault() const { return fault_ != nullptr; }

  InputFrame ForReading() const;
  const OutputFrame& ForWriting() const { return planes_; }

 private:
  const char* Map(const GstVideoInfo& info, const Layout& layout, GstBuffer* buffer,
                  GstMapFlags access);

  GstVideoFrame frame_{};
  bool mapped_ = false;
  OutputFrame planes_;
  const GstVideoInfo& info_;
  GstBuffer* buffer_;
  GstMapFlags access_;
  const char* fault_;  // the end of a sentence that starts "The buffer", or nullptr
};

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_FRAME_H_
