// Shows live video before and after the filter, side by side, with settings on the keyboard.
// It starts with bilateraldenoise, and the keys for sigmas and presets switch to bilateral.
//
//   camera [SOURCE]    SOURCE is a camera (/dev/video0 by default), a video file or "test"
#include <gst-bilateral.h>
#include <gst/video/video.h>

#define KEYS \
  "+ -: strength   v: view   t: temporal   a: element   arrows: sigmas   p: preset   q: quit"

// clang-format off
// A little snow blended over a test picture stands in for a camera's noise.
#define TEST_CAPS "video/x-raw,format=I420,width=640,height=480,framerate=30/1"
#define TEST_SOURCE \
  "videotestsrc is-live=true horizontal-speed=1 ! " TEST_CAPS " ! noisy.sink_0" \
  " videotestsrc is-live=true pattern=snow ! " TEST_CAPS " ! noisy.sink_1" \
  " compositor name=noisy sink_1::alpha=0.1 ! " TEST_CAPS

// The filter works at the source's size; only the two views are scaled. A live compositor leaves
// out a view that is later than its latency, so that is generous. Without a fixed size it would
// open a window of one pixel while it waits for the first frame.
#define VIEW "videoconvert ! videoscale ! video/x-raw,width=640,height=480,pixel-aspect-ratio=1/1"
#define TEXT "font-desc=\"Sans 12\" auto-resize=false shaded-background=true"
#define SIDE_BY_SIDE \
  " ! queue name=captured max-size-buffers=1 ! videoconvert ! tee name=both" \
  " both. ! queue max-size-buffers=1 ! " VIEW " ! pair.sink_0" \
  " both. ! queue max-size-buffers=1 ! bilateraldenoise name=denoiser" \
  " ! bilateral name=plain amount=0 ! " VIEW " ! pair.sink_1" \
  " compositor name=pair sink_1::xpos=644 background=black latency=5000000000" \
  " ! video/x-raw,width=1284,height=480 ! queue name=paired max-size-buffers=1" \
  " ! textoverlay name=status valignment=top " TEXT \
  " ! textoverlay text=\"" KEYS "\" valignment=bottom " TEXT \
  " ! videoconvert name=screen ! autovideosink name=window"
// clang-format on

static const char* const VIEWS[] = {"result", "split", "removed"};

typedef struct {
  GMainLoop* loop;
  GstElement* pipeline;
  GstElement* denoiser;
  GstElement* plain;
  GstElement* filter;  // the one of those two that is on
  GstElement* status;
  GStrv presets;
  int preset;  // index of the last one loaded, or -1
  double strength;
  guint view;  // index in VIEWS
  int exit_status;
} App;

static double get_number(const App* app, const char* property) {
  double value = 0;
  g_object_get(app->filter, property, &value, NULL);
  return value;
}

static double get_stat(const App* app, const char* field) {
  g_autoptr(GstStructure) stats = NULL;
  g_auto(GValue) value = G_VALUE_INIT;
  g_object_get(app->filter, "stats", &stats, NULL);
  g_value_init(&value, G_TYPE_DOUBLE);
  if (stats && gst_structure_has_field(stats, field)) {
    g_value_transform(gst_structure_get_value(stats, field), &value);
  }
  return g_value_get_double(&value);
}

// The element that is on, as gst-launch-1.0 takes it.
static char* describe_filter(const App* app) {
  const double temporal = get_number(app, "temporal-strength");
  if (app->filter == app->denoiser) {
    return g_strdup_printf("bilateraldenoise strength=%.3g temporal-strength=%.3g view=%s",
                           get_number(app, "strength"), temporal, VIEWS[app->view]);
  }
  gboolean automatic = FALSE;
  g_object_get(app->plain, "auto-strength", &automatic, NULL);
  return g_strdup_printf(
      "bilateral sigma-spatial=%.3g sigma-range=%.3g auto-strength=%s temporal-strength=%.3g",
      get_number(app, "sigma-spatial"), get_number(app, "sigma-range"),
      automatic ? "true" : "false", temporal);
}

static gboolean show_status(gpointer data) {
  const App* app = data;
  g_autofree char* filter = describe_filter(app);
  g_autofree char* detail =
      app->filter == app->denoiser
          ? g_strdup_printf("noise %.1f", get_stat(app, "noise"))
          : g_strdup_printf("preset %s", app->preset < 0 ? "none" : app->presets[app->preset]);
  g_autofree char* text = g_strdup_printf(
      "%.1f ms a frame   %s   %s", get_stat(app, "measured-time") / GST_MSECOND, detail, filter);
  g_object_set(app->status, "text", text, NULL);
  return G_SOURCE_CONTINUE;
}

