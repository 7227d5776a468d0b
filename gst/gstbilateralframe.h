// Turns buffers into the core's frames, trusting nothing that a buffer says about itself.
#ifndef GST_BILATERAL_FRAME_H_
#define GST_BILATERAL_FRAME_H_

#include <gst/video/video.h>

#include "core/frame.h"

namespace bilateral::gst {

// The picture that `buffer` holds under these caps.
Layout LayoutOf(const GstVideoInfo& info, const Format& format, GstBuffer* buffer);

// True if a reader that ignores GstVideoMeta finds the picture in `buffer`.
bool HasDefaultLayout(const GstVideoInfo& info, GstBuffer* buffer);

// The crop meta, if it places the picture of the caps inside a larger stored frame. MappedFrame
// applies such a crop. Any other is a note for downstream, and gives nullptr.
const GstVideoCropMeta* FindPlacingCrop(const GstVideoInfo& info, GstBuffer* buffer);

// A buffer, mapped for the lifetime of this object.
class MappedFrame {
 public:
  MappedFrame(const GstVideoInfo& info, const Layout& layout, GstBuffer* buffer,
              GstMapFlags access);
  ~MappedFrame();
  MappedFrame(const MappedFrame&) = delete;
  MappedFrame& operator=(const MappedFrame&) = delete;

  // Why the buffer cannot be used, as the end of a sentence that starts "The buffer". If nullptr,
  // every row of the layout lies in mapped memory.
  const char* Fault() const { return fault_; }

  InputFrame ForReading() const;
  const OutputFrame& ForWriting() const { return planes_; }

 private:
  const char* Map(const GstVideoInfo& info, const Layout& layout, GstBuffer* buffer,
                  GstMapFlags access);

  GstVideoFrame frame_{};
  bool mapped_ = false;
  OutputFrame planes_;
  const char* fault_;
};

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_FRAME_H_
