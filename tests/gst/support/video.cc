#include "tests/gst/support/video.h"

#include <algorithm>
#include <cstring>
#include <random>

#include "tests/gst/support/check.h"

namespace bilateral::test {
namespace {

constexpr guint8 kPoison = 0xa5;

// From the heap and of the exact size, so that AddressSanitizer sees any overrun.
void AppendPoison(GstBuffer* buffer, gsize size) {
  void* data = std::memset(g_malloc(size), kPoison, size);
  gst_buffer_append_memory(
      buffer, gst_memory_new_wrapped(GstMemoryFlags{}, data, size, 0, size, data, g_free));
}

// GstVideoFormatInfo has no offsets, shift or byte order for Y210. For V in P010, P012 and P016 it
// gives an offset of 1 byte where it means 1 sample.
GstVideoFormatInfo Corrected(GstVideoFormatInfo format) {
  if (format.format == GST_VIDEO_FORMAT_Y210) {
    format.flags = static_cast<GstVideoFormatFlags>(format.flags | GST_VIDEO_FORMAT_FLAG_LE);
    format.bits = 16;
    format.poffset[GST_VIDEO_COMP_U] = 2;
    format.poffset[GST_VIDEO_COMP_V] = 6;
    std::fill_n(format.shift, 3, 6);
  }
  if (format.bits > 8 && format.poffset[GST_VIDEO_COMP_V] == 1)
    format.poffset[GST_VIDEO_COMP_V] = 2;
  return format;
}

Settings ForChroma(Settings settings) {
  if (settings.chroma_sigma_spatial >= 0) settings.sigma_spatial = settings.chroma_sigma_spatial;
  if (settings.chroma_sigma_range >= 0) settings.sigma_range = settings.chroma_sigma_range;
  return settings;
}

}  // namespace

Picture FieldOf(const Picture& picture, int field, int fields) {
  Picture rows(picture.width, (picture.height - field + fields - 1) / fields, picture.depth);
  for (int y = 0; y < rows.height; ++y) {
    for (int x = 0; x < rows.width; ++x) rows.At(x, y) = picture.At(x, y * fields + field);
  }
  return rows;
}

const std::vector<const char*>& FormatNames() {
  static const std::vector<const char*> names = {
      "GRAY8",     "GRAY16_LE", "GRAY16_BE", "I420",      "YV12",      "A420",     "Y42B",
      "Y444",      "NV12",      "NV21",      "NV16",      "NV24",      "YUY2",     "UYVY",
      "YVYU",      "AYUV",      "GBR",       "RGB",       "BGR",       "RGBx",     "BGRx",
      "xRGB",      "xBGR",      "RGBA",      "BGRA",      "ARGB",      "ABGR",     "I420_10LE",
      "I420_12LE", "I422_10LE", "Y444_10LE", "Y444_16LE", "P010_10LE", "P016_LE",  "RGBA64_LE",
      "ARGB64",    "AYUV64",    "VUYA",      "GBRA",      "GBR_10LE",  "GBR_12LE", "I422_12LE",
      "Y444_12LE", "A444_10LE", "P012_LE",   "Y210",      "Y41B",      "NV61"};
  return names;
}

Video::Video(const char* format, int width, int height, const char* interlace_mode) {
  fail_unless(gst_video_info_set_interlaced_format(
      &info_, gst_video_format_from_string(format),
      gst_video_interlace_mode_from_string(interlace_mode), width, height));
  format_ = Corrected(*info_.finfo);
  info_.fps_n = 25;
  g_autoptr(GstCaps) caps = gst_video_info_to_caps(&info_);
  g_autofree gchar* text = gst_caps_to_string(caps);
  caps_ = text;
}

Frame Video::BlankFrame() const {
  Frame frame;
  for (guint c = 0; c < GST_VIDEO_INFO_N_COMPONENTS(&info_); ++c) {
    frame.emplace_back(GST_VIDEO_INFO_COMP_WIDTH(&info_, c), GST_VIDEO_INFO_COMP_HEIGHT(&info_, c),
                       GST_VIDEO_INFO_COMP_DEPTH(&info_, c));
  }
  return frame;
}

Frame Video::Scene(unsigned seed) const {
  std::mt19937 random(seed);
  Frame frame = BlankFrame();
  int base = 20;
  for (Picture& picture : frame) {
    for (int y = 0; y < picture.height; ++y) {
      for (int x = 0; x < picture.width; ++x) {
        const double slope = 40.0 * x / picture.width + 20.0 * y / picture.height;
        const double edge = (x + y / 2 + base) % 48 < 24 ? 0 : 70;
        const double noise = static_cast<double>(random() % 2000) / 100;
        picture.At(x, y) =
            static_cast<uint16_t>((base + slope + edge + noise) * picture.Peak() / 255);
      }
    }
    base += 25;
  }
  return frame;
}

Buffer Video::Numbered(unsigned number) const {
  Buffer buffer = Pack(Scene(number));
  GST_BUFFER_PTS(buffer.get()) = number * kFrameTime;
  GST_BUFFER_DURATION(buffer.get()) = kFrameTime;
  GST_BUFFER_OFFSET(buffer.get()) = number;
  return buffer;
}

Video::Extent Video::PlaneExtent(guint plane) const {
  Extent extent;
  for (guint c = 0; c < GST_VIDEO_INFO_N_COMPONENTS(&info_); ++c) {
    if (GST_VIDEO_INFO_COMP_PLANE(&info_, c) != plane) continue;
    extent.rows = GST_VIDEO_INFO_COMP_HEIGHT(&info_, c);
    extent.row_bytes = std::max(extent.row_bytes, GST_VIDEO_INFO_COMP_WIDTH(&info_, c) *
                                                      GST_VIDEO_INFO_COMP_PSTRIDE(&info_, c));
  }
  return extent;
}

Buffer Video::Allocate() const {
  Buffer buffer(gst_buffer_new());
  AppendPoison(buffer.get(), info_.size);
  return buffer;
}

Buffer Video::Allocate(const Spacing& spacing) const {
  Buffer buffer(gst_buffer_new());
  const guint planes = GST_VIDEO_INFO_N_PLANES(&info_);
  gsize offsets[GST_VIDEO_MAX_PLANES] = {};
  gint strides[GST_VIDEO_MAX_PLANES] = {};
  gsize size = 0;
  for (guint plane = 0; plane < planes; ++plane) {
    const Extent extent = PlaneExtent(plane);
    const int stride = extent.row_bytes + spacing.row_gap;
    const gsize last_row = size + spacing.plane_gap + (extent.rows - 1) * stride;
    offsets[plane] = spacing.bottom_up ? last_row : size + spacing.plane_gap;
    strides[plane] = spacing.bottom_up ? -stride : stride;
    size = last_row + extent.row_bytes;
    if (spacing.memory_per_plane || plane + 1 == planes) {
      AppendPoison(buffer.get(), size - gst_buffer_get_size(buffer.get()));
    }
  }
  gst_buffer_add_video_meta_full(buffer.get(), GST_VIDEO_FRAME_FLAG_NONE,
                                 GST_VIDEO_INFO_FORMAT(&info_), info_.width, info_.height, planes,
                                 offsets, strides);
  return buffer;
}

template <typename Visit>
void Video::ForEachSample(GstBuffer* buffer, GstMapFlags access, Visit visit) const {
  GstVideoFrame mapped;
  fail_unless(gst_video_frame_map(&mapped, &info_, buffer, access));
  for (guint c = 0; c < GST_VIDEO_INFO_N_COMPONENTS(&info_); ++c) {
    auto* first = static_cast<guint8*>(mapped.data[format_.plane[c]]) + format_.poffset[c];
    for (int y = 0; y < GST_VIDEO_INFO_COMP_HEIGHT(&info_, c); ++y) {
      guint8* row = first + y * GST_VIDEO_FRAME_COMP_STRIDE(&mapped, c);
      for (int x = 0; x < GST_VIDEO_INFO_COMP_WIDTH(&info_, c); ++x) {
        visit(c, x, y, row + x * GST_VIDEO_INFO_COMP_PSTRIDE(&info_, c));
      }
    }
  }
  gst_video_frame_unmap(&mapped);
}

Buffer Video::Pack(const Frame& frame, Buffer buffer) const {
  const GstVideoFormatInfo* format = &format_;
  const int low = GST_VIDEO_FORMAT_INFO_IS_LE(format) || format->bits == 8 ? 0 : 1;
  ForEachSample(buffer.get(), GST_MAP_WRITE, [&](guint c, int x, int y, guint8* sample) {
    const int word = frame[c].At(x, y) << format->shift[c];
    sample[low] = static_cast<guint8>(word);
    if (format->bits > 8) sample[1 - low] = static_cast<guint8>(word >> 8);
  });
  return buffer;
}

Frame Video::Unpack(const Buffer& buffer) const {
  const GstVideoFormatInfo* format = &format_;
  const int low = GST_VIDEO_FORMAT_INFO_IS_LE(format) ? 0 : 1;
  Frame frame = BlankFrame();
  ForEachSample(buffer.get(), GST_MAP_READ, [&](guint c, int x, int y, const guint8* sample) {
    const int word = format->bits == 8 ? sample[0] : sample[low] | sample[1 - low] << 8;
    frame[c].At(x, y) = static_cast<uint16_t>(word >> format->shift[c]);
  });
  return frame;
}

bool Video::PaddingIsIntact(const Buffer& buffer) const {
  std::vector<guint8> bytes(gst_buffer_get_size(buffer.get()));
  gst_buffer_extract(buffer.get(), 0, bytes.data(), bytes.size());
  const GstVideoMeta* meta = gst_buffer_get_video_meta(buffer.get());
  for (guint plane = 0; plane < meta->n_planes; ++plane) {
    const Extent extent = PlaneExtent(plane);
    for (int y = 0; y < extent.rows; ++y) {
      std::fill_n(&bytes[meta->offset[plane]] + y * meta->stride[plane], extent.row_bytes, kPoison);
    }
  }
  return std::all_of(bytes.begin(), bytes.end(), [](guint8 byte) { return byte == kPoison; });
}

void Video::ExpectFiltered(const Frame& in, const Frame& out, const Settings& settings) const {
  ExpectFiltered(in, out, settings, info_.interlace_mode == GST_VIDEO_INTERLACE_MODE_INTERLEAVED);
}

void Video::ExpectFiltered(const Frame& in, const Frame& out, const Settings& settings,
                           bool two_fields) const {
  // PSNR over fewer samples is mostly chance.
  constexpr size_t kSamplesForPsnr = 300;
  const int fields = two_fields ? 2 : 1;
  const bool halved = two_fields || info_.interlace_mode == GST_VIDEO_INTERLACE_MODE_ALTERNATE;

  for (size_t c = 0; c < in.size(); ++c) {
    if (c == GST_VIDEO_COMP_A) {
      fail_unless(in[c] == out[c], "alpha changed in %s", caps_.c_str());
      continue;
    }
    const bool chroma = GST_VIDEO_INFO_IS_YUV(&info_) && c != GST_VIDEO_COMP_Y;
    const int sub_x = 1 << info_.finfo->w_sub[c];
    const int sub_y = (halved ? 2 : 1) << info_.finfo->h_sub[c];
    for (int field = 0; field < std::min(fields, in[c].height); ++field) {
      const Picture before = FieldOf(in[c], field, fields);
      const Reference reference(before, chroma ? ForChroma(settings) : settings, sub_x, sub_y);
      const Score score = reference.Compare(FieldOf(out[c], field, fields));
      fail_unless(score.worst <= 8 && (score.psnr >= 50 || before.samples.size() < kSamplesForPsnr),
                  "component %zu: %.1f dB, worst %.1f, at sigmas %g/%g in %s", c, score.psnr,
                  score.worst, settings.sigma_spatial, settings.sigma_range, caps_.c_str());
    }
  }
}

}  // namespace bilateral::test
