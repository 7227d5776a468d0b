// GstPreset for the element: GStreamer's preset files, on top of presets that are compiled in.
#ifndef GST_BILATERAL_PRESET_H_
#define GST_BILATERAL_PRESET_H_

#include <gst/gst.h>

#include <atomic>

#include "gst/common/gstbilateralcontrols.h"

namespace bilateral::gst {

// Remembers which settings were given beside a preset. Since GStreamer 1.22, gst-launch hands them
// to the constructor and loads presets last, wherever they stand. Before, it set both in their
// order, as an application does. The element is still floating when the preset comes. Thread-safe.
class LaunchLine {
 public:
  // One bit for each index of kBilateralProperties.
  using Mask = guint64;

  void MarkSet(const GParamSpec* pspec);
  void EndConstruction() { constructed_ = true; }

  // The settings that win over a preset, if the element is still being made.
  Mask Kept() const { return set_later_ == 0 ? from_constructor_.load() : 0; }
  // Those that lose, though they may have come from the same line.
  Mask Doubtful() const { return set_later_ == 0 ? 0 : set_later_ | from_constructor_; }

  // What a preset sets between these two calls is not marked.
  void BeginPreset() { ++loading_; }
  void EndPreset() { --loading_; }

 private:
  std::atomic<bool> constructed_{false};
  std::atomic<int> loading_{0};
  std::atomic<Mask> from_constructor_{0};
  std::atomic<Mask> set_later_{0};
};

// Fills in all the methods but load_preset.
void SetPresetFileMethods(GstPresetInterface* iface);

// Sets the properties of the element that `controls` belong to. False if there is no such preset.
bool LoadPreset(Controls<Settings>& controls, LaunchLine& line, const gchar* name);

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_PRESET_H_
