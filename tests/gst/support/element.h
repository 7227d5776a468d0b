// The element in a GstHarness, with a bus.
#ifndef BILATERAL_TESTS_GST_SUPPORT_ELEMENT_H_
#define BILATERAL_TESTS_GST_SUPPORT_ELEMENT_H_

#include <gst/check/gstharness.h>

#include <map>
#include <string>
#include <vector>

#include "tests/gst/support/video.h"

namespace bilateral::test {

class Element {
 public:
  // A bilateral. Takes properties as gst-launch does, and plays.
  explicit Element(const std::string& properties = "");
  // Takes a floating element with the pads "sink" and "src".
  explicit Element(GstElement* element);
  // Fails the test if a warning or an error was posted and not taken.
  ~Element();
  Element(const Element&) = delete;
  Element& operator=(const Element&) = delete;

  GstHarness* Harness() const { return harness_; }
  GstElement* Get() const { return harness_->element; }
  GstPreset* Preset() const { return GST_PRESET(Get()); }

  void Set(const char* property, std::string value) const;
  // Serialised, by name: all that the element itself declares as writable.
  std::map<std::string, std::string> Properties() const;
  // One field of the stats property, serialised.
  std::string Stat(const char* field) const;

  // Sends caps, unless they are the current ones.
  void Negotiate(const Video& video) { SendCaps(harness_, video, caps_); }
  // Makes downstream offer a pool that hands out `buffer` next. First call before Negotiate().
  void SupplyOutput(Buffer buffer);

  GstFlowReturn Push(Buffer buffer);
  // The buffer must come out at once.
  Buffer Process(Buffer buffer);
  Frame Filter(const Video& video, const Frame& frame);
  // True if the very buffer that goes in comes out.
  bool PassesThrough(Buffer buffer);
  // Takes all the buffers that have come out.
  std::vector<Buffer> PullAll();
  // Goes to the state `via`, and plays a new stream.
  void Restart(GstState via, const Video& video);
  // A flushing seek, as the element sees it: running time 0 is now stream time `position`.
  void Seek(GstClockTime position);
  // The second half of Seek(), for a test that has started the flush itself.
  void EndFlush(GstClockTime position);

  // Takes the texts of the messages of one type that were posted since the last call.
  std::vector<std::string> Take(GstMessageType type);
  // Fails the test unless exactly one such message was posted, and it contains `words`.
  void ExpectMessage(GstMessageType type, const char* words);
  // Fails the test unless `buffer` gives an error that contains `words`, and no output.
  void ExpectError(Buffer buffer, const char* words);

 protected:
  static void SendCaps(GstHarness* harness, const Video& video, std::string& current);

 private:
  GstHarness* harness_;
  GstBus* bus_;
  GstBufferPool* pool_ = nullptr;
  std::multimap<GstMessageType, std::string> messages_;
  std::string caps_;
};

// As gst-launch does. The result is floating.
GstElement* Parse(const std::string& description);

// The properties that the element adds to those of its base classes.
std::vector<GParamSpec*> OwnProperties(GstElement* element);

std::string Serialize(const GValue* value);

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_GST_SUPPORT_ELEMENT_H_
