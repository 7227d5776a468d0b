// Frames for tests. Sample positions come from GstVideoFormatInfo, not from the element's table.
#ifndef BILATERAL_TESTS_GST_SUPPORT_VIDEO_H_
#define BILATERAL_TESTS_GST_SUPPORT_VIDEO_H_

#include <gst/video/video.h>

#include <memory>
#include <string>
#include <vector>

#include "tests/support/reference.h"

namespace bilateral::test {

struct BufferUnref {
  void operator()(GstBuffer* buffer) const { gst_buffer_unref(buffer); }
};
using Buffer = std::unique_ptr<GstBuffer, BufferUnref>;

// One picture for each component, in GStreamer's order.
using Frame = std::vector<Picture>;

inline bool operator==(const Picture& a, const Picture& b) { return a.samples == b.samples; }

Picture FieldOf(const Picture& picture, int field, int fields);

// Every Video has 25 frames a second.
constexpr GstClockTime kFrameTime = 40 * GST_MSECOND;

// The formats that the element promises to take.
const std::vector<const char*>& FormatNames();

// How a buffer with a GstVideoMeta spreads its rows. It ends with the last byte of its last row.
struct Spacing {
  int row_gap = 0;    // bytes
  int plane_gap = 0;  // bytes before each plane
  bool memory_per_plane = false;
  bool bottom_up = false;  // negative strides
};

class Video {
 public:
  Video(const char* format, int width, int height, const char* interlace_mode = "progressive");

  const GstVideoInfo& Info() const { return info_; }
  const std::string& Caps() const { return caps_; }

  // A slope, an edge and noise, using every bit. Only the noise depends on the seed.
  Frame Scene(unsigned seed = 0) const;

  // Buffers full of one poison byte: in the default layout, and spread out.
  Buffer Allocate() const;
  Buffer Allocate(const Spacing& spacing) const;

  Buffer Pack(const Frame& frame) const { return Pack(frame, Allocate()); }
  Buffer Pack(const Frame& frame, Buffer buffer) const;
  // Scene(number), with the times of that frame of a stream.
  Buffer Numbered(unsigned number) const;
  Frame Unpack(const Buffer& buffer) const;

  // True if every byte outside the picture's rows is still poison.
  bool PaddingIsIntact(const Buffer& buffer) const;

  // Fails the test unless `out` is `in` filtered as closely as quality=normal promises.
  void ExpectFiltered(const Frame& in, const Frame& out, const Settings& settings = {}) const;
  void ExpectFiltered(const Frame& in, const Frame& out, const Settings& settings,
                      bool two_fields) const;

 private:
  struct Extent {
    int rows = 0;
    int row_bytes = 0;
  };

  Frame BlankFrame() const;
  Extent PlaneExtent(guint plane) const;
  // Calls visit(component, x, y, first byte of the sample).
  template <typename Visit>
  void ForEachSample(GstBuffer* buffer, GstMapFlags access, Visit visit) const;

  GstVideoInfo info_;
  GstVideoFormatInfo format_;
  std::string caps_;
};

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_GST_SUPPORT_VIDEO_H_
