#include "tests/gst/support/element.h"

#include <utility>

#include "tests/gst/support/check.h"

namespace bilateral::test {
namespace {

// Hands out whichever buffer the test gave it.
struct GivenPool {
  GstBufferPool parent;
  GstBuffer* next;
};
using GivenPoolClass = GstBufferPoolClass;
G_DEFINE_TYPE(GivenPool, given_pool, GST_TYPE_BUFFER_POOL)

void given_pool_init(GivenPool*) {}

void given_pool_class_init(GivenPoolClass* klass) {
  klass->acquire_buffer = [](GstBufferPool* pool, GstBuffer** buffer, GstBufferPoolAcquireParams*) {
    *buffer = std::exchange(reinterpret_cast<GivenPool*>(pool)->next, nullptr);
    return *buffer != nullptr ? GST_FLOW_OK : GST_FLOW_ERROR;
  };
  klass->release_buffer = [](GstBufferPool*, GstBuffer* buffer) { gst_buffer_unref(buffer); };
}

GstPadProbeReturn OfferPool(GstPad*, GstPadProbeInfo* info, gpointer pool) {
  GstQuery* query = GST_PAD_PROBE_INFO_QUERY(info);
  if (GST_QUERY_TYPE(query) != GST_QUERY_ALLOCATION) return GST_PAD_PROBE_OK;
  gst_query_add_allocation_pool(query, GST_BUFFER_POOL(pool), 1, 0, 0);
  gst_query_add_allocation_meta(query, GST_VIDEO_META_API_TYPE, nullptr);
  return GST_PAD_PROBE_HANDLED;
}

}  // namespace

std::vector<GParamSpec*> OwnProperties(GstElement* element) {
  guint count = 0;
  g_autofree GParamSpec** all = g_object_class_list_properties(G_OBJECT_GET_CLASS(element), &count);
  std::vector<GParamSpec*> own;
  for (guint i = 0; i < count; ++i) {
    if (all[i]->owner_type == G_OBJECT_TYPE(element)) own.push_back(all[i]);
  }
  return own;
}

std::string Serialize(const GValue* value) {
  g_autofree gchar* text = gst_value_serialize(value);
  fail_unless(text != nullptr);
  return text;
}

GstElement* Parse(const std::string& description) {
  g_autoptr(GError) error = nullptr;
  GstElement* element = gst_parse_launch(description.c_str(), &error);
  fail_unless(error == nullptr, "%s", error != nullptr ? error->message : "");
  return element;
}

Element::Element(const std::string& properties) : Element(Parse("bilateral " + properties)) {}

Element::Element(GstElement* element) : bus_(gst_bus_new()) {
  gst_object_ref_sink(element);
  gst_element_set_bus(element, bus_);
  harness_ = gst_harness_new_with_element(element, "sink", "src");
  gst_object_unref(element);
}

Element::~Element() {
  for (const GstMessageType type : {GST_MESSAGE_ERROR, GST_MESSAGE_WARNING}) {
    for (const std::string& text : Take(type)) ck_abort_msg("unexpected: %s", text.c_str());
  }
  // Messages left on the bus would keep the element alive.
  gst_bus_set_flushing(bus_, TRUE);
  gst_harness_teardown(harness_);
  gst_object_unref(bus_);
  gst_clear_object(&pool_);
}

// By value because GStreamer's parser writes into the text.
void Element::Set(const char* property, std::string value) const {
  gst_util_set_object_arg(G_OBJECT(Get()), property, value.data());
}

std::map<std::string, std::string> Element::Properties() const {
  std::map<std::string, std::string> values;
  for (const GParamSpec* spec : OwnProperties(Get())) {
    if (!(spec->flags & G_PARAM_WRITABLE)) continue;
    g_auto(GValue) value = G_VALUE_INIT;
    g_object_get_property(G_OBJECT(Get()), spec->name, &value);
    values[spec->name] = Serialize(&value);
  }
  return values;
}

std::string Element::Stat(const char* field) const {
  g_autoptr(GstStructure) stats = nullptr;
  g_object_get(Get(), "stats", &stats, nullptr);
  fail_unless(gst_structure_has_field(stats, field), "no %s in stats", field);
  return Serialize(gst_structure_get_value(stats, field));
}

void Element::SendCaps(GstHarness* harness, const Video& video, std::string& current) {
  if (video.Caps() == current) return;
  if (current.empty()) {
    gst_harness_set_src_caps_str(harness, video.Caps().c_str());
  } else {
    g_autoptr(GstCaps) caps = gst_caps_from_string(video.Caps().c_str());
    fail_unless(gst_harness_push_event(harness, gst_event_new_caps(caps)));
  }
  current = video.Caps();
}

void Element::SupplyOutput(Buffer buffer) {
  if (pool_ == nullptr) {
    pool_ = GST_BUFFER_POOL(gst_object_ref_sink(g_object_new(given_pool_get_type(), nullptr)));
    gst_pad_add_probe(harness_->sinkpad, GST_PAD_PROBE_TYPE_QUERY_DOWNSTREAM, OfferPool, pool_,
                      nullptr);
  }
  reinterpret_cast<GivenPool*>(pool_)->next = buffer.release();
}

GstFlowReturn Element::Push(Buffer buffer) { return gst_harness_push(harness_, buffer.release()); }

Buffer Element::Process(Buffer buffer) {
  const GstFlowReturn flow = Push(std::move(buffer));
  for (const std::string& text : Take(GST_MESSAGE_ERROR)) ck_abort_msg("%s", text.c_str());
  fail_unless_equals_int(flow, GST_FLOW_OK);
  fail_unless_equals_int(gst_harness_buffers_in_queue(harness_), 1);
  return Buffer(gst_harness_pull(harness_));
}

Frame Element::Filter(const Video& video, const Frame& frame) {
  Negotiate(video);
  return video.Unpack(Process(video.Pack(frame)));
}

bool Element::PassesThrough(Buffer buffer) {
  const Buffer held(gst_buffer_ref(buffer.get()));
  return Process(std::move(buffer)) == held;
}

std::vector<Buffer> Element::PullAll() {
  std::vector<Buffer> buffers;
  while (GstBuffer* buffer = gst_harness_try_pull(harness_)) buffers.emplace_back(buffer);
  return buffers;
}

void Element::Restart(GstState via, const Video& video) {
  fail_unless(gst_element_set_state(Get(), via) == GST_STATE_CHANGE_SUCCESS);
  gst_harness_play(harness_);
  gst_harness_push_event(harness_, gst_event_new_stream_start("again"));
  gst_harness_set_src_caps_str(harness_, video.Caps().c_str());
  caps_ = video.Caps();
}

void Element::Seek(GstClockTime position) {
  fail_unless(gst_harness_push_event(harness_, gst_event_new_flush_start()));
  EndFlush(position);
}

void Element::EndFlush(GstClockTime position) {
  GstSegment segment;
  gst_segment_init(&segment, GST_FORMAT_TIME);
  segment.time = position;
  fail_unless(gst_harness_push_event(harness_, gst_event_new_flush_stop(TRUE)));
  fail_unless(gst_harness_push_event(harness_, gst_event_new_segment(&segment)));
}

std::vector<std::string> Element::Take(GstMessageType type) {
  while (GstMessage* message = gst_bus_pop(bus_)) {
    g_autoptr(GError) error = nullptr;
    if (message->type == GST_MESSAGE_ERROR) gst_message_parse_error(message, &error, nullptr);
    if (message->type == GST_MESSAGE_WARNING) gst_message_parse_warning(message, &error, nullptr);
    messages_.emplace(message->type, error != nullptr ? error->message : "");
    gst_message_unref(message);
  }
  std::vector<std::string> texts;
  for (const auto& [posted, text] : messages_) {
    if (posted == type) texts.push_back(text);
  }
  messages_.erase(type);
  return texts;
}

void Element::ExpectMessage(GstMessageType type, const char* words) {
  const std::vector<std::string> texts = Take(type);
  fail_unless(texts.size() == 1, "%zu messages instead of one with '%s'", texts.size(), words);
  fail_unless(texts[0].find(words) != std::string::npos, "no '%s' in '%s'", words,
              texts[0].c_str());
}

void Element::ExpectError(Buffer buffer, const char* words) {
  fail_unless_equals_int(Push(std::move(buffer)), GST_FLOW_ERROR);
  fail_unless_equals_int(gst_harness_buffers_in_queue(harness_), 0);
  ExpectMessage(GST_MESSAGE_ERROR, words);
}

}  // namespace bilateral::test
