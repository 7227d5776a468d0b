#include "gst/common/gstbilateralframe.h"

#include <algorithm>
#include <cstdlib>

#include "gst/common/gstbilateraldebug.h"

namespace bilateral::gst {
namespace {

constexpr char kTooSmall[] = "is too small for its caps";
constexpr char kTooSmallForMeta[] = "is too small for the strides and offsets in its video meta";

Scan ScanOf(const GstVideoInfo& info, GstBuffer* buffer) {
  switch (GST_VIDEO_INFO_INTERLACE_MODE(&info)) {
    case GST_VIDEO_INTERLACE_MODE_INTERLEAVED:
      return Scan::kInterleaved;
    case GST_VIDEO_INTERLACE_MODE_MIXED: {
      const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer);
      const bool interlaced = GST_BUFFER_FLAG_IS_SET(buffer, GST_VIDEO_BUFFER_FLAG_INTERLACED) ||
                              (meta != nullptr && (meta->flags & GST_VIDEO_FRAME_FLAG_INTERLACED));
      return interlaced ? Scan::kInterleaved : Scan::kProgressive;
    }
    case GST_VIDEO_INTERLACE_MODE_ALTERNATE:
      return GST_VIDEO_BUFFER_IS_BOTTOM_FIELD(buffer) ? Scan::kBottomField : Scan::kTopField;
    default:
      return Scan::kProgressive;
  }
}

// Finds beforehand what gst_video_frame_map() would assert on, or fail on without saying why.
const char* DescriptionFault(const GstVideoInfo& info, GstBuffer* buffer) {
  const gsize size = gst_buffer_get_size(buffer);
  const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer);
  if (meta == nullptr) return size < GST_VIDEO_INFO_SIZE(&info) ? kTooSmall : nullptr;

  if (meta->format != GST_VIDEO_INFO_FORMAT(&info) ||
      meta->n_planes != GST_VIDEO_INFO_N_PLANES(&info)) {
    return "has a video meta of another format than its caps";
  }
  if (static_cast<gint>(meta->width) < info.width ||
      static_cast<gint>(meta->height) < info.height) {
    return "has a video meta that is too small for its caps";
  }
  for (guint p = 0; p < std::min<guint>(meta->n_planes, GST_VIDEO_MAX_PLANES); ++p) {
    if (meta->offset[p] >= size) return kTooSmallForMeta;
  }
  return nullptr;
}

// From a plane's first byte to the crop's. A crop that splits a chroma sample moves up and left.
gint64 CropOffset(const GstVideoCropMeta& crop, Layout layout, int plane, gint64 stride) {
  int sub_x = 1;
  int sub_y = 1;
  for (const PlaneFormat& format : layout.format.planes) {
    sub_x = std::max(sub_x, format.sub_x);
    sub_y = std::max(sub_y, format.sub_y);
  }
  const bool one_field = layout.scan == Scan::kTopField || layout.scan == Scan::kBottomField;
  layout.width = static_cast<int>(crop.x) / sub_x * sub_x;
  layout.height = static_cast<int>(crop.y) / (one_field ? 2 : 1) / sub_y * sub_y;
  return PlaneRows(layout, plane) * stride + static_cast<gint64>(RowBytes(layout, plane));
}

// Whether `span` bytes, from `offset` after `data`, are mapped. A video meta with a map function
// of its own may hand out memory that `map` does not describe; that has to be believed.
bool IsMapped(const GstMapInfo& map, const void* data, gint64 offset, gint64 span) {
  const guintptr position = reinterpret_cast<guintptr>(data) - reinterpret_cast<guintptr>(map.data);
  if (map.data == nullptr || position > map.size) return true;
  const gint64 start = static_cast<gint64>(position) + offset;
  return start >= 0 && start + span <= static_cast<gint64>(map.size);
}

}  // namespace

Layout LayoutOf(const GstVideoInfo& info, const Format& format, GstBuffer* buffer) {
  return {format, GST_VIDEO_INFO_WIDTH(&info), GST_VIDEO_INFO_FIELD_HEIGHT(&info),
          ScanOf(info, buffer)};
}

bool HasDefaultLayout(const GstVideoInfo& info, GstBuffer* buffer) {
  const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer);
  const guint planes = GST_VIDEO_INFO_N_PLANES(&info);
  return meta == nullptr || (std::equal(info.stride, info.stride + planes, meta->stride) &&
                             std::equal(info.offset, info.offset + planes, meta->offset));
}

