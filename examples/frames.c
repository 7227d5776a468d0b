// Pushes an application's own frames through the element, takes them back and reads `stats`.
#include <gst-bilateral.h>
#include <gst/app/app.h>
#include <math.h>

// GStreamer pads rows to 4 bytes. For any other stride, attach a GstVideoMeta to the buffer.
enum { WIDTH = 320, HEIGHT = 240, FRAMES = 5, FRAME_RATE = 30 };

static int clean_pixel(int index) { return index % WIDTH < WIDTH / 2 ? 60 : 190; }

static GstBuffer* make_noisy_frame(int number) {
  guint8* pixels = g_malloc(WIDTH * HEIGHT);
  for (int i = 0; i < WIDTH * HEIGHT; i++) pixels[i] = clean_pixel(i) + g_random_int_range(-12, 13);
  GstBuffer* buffer = gst_buffer_new_wrapped(pixels, WIDTH * HEIGHT);
  GST_BUFFER_PTS(buffer) = number * GST_SECOND / FRAME_RATE;
  return buffer;
}

static double noise_in(GstBuffer* buffer) {
  GstMapInfo map;
  if (!gst_buffer_map(buffer, &map, GST_MAP_READ)) return NAN;
  double sum = 0;
  for (int i = 0; i < WIDTH * HEIGHT; i++) sum += pow(map.data[i] - clean_pixel(i), 2);
  gst_buffer_unmap(buffer, &map);
  return sqrt(sum / (WIDTH * HEIGHT));
}

static void print_stats(GstElement* filter) {
  g_autoptr(GstStructure) stats = NULL;
  guint64 nanoseconds = 0;
  g_object_get(filter, "stats", &stats, NULL);
  gst_structure_get_uint64(stats, "measured-time", &nanoseconds);
  g_print("%s on %s took %.2f ms\n", gst_structure_get_string(stats, "method"),
          gst_structure_get_string(stats, "simd"), (double)nanoseconds / GST_MSECOND);
}

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  GST_PLUGIN_STATIC_REGISTER(bilateral);  // not needed where the plugin is installed

  g_autoptr(GError) error = NULL;
  g_autoptr(GstElement) pipeline = gst_parse_launch(
      "appsrc name=source format=time ! bilateral name=filter sigma-spatial=2 sigma-range=20"
      " ! appsink name=sink sync=false",
      &error);
  if (error) {
    g_printerr("%s\n", error->message);
    return 1;
  }
  g_autoptr(GstElement) source = gst_bin_get_by_name(GST_BIN(pipeline), "source");
  g_autoptr(GstElement) filter = gst_bin_get_by_name(GST_BIN(pipeline), "filter");
  g_autoptr(GstElement) sink = gst_bin_get_by_name(GST_BIN(pipeline), "sink");
  g_autoptr(GstCaps) caps = gst_caps_new_simple(
      "video/x-raw", "format", G_TYPE_STRING, "GRAY8", "width", G_TYPE_INT, WIDTH, "height",
      G_TYPE_INT, HEIGHT, "framerate", GST_TYPE_FRACTION, FRAME_RATE, 1, NULL);
  gst_app_src_set_caps(GST_APP_SRC(source), caps);
  gst_element_set_state(pipeline, GST_STATE_PLAYING);

  // The element holds no frame back, so each one pushed can be pulled at once.
  int number = 0;
  for (; number < FRAMES; number++) {
    GstBuffer* frame = make_noisy_frame(number);
    const double before = noise_in(frame);
    gst_app_src_push_buffer(GST_APP_SRC(source), frame);
    g_autoptr(GstSample) sample = gst_app_sink_try_pull_sample(GST_APP_SINK(sink), 10 * GST_SECOND);
    if (!sample) {
      g_printerr("Frame %d did not come back\n", number);
      break;
    }
    g_print("frame %d: noise %.1f -> %.1f; ", number, before,
            noise_in(gst_sample_get_buffer(sample)));
    print_stats(filter);
  }
  gst_element_set_state(pipeline, GST_STATE_NULL);
  return number == FRAMES ? 0 : 1;
}
