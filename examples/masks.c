// Runs a model on small copies of a camera's frames, and feeds its masks back through appsrc.
// jointbilateral fits the latest mask to every frame, however slow the model is.
//
//   masks [SINK]    SINK is a pipeline description; autovideosink by default
#include <gst-bilateral.h>
#include <gst/app/app.h>

enum { SIDE = 64 };  // of the model's square input and output

// Stands in for a segmentation model, which would take a tenth of a second: bright is the subject.
static void segment(const guint8* picture, guint8* mask) {
  g_usleep(G_USEC_PER_SEC / 10);
  for (int i = 0; i < SIDE * SIDE; i++) mask[i] = picture[i] > 128 ? 255 : 0;
}

static GstBuffer* make_mask(GstBuffer* picture) {
  guint8 pixels[SIDE * SIDE];
  guint8* values = g_malloc(sizeof pixels);
  gst_buffer_extract(picture, 0, pixels, sizeof pixels);
  segment(pixels, values);
  GstBuffer* mask = gst_buffer_new_wrapped(values, sizeof pixels);
  // The time of the picture tells jointbilateral which frame the mask was made from.
  GST_BUFFER_PTS(mask) = GST_BUFFER_PTS(picture);
  return mask;
}

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  GST_PLUGIN_STATIC_REGISTER(bilateral);  // not needed where the plugin is installed

  // The appsink drops the frames for which the model has no time.
  g_autoptr(GError) error = NULL;
  g_autofree char* description = g_strdup_printf(
      "videotestsrc is-live=true pattern=ball num-buffers=90"
      " ! video/x-raw,format=I420,width=320,height=240,framerate=30/1 ! tee name=camera"
      " camera. ! queue ! videoscale ! videoconvert ! video/x-raw,format=GRAY8,width=%d,height=%d"
      " ! appsink name=pictures max-buffers=1 drop=true sync=false async=false"
      " appsrc name=masks is-live=true format=time"
      " caps=video/x-raw,format=GRAY8,width=%d,height=%d,framerate=0/1 ! fit.sink"
      " camera. ! queue ! fit.guide"
      " jointbilateral name=fit mode=mask follow=guide temporal-strength=1 ! videoconvert ! %s",
      SIDE, SIDE, SIDE, SIDE, argc > 1 ? argv[1] : "autovideosink");
  g_autoptr(GstElement) pipeline = gst_parse_launch(description, &error);
  if (error) {
    g_printerr("%s\n", error->message);
    return 1;
  }
  g_autoptr(GstElement) pictures = gst_bin_get_by_name(GST_BIN(pipeline), "pictures");
  g_autoptr(GstElement) masks = gst_bin_get_by_name(GST_BIN(pipeline), "masks");
  g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
  gst_element_set_state(pipeline, GST_STATE_PLAYING);

  int count = 0;
  g_autoptr(GstMessage) end = NULL;
  while (!(end = gst_bus_pop_filtered(bus, GST_MESSAGE_EOS | GST_MESSAGE_ERROR))) {
    g_autoptr(GstSample) sample = gst_app_sink_try_pull_sample(GST_APP_SINK(pictures), GST_SECOND);
    if (sample) {
      gst_app_src_push_buffer(GST_APP_SRC(masks), make_mask(gst_sample_get_buffer(sample)));
      count++;
    } else if (gst_app_sink_is_eos(GST_APP_SINK(pictures))) {
      end =
          gst_bus_timed_pop_filtered(bus, GST_CLOCK_TIME_NONE, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
      break;
    }
  }
  g_print("the model made %d masks\n", count);
  if (GST_MESSAGE_TYPE(end) == GST_MESSAGE_ERROR) {
    gst_message_parse_error(end, &error, NULL);
    g_printerr("%s\n", error->message);
  }
  gst_element_set_state(pipeline, GST_STATE_NULL);
  return error ? 1 : 0;
}