// Turns one element on. The other passes frames through.
static void use_filter(App* app, GstElement* filter) {
  const gboolean denoise = filter == app->denoiser;
  if (filter != app->filter) g_object_set(app->plain, "amount", denoise ? 0.0 : 1.0, NULL);
  g_object_set(app->denoiser, "strength", denoise ? app->strength : 0.0, NULL);
  gst_util_set_object_arg(G_OBJECT(app->denoiser), "view", VIEWS[denoise ? app->view : 0]);
  app->filter = filter;
}

static void add_strength(App* app, double step) {
  app->strength = CLAMP(app->strength + step, 0.0, 4.0);
  use_filter(app, app->denoiser);
}

static void scale_sigmas(App* app, double spatial_factor, double range_factor) {
  use_filter(app, app->plain);
  const double spatial = get_number(app, "sigma-spatial") * spatial_factor;
  const double range = get_number(app, "sigma-range") * range_factor;
  g_object_set(app->plain, "sigma-spatial", CLAMP(spatial, 0.5, 128.0), "sigma-range",
               CLAMP(range, 1.0, 1000.0), "auto-strength", FALSE, NULL);
}

static void on_key(App* app, const char* key) {
  const double strength_step = 0.25;
  const double sigma_factor = 1.25;
  // Sinks give a sign's name or the sign itself. On many keyboards, + is = with Shift.
  const char* const more[] = {"plus", "+", "equal", "=", "KP_Add", NULL};
  const char* const less[] = {"minus", "-", "KP_Subtract", NULL};
  if (g_strv_contains(more, key)) {
    add_strength(app, strength_step);
  } else if (g_strv_contains(less, key)) {
    add_strength(app, -strength_step);
  } else if (g_str_equal(key, "v")) {
    app->view = (app->view + 1) % G_N_ELEMENTS(VIEWS);
    use_filter(app, app->denoiser);
  } else if (g_str_equal(key, "Right")) {
    scale_sigmas(app, sigma_factor, 1);
  } else if (g_str_equal(key, "Left")) {
    scale_sigmas(app, 1 / sigma_factor, 1);
  } else if (g_str_equal(key, "Up")) {
    scale_sigmas(app, 1, sigma_factor);
  } else if (g_str_equal(key, "Down")) {
    scale_sigmas(app, 1, 1 / sigma_factor);
  } else if (g_str_equal(key, "a")) {
    use_filter(app, app->filter == app->denoiser ? app->plain : app->denoiser);
  } else if (g_str_equal(key, "t")) {
    const double strength = get_number(app, "temporal-strength");
    g_object_set(app->filter, "temporal-strength", strength < 1 ? MIN(strength + 0.5, 1.0) : 0.0,
                 NULL);
  } else if (g_str_equal(key, "p") && app->presets[0]) {
    use_filter(app, app->plain);
    app->preset = app->presets[app->preset + 1] ? app->preset + 1 : 0;
    gst_preset_load_preset(GST_PRESET(app->plain), app->presets[app->preset]);
  } else if (g_str_equal(key, "q") || g_str_equal(key, "Escape")) {
    g_main_loop_quit(app->loop);
  }
}

// The sink sends key presses upstream from its own thread; the bus takes them to the main loop.
static GstPadProbeReturn forward_key(GstPad* pad, GstPadProbeInfo* info,
                                     G_GNUC_UNUSED gpointer data) {
  GstEvent* event = GST_PAD_PROBE_INFO_EVENT(info);
  if (GST_EVENT_TYPE(event) != GST_EVENT_NAVIGATION) return GST_PAD_PROBE_OK;
  const char* key = NULL;
  if (gst_navigation_event_get_type(event) == GST_NAVIGATION_EVENT_KEY_PRESS &&
      gst_navigation_event_parse_key_event(event, &key)) {
    GstStructure* press = gst_structure_new("key", "name", G_TYPE_STRING, key, NULL);
    gst_element_post_message(GST_PAD_PARENT(pad), gst_message_new_application(NULL, press));
  }
  gst_event_unref(event);
  return GST_PAD_PROBE_HANDLED;
}

static void on_error(App* app, GstMessage* message) {
  g_autoptr(GError) error = NULL;
  gst_message_parse_error(message, &error, NULL);
  // This is how a video sink tells that its window was closed.
  const gboolean closed = GST_IS_VIDEO_SINK(GST_MESSAGE_SRC(message)) &&
                          g_error_matches(error, GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NOT_FOUND);
  if (!closed && app->exit_status == 0) {
    g_printerr("camera: %s\n", error->message);
    app->exit_status = 1;
  }
  g_main_loop_quit(app->loop);
}

