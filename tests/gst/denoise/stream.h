// bilateraldenoise in a harness, fed with numbered frames of a still, noisy scene.
#ifndef BILATERAL_TESTS_GST_DENOISE_STREAM_H_
#define BILATERAL_TESTS_GST_DENOISE_STREAM_H_

#include <utility>

#include "tests/gst/support/check.h"
#include "tests/gst/support/element.h"

namespace bilateral::test {

class DenoiseStream : public Element {
 public:
  DenoiseStream(Video video, const std::string& properties)
      : Element(Parse("bilateraldenoise " + properties)), video_(std::move(video)) {
    Negotiate(video_);
  }

  void Send(Buffer buffer) { fail_unless_equals_int(Push(std::move(buffer)), GST_FLOW_OK); }
  void Send(GstEvent* event) { fail_unless(gst_harness_push_event(Harness(), event)); }
  // The frames from `first` up to, but without, `end`.
  void Send(unsigned first, unsigned end) {
    for (unsigned i = first; i < end; ++i) Send(video_.Numbered(i));
  }

  // Takes all that have come out.
  std::vector<Frame> Frames() {
    std::vector<Frame> frames;
    for (const Buffer& buffer : PullAll()) frames.push_back(video_.Unpack(buffer));
    return frames;
  }

  // Sends those frames and EOS.
  std::vector<Frame> Finish(unsigned first, unsigned end) {
    Send(first, end);
    Send(gst_event_new_eos());
    return Frames();
  }

 private:
  Video video_;
};

}  // namespace bilateral::test

#endif  // BILATERAL_TESTS_GST_DENOISE_STREAM_H_
