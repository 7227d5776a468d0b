// Buffers as they really arrive: kinds of memory, metas, and descriptions that are wrong.
#include <gst/allocators/gstfdmemory.h>
#include <sys/mman.h>
#include <unistd.h>

#include <functional>

#include "tests/gst/support/element.h"
#include "tests/gst/support/main.h"

namespace bilateral::test {
namespace {

Buffer WrapFd(int fd, gsize size) {
  g_autoptr(GstAllocator) allocator = gst_fd_allocator_new();
  Buffer buffer(gst_buffer_new());
  gst_buffer_append_memory(buffer.get(),
                           gst_fd_allocator_alloc(allocator, fd, size, GST_FD_MEMORY_FLAG_NONE));
  return buffer;
}

Buffer Unmappable(const Video& video) {
  int ends[2];
  fail_unless(pipe(ends) == 0);
  close(ends[1]);
  return WrapFd(ends[0], video.Info().size);
}

void AddCrop(const Buffer& buffer, guint x, guint y, guint width, guint height) {
  GstVideoCropMeta* crop = gst_buffer_add_video_crop_meta(buffer.get());
  crop->x = x;
  crop->y = y;
  crop->width = width;
  crop->height = height;
}

// The part of a 4:2:0 frame that has the size of `window`, and its corner at (x, y).
Frame Cut(const Frame& frame, const Video& window, int x, int y) {
  Frame part = window.Scene();
  for (size_t c = 0; c < part.size(); ++c) {
    const int sub = c == 0 ? 1 : 2;
    for (int row = 0; row < part[c].height; ++row) {
      for (int column = 0; column < part[c].width; ++column) {
        part[c].At(column, row) = frame[c].At(x / sub + column, y / sub + row);
      }
    }
  }
  return part;
}

GST_START_TEST(test_fd_memory) {
  const Video video("NV12", 64, 48);
  g_autofree gchar* path = nullptr;
  const int fd = g_file_open_tmp(nullptr, &path, nullptr);
  fail_unless(fd >= 0 && unlink(path) == 0);
  fail_unless(ftruncate(fd, static_cast<off_t>(video.Info().size)) == 0);
  Element element;
  element.Negotiate(video);
  const Buffer out = element.Process(video.Pack(video.Scene(), WrapFd(fd, video.Info().size)));
  video.ExpectFiltered(video.Scene(), video.Unpack(out));
}
GST_END_TEST

GST_START_TEST(test_read_only_memory) {
  const Video video("I420", 64, 48);
  const gsize size = video.Info().size;
  void* pages = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  gst_buffer_extract(video.Pack(video.Scene()).get(), 0, pages, size);
  fail_unless(mprotect(pages, size, PROT_READ) == 0);

  Element element;
  element.Negotiate(video);
  const Buffer out = element.Process(Buffer(gst_buffer_new_wrapped_full(
      GST_MEMORY_FLAG_READONLY, pages, size, 0, size, nullptr, nullptr)));
  video.ExpectFiltered(video.Scene(), video.Unpack(out));
  munmap(pages, size);
}
GST_END_TEST

// A tee gives each branch a reference to the same buffer.
GST_START_TEST(test_shared_buffer_stays_untouched) {
  const Video video("YUY2", 64, 48);
  const Buffer other_branch = video.Pack(video.Scene());
  Element element;
  element.Negotiate(video);
  const Buffer out = element.Process(Buffer(gst_buffer_ref(other_branch.get())));
  video.ExpectFiltered(video.Scene(), video.Unpack(out));
  fail_unless(video.Unpack(other_branch) == video.Scene());
  ASSERT_BUFFER_REFCOUNT(other_branch.get(), "input", 1);
}
GST_END_TEST

GST_START_TEST(test_several_memories_without_video_meta) {
  const Video video("I420", 64, 48);
  const Buffer whole = video.Pack(video.Scene());
  Buffer pieces(gst_buffer_copy_region(whole.get(), GST_BUFFER_COPY_MEMORY, 0, 1001));
  const Buffer tail(gst_buffer_copy_region(whole.get(), GST_BUFFER_COPY_MEMORY, 1001, -1));
  gst_buffer_append_memory(pieces.get(),
                           gst_memory_copy(gst_buffer_peek_memory(tail.get(), 0), 0, -1));
  Element element;
  element.Negotiate(video);
  video.ExpectFiltered(video.Scene(), video.Unpack(element.Process(std::move(pieces))));
}
GST_END_TEST

GST_START_TEST(test_video_meta_larger_than_the_caps) {
  const Video stored("I420", 80, 64);
  const Video video("I420", 62, 46);
  Element element;
  element.Negotiate(video);
  const Buffer out = element.Process(stored.Pack(stored.Scene(), stored.Allocate({})));
  video.ExpectFiltered(Cut(stored.Scene(), video, 0, 0), video.Unpack(out));
}
GST_END_TEST

GST_START_TEST(test_crop_that_places_the_picture_is_applied) {
  for (const char* format : {"I420", "P010_10LE"}) {
    const Video stored(format, 80, 64);
    const Video video(format, 62, 46);
    Buffer in = stored.Pack(stored.Scene(), stored.Allocate({}));
    AddCrop(in, 18, 10, 62, 46);
    Element element;
    element.Negotiate(video);
    const Buffer out = element.Process(std::move(in));
    video.ExpectFiltered(Cut(stored.Scene(), video, 18, 10), video.Unpack(out));
    fail_unless(gst_buffer_get_video_crop_meta(out.get()) == nullptr);
  }
}
GST_END_TEST

GST_START_TEST(test_times_flags_and_metas_survive) {
  constexpr guint kFlags = GST_BUFFER_FLAG_DISCONT | GST_BUFFER_FLAG_MARKER | GST_BUFFER_FLAG_GAP |
                           GST_BUFFER_FLAG_DELTA_UNIT | GST_VIDEO_BUFFER_FLAG_TFF;
  constexpr guint8 kCaption[] = {0x80, 0x94, 0x2c};
  const Video video("I420", 64, 48);
  Buffer in = video.Pack(video.Scene(), video.Allocate({/*row_gap=*/9}));
  GST_BUFFER_PTS(in.get()) = 5;
  GST_BUFFER_DTS(in.get()) = 4;
  GST_BUFFER_DURATION(in.get()) = 3;
  GST_BUFFER_OFFSET(in.get()) = 2;
  GST_BUFFER_FLAG_SET(in.get(), kFlags);
  AddCrop(in, 2, 4, 32, 24);
  gst_buffer_add_video_region_of_interest_meta(in.get(), "face", 7, 8, 9, 10);
  gst_buffer_add_video_caption_meta(in.get(), GST_VIDEO_CAPTION_TYPE_CEA608_S334_1A, kCaption, 3);
  gst_buffer_add_video_time_code_meta_full(in.get(), 25, 1, nullptr, GST_VIDEO_TIME_CODE_FLAGS_NONE,
                                           1, 2, 3, 4, 0);
  gst_buffer_add_video_afd_meta(in.get(), 0, GST_VIDEO_AFD_SPEC_DVB_ETSI,
                                GST_VIDEO_AFD_16_9_TOP_ALIGNED);
  gst_buffer_add_video_affine_transformation_meta(in.get());

  Element element;
  element.Negotiate(video);
  const Buffer result = element.Process(std::move(in));
  GstBuffer* out = result.get();

  fail_unless(out->pts == 5 && out->dts == 4 && out->duration == 3 && out->offset == 2);
  fail_unless((GST_BUFFER_FLAGS(out) & kFlags) == kFlags);
  const GstVideoCropMeta* crop = gst_buffer_get_video_crop_meta(out);
  fail_unless(crop != nullptr && crop->x == 2 && crop->height == 24);
  const auto* region = gst_buffer_get_video_region_of_interest_meta(out);
  fail_unless(region != nullptr && region->x == 7 && region->h == 10);
  const GstVideoCaptionMeta* caption = gst_buffer_get_video_caption_meta(out);
  fail_unless(caption != nullptr && caption->size == 3 && caption->data[2] == kCaption[2]);
  const GstVideoTimeCodeMeta* time_code = gst_buffer_get_video_time_code_meta(out);
  fail_unless(time_code != nullptr && time_code->tc.frames == 4);
  fail_unless(gst_buffer_get_video_afd_meta(out) != nullptr);
  fail_unless(gst_buffer_get_video_affine_transformation_meta(out) != nullptr);
  // The input's video meta describes the input's memory.
  fail_unless_equals_int(gst_buffer_get_n_meta(out, GST_VIDEO_META_API_TYPE), 1);
  video.ExpectFiltered(video.Scene(), video.Unpack(result));
}
GST_END_TEST

GST_START_TEST(test_small_or_unmappable_input_is_an_error) {
  const Video video("I420", 64, 48);
  Element element;
  element.Negotiate(video);
  element.ExpectError(Buffer(gst_buffer_new()), "input buffer is too small");
  element.ExpectError(Buffer(gst_buffer_new_allocate(nullptr, video.Info().size - 1, nullptr)),
                      "input buffer is too small");
  element.ExpectError(Unmappable(video), "input buffer cannot be mapped");
  video.ExpectFiltered(video.Scene(), element.Filter(video, video.Scene()));
}
GST_END_TEST

GST_START_TEST(test_small_or_unmappable_output_is_an_error) {
  const Video video("I420", 64, 48);
  Element element;
  element.SupplyOutput(Buffer(gst_buffer_new_allocate(nullptr, 100, nullptr)));
  element.Negotiate(video);
  element.ExpectError(video.Pack(video.Scene()), "output buffer is too small");
  element.SupplyOutput(Unmappable(video));
  element.ExpectError(video.Pack(video.Scene()), "output buffer cannot be mapped");
}
GST_END_TEST

GST_START_TEST(test_wrong_video_meta_is_an_error) {
  const std::pair<const char*, std::function<void(GstVideoMeta&)>> kLies[] = {
      {"too small", [](GstVideoMeta& meta) { meta.stride[2] += 1; }},
      {"too small", [](GstVideoMeta& meta) { meta.stride[0] = G_MAXINT; }},
      {"too small", [](GstVideoMeta& meta) { meta.stride[0] = G_MININT; }},
      {"too small", [](GstVideoMeta& meta) { meta.stride[0] *= -1; }},
      {"too small", [](GstVideoMeta& meta) { meta.offset[2] += 1; }},
      {"too small", [](GstVideoMeta& meta) { meta.offset[1] = G_MAXSIZE; }},
      {"too small", [](GstVideoMeta& meta) { meta.width -= 1; }},
      {"too small", [](GstVideoMeta& meta) { meta.height -= 1; }},
      {"shorter than a row", [](GstVideoMeta& meta) { meta.stride[0] -= 1; }},
      {"shorter than a row", [](GstVideoMeta& meta) { meta.stride[1] = 0; }},
      {"another format", [](GstVideoMeta& meta) { meta.format = GST_VIDEO_FORMAT_Y444; }},
      {"another format", [](GstVideoMeta& meta) { meta.n_planes = 1; }},
  };
  const Video video("I420", 64, 48);
  Element element;
  element.Negotiate(video);
  for (const bool memory_per_plane : {false, true}) {
    for (const auto& [cause, lie] : kLies) {
      Buffer buffer = video.Allocate({0, 0, memory_per_plane});
      lie(*gst_buffer_get_video_meta(buffer.get()));
      element.ExpectError(std::move(buffer), cause);
    }
  }
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_test(tests, test_fd_memory);
  tcase_add_test(tests, test_read_only_memory);
  tcase_add_test(tests, test_shared_buffer_stays_untouched);
  tcase_add_test(tests, test_several_memories_without_video_meta);
  tcase_add_test(tests, test_video_meta_larger_than_the_caps);
  tcase_add_test(tests, test_crop_that_places_the_picture_is_applied);
  tcase_add_test(tests, test_times_flags_and_metas_survive);
  tcase_add_test(tests, test_small_or_unmappable_input_is_an_error);
  tcase_add_test(tests, test_small_or_unmappable_output_is_an_error);
  tcase_add_test(tests, test_wrong_video_meta_is_an_error);
}

}  // namespace bilateral::test