static void on_message(G_GNUC_UNUSED GstBus* bus, GstMessage* message, gpointer data) {
  App* app = data;
  switch (GST_MESSAGE_TYPE(message)) {
    case GST_MESSAGE_APPLICATION:
      on_key(app, gst_structure_get_string(gst_message_get_structure(message), "name"));
      break;
    case GST_MESSAGE_EOS:  // a file loops
      if (!gst_element_seek_simple(app->pipeline, GST_FORMAT_TIME, GST_SEEK_FLAG_FLUSH, 0)) {
        g_main_loop_quit(app->loop);
      }
      break;
    case GST_MESSAGE_ERROR:
      on_error(app, message);
      break;
    default:
      break;
  }
}

// Prints the reason and returns NULL if the source cannot be shown.
static GstElement* make_pipeline(const char* source) {
  const gboolean test = g_str_equal(source, "test");
  const gboolean camera = g_str_has_prefix(source, "/dev/");
  if (!test && !g_file_test(source, G_FILE_TEST_EXISTS)) {
    g_printerr("camera: no %s at %s. Name a camera, a video file or \"test\".\n",
               camera ? "camera" : "file", source);
    return NULL;
  }
  if (!g_getenv("DISPLAY") && !g_getenv("WAYLAND_DISPLAY")) {
    g_printerr("camera: there is no display to open a window on\n");
    return NULL;
  }

  const char* input = camera ? "v4l2src name=input ! decodebin" : "filesrc name=input ! decodebin";
  g_autofree char* description = g_strconcat(test ? TEST_SOURCE : input, SIDE_BY_SIDE, NULL);
  g_autoptr(GError) error = NULL;
  GstElement* pipeline =
      gst_parse_launch_full(description, NULL, GST_PARSE_FLAG_FATAL_ERRORS, &error);
  if (!pipeline) {
    g_printerr("camera: %s\n", error->message);
    return NULL;
  }
  GstChildProxy* parts = GST_CHILD_PROXY(pipeline);
  if (!test) gst_child_proxy_set(parts, camera ? "input::device" : "input::location", source, NULL);
  if (test || camera) {
    // Show each frame as soon as it is ready, and drop the oldest when the machine falls behind.
    const int drop_oldest = 2;
    gst_child_proxy_set(parts, "window::sync", FALSE, "captured::leaky", drop_oldest,
                        "paired::leaky", drop_oldest, NULL);
  }
  return pipeline;
}

int main(int argc, char** argv) {
  gst_init(&argc, &argv);
  GST_PLUGIN_STATIC_REGISTER(bilateral);  // not needed where the plugin is installed

  g_autoptr(GstElement) pipeline = make_pipeline(argc > 1 ? argv[1] : "/dev/video0");
  if (!pipeline) return 1;
  g_autoptr(GMainLoop) loop = g_main_loop_new(NULL, FALSE);
  g_autoptr(GstElement) denoiser = gst_bin_get_by_name(GST_BIN(pipeline), "denoiser");
  g_autoptr(GstElement) plain = gst_bin_get_by_name(GST_BIN(pipeline), "plain");
  g_autoptr(GstElement) status = gst_bin_get_by_name(GST_BIN(pipeline), "status");
  g_auto(GStrv) presets = gst_preset_get_preset_names(GST_PRESET(plain));
  App app = {.loop = loop,
             .pipeline = pipeline,
             .denoiser = denoiser,
             .plain = plain,
             .filter = denoiser,
             .status = status,
             .presets = presets,
             .preset = -1,
             .strength = 1};

  g_autoptr(GstElement) screen = gst_bin_get_by_name(GST_BIN(pipeline), "screen");
  g_autoptr(GstPad) pad = gst_element_get_static_pad(screen, "src");
  gst_pad_add_probe(pad, GST_PAD_PROBE_TYPE_EVENT_UPSTREAM, forward_key, NULL, NULL);
  g_autoptr(GstBus) bus = gst_element_get_bus(pipeline);
  gst_bus_add_signal_watch(bus);
  g_signal_connect(bus, "message", G_CALLBACK(on_message), &app);
  g_timeout_add(250, show_status, &app);

  gst_element_set_state(pipeline, GST_STATE_PLAYING);
  g_main_loop_run(loop);
  gst_element_set_state(pipeline, GST_STATE_NULL);
  gst_bus_remove_signal_watch(bus);

  g_autofree char* filter = describe_filter(&app);
  g_print("Last settings: %s\n", filter);
  return app.exit_status;
}
