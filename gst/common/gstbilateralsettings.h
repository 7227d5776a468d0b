// Hands settings from the threads that change them to the streaming thread.
#ifndef GST_BILATERAL_SETTINGS_H_
#define GST_BILATERAL_SETTINGS_H_

#include <memory>
#include <mutex>
#include <utility>

namespace bilateral::gst {

// Thread-safe. A change makes a new immutable copy, so a frame holds no lock while it is filtered
// and taking its settings allocates nothing.
template <typename S>
class SharedSettings {
 public:
  using Snapshot = std::shared_ptr<const S>;

  explicit SharedSettings(S defaults) : defaults_(std::move(defaults)) {}

  // With every change so far.
  Snapshot Latest() const {
    const std::lock_guard lock(mutex_);
    return latest_;
  }

  // Without the changes of an unfinished update.
  Snapshot ForNextFrame() const {
    const std::lock_guard lock(mutex_);
    return published_;
  }

  // Calls edit(S&). If that throws, nothing changes.
  template <typename Edit>
  void Change(Edit edit) {
    const std::lock_guard lock(mutex_);
    auto changed = std::make_shared<S>(*latest_);
    edit(*changed);
    latest_ = std::move(changed);
    if (open_updates_ == 0) published_ = latest_;
  }

  // Changes between these two calls take effect together, at one frame. Calls may nest. Frames
  // keep flowing meanwhile, with the settings from before.
  void BeginUpdate() {
    const std::lock_guard lock(mutex_);
    ++open_updates_;
  }

  void EndUpdate() {
    const std::lock_guard lock(mutex_);
    if (--open_updates_ == 0) published_ = latest_;
  }

 private:
  const S defaults_;
  mutable std::mutex mutex_;
  // Owns nothing at first: GObject gives construction no way to fail.
  Snapshot latest_{Snapshot(), &defaults_};
  Snapshot published_ = latest_;
  int open_updates_ = 0;
};

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_SETTINGS_H_
