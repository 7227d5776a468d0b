// Turns a pad that nobody linked into an error, where the pipeline would otherwise hang.
#ifndef GST_JOINT_BILATERAL_LINK_WATCH_H_
#define GST_JOINT_BILATERAL_LINK_WATCH_H_

#include <gst/gst.h>

#include <mutex>

namespace bilateral::gst {

// The error is not posted at once, as demuxers and decoders link their pads one after another, with
// data flowing on the first. Thread-safe.
class LinkWatch {
 public:
  explicit LinkWatch(GstPad* pad) : pad_(pad) {}
  ~LinkWatch() { Stop(); }
  LinkWatch(const LinkWatch&) = delete;
  LinkWatch& operator=(const LinkWatch&) = delete;

  // Starts the wait, unless the pad is linked, has ended or is not in use.
  void Check();
  void Stop();

 private:
  GstPad* pad_;
  std::mutex mutex_;
  GstClockID alarm_ = nullptr;
};

}  // namespace bilateral::gst

#endif  // GST_JOINT_BILATERAL_LINK_WATCH_H_