GstVideoInfo AllowingUnpaddedRows(const GstVideoInfo& info, const Layout& layout,
                                  GstBuffer* buffer) {
  GstVideoInfo unpadded = info;
  unpadded.size = 0;
  for (int plane = 0; plane < PlaneCount(layout.format); ++plane) {
    unpadded.offset[plane] = unpadded.size;
    unpadded.stride[plane] = static_cast<gint>(RowBytes(layout, plane));
    unpadded.size += RowBytes(layout, plane) * PlaneRows(layout, plane);
  }
  const bool fits =
      gst_buffer_get_video_meta(buffer) == nullptr && gst_buffer_get_size(buffer) == unpadded.size;
  return fits ? unpadded : info;
}

const GstVideoCropMeta* FindPlacingCrop(const GstVideoInfo& info, GstBuffer* buffer) {
  const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer);
  const GstVideoCropMeta* crop = gst_buffer_get_video_crop_meta(buffer);
  if (meta == nullptr || crop == nullptr) return nullptr;
  const auto places = [](guint64 start, guint64 length, guint64 picture, guint64 stored) {
    return length == picture && start + length <= std::min<guint64>(stored, 2 * kMaxFrameSide);
  };
  const bool placing = (crop->x > 0 || crop->y > 0) &&
                       places(crop->x, crop->width, info.width, meta->width) &&
                       places(crop->y, crop->height, info.height, meta->height);
  return placing ? crop : nullptr;
}

MappedFrame::MappedFrame(const GstVideoInfo& info, const Layout& layout, GstBuffer* buffer,
                         GstMapFlags access)
    : info_(info), buffer_(buffer), access_(access), fault_(Map(info, layout, buffer, access)) {}

MappedFrame::~MappedFrame() {
  if (mapped_) gst_video_frame_unmap(&frame_);
}

bool MappedFrame::IsUsable(GstElement* element, const char* role) const {
  if (fault_ == nullptr) return true;
  if (access_ == GST_MAP_WRITE) {
    GST_ELEMENT_ERROR(element, RESOURCE, WRITE, ("The %s buffer %s.", role, fault_), (nullptr));
  } else {
    GST_ELEMENT_ERROR(element, STREAM, FORMAT, ("The %s buffer %s.", role, fault_),
                      ("%" G_GSIZE_FORMAT " bytes for %s at %dx%d", gst_buffer_get_size(buffer_),
                       GST_VIDEO_INFO_NAME(&info_), info_.width, info_.height));
  }
  return false;
}

InputFrame MappedFrame::ForReading() const {
  InputFrame frame;
  std::copy(planes_.data.begin(), planes_.data.end(), frame.data.begin());
  frame.stride = planes_.stride;
  return frame;
}

const char* MappedFrame::Map(const GstVideoInfo& info, const Layout& layout, GstBuffer* buffer,
                             GstMapFlags access) {
  if (const char* fault = DescriptionFault(info, buffer)) return fault;
  const int flags = static_cast<int>(access) | GST_VIDEO_FRAME_MAP_FLAG_NO_REF;
  mapped_ = gst_video_frame_map(&frame_, &info, buffer, static_cast<GstMapFlags>(flags));
  if (!mapped_) return "cannot be mapped";

  const GstVideoCropMeta* crop = FindPlacingCrop(info, buffer);
  for (int plane = 0; plane < PlaneCount(layout.format); ++plane) {
    const gint64 stride = GST_VIDEO_FRAME_PLANE_STRIDE(&frame_, plane);
    const auto row_bytes = static_cast<gint64>(RowBytes(layout, plane));
    const gint64 to_last_row = (PlaneRows(layout, plane) - 1) * stride;
    if (PlaneRows(layout, plane) > 1 && std::abs(stride) < row_bytes) {
      return "has a stride that is shorter than a row";
    }

    auto* data = static_cast<uint8_t*>(GST_VIDEO_FRAME_PLANE_DATA(&frame_, plane));
    const gint64 first_row = crop != nullptr ? CropOffset(*crop, layout, plane, stride) : 0;
    const bool has_meta = frame_.meta != nullptr;
    if (!IsMapped(frame_.map[has_meta ? plane : 0], data,
                  first_row + std::min<gint64>(to_last_row, 0),
                  std::abs(to_last_row) + row_bytes)) {
      return has_meta ? kTooSmallForMeta : kTooSmall;
    }
    planes_.data[plane] = data + first_row;
    planes_.stride[plane] = stride;
  }
  return nullptr;
}

}  // namespace bilateral::gst
