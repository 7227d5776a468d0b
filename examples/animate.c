// Fades the filter in and out over four seconds, by a control source on `sigma-range`.
//
//   animate [SINK]    SINK is a pipeline description; autovideosink by default
#include <gst-bilateral.h>
#include <gst/controller/controller.h>

static void animate(GstElement* filter) {
  g_autoptr(GstObject) curve = GST_OBJECT(gst_interpolation_control_source_new());
  g_object_set(curve, "mode", GST_INTERPOLATION_MODE_LINEAR, NULL);
  GstTimedValueControlSource* points = GST_TIMED_VALUE_CONTROL_SOURCE(curve);
  gst_timed_value_control_source_set(points, 0, 0);
  gst_timed_value_control_source_set(points, 2 * GST_SECOND, 100);
  gst_timed_value_control_source_set(points, 4 * GST_SECOND, 0);

  // An absolute binding takes values in the property's own unit, not as fractions of its range.
  gst_object_add_control_binding(
      GST_OBJECT(filter), gst_direct_control_binding_new_absolute(GST_OBJECT(filter), "sigma-range",
                                                                  GST_CONTROL_SOURCE(curve)));
}

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  GST_PLUGIN_STATIC_REGISTER(bilateral);  // not needed where the plugin is installed

  g_autoptr(GError) error = NULL;
  g_autofree char* description = g_strdup_printf(
      "videotestsrc num-buffers=120 ! video/x-raw,format=I420,width=320,height=240,framerate=30/1"
      " ! bilateral name=filter ! videoconvert ! %s",
      argc > 1 ? argv[1] : "autovideosink");
  g_autoptr(GstElement) pipeline = gst_parse_launch(description, &error);
  if (error) {
    g_printerr("%s\n", error->message);
    return 1;
  }
  g_autoptr(GstElement) filter = gst_bin_get_by_name(GST_BIN(pipeline), "filter");
  animate(filter);
  gst_element_set_state(pipeline, GST_STATE_PLAYING);

  g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
  g_autoptr(GstMessage) end = NULL;
  while (!end) {
    end = gst_bus_timed_pop_filtered(bus, GST_SECOND / 2, GST_MESSAGE_EOS | GST_MESSAGE_ERROR);
    double sigma = 0;
    g_object_get(filter, "sigma-range", &sigma, NULL);
    g_print("sigma-range %.0f\n", sigma);
  }
  if (GST_MESSAGE_TYPE(end) == GST_MESSAGE_ERROR) {
    gst_message_parse_error(end, &error, NULL);
    g_printerr("%s\n", error->message);
  }
  gst_element_set_state(pipeline, GST_STATE_NULL);
  return error ? 1 : 0;
}
