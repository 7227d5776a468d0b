// Reads and writes GStreamer's preset files, as editors really save them. GStreamer's own reader
// skips a file, key or value that is not exactly as it would write it, and says nothing.
#ifndef GST_BILATERAL_PRESET_FILE_H_
#define GST_BILATERAL_PRESET_FILE_H_

#include <gst/gst.h>

namespace bilateral::gst {

constexpr char kPresetHeader[] = "_presets_";

// The file at `path`, which is empty if there is none. Encodings, line ends, spaces and the case of
// keys are made regular. A line that makes no sense becomes a comment, so that saving keeps it.
// Each fault adds a sentence to `faults`, an array of strings, unless that is null. `loss` is set
// if the result lacks some of the file, and so must not replace it. The caller owns the result.
GKeyFile* ReadPresetFile(const gchar* path, GPtrArray* faults, GError** loss = nullptr);

// Replaces the file in one step, and keeps its permissions and any symbolic link to it. As
// GStreamer does, it leaves the previous file as a backup.
bool WritePresetFile(const gchar* path, GKeyFile* file, GError** error);

// Sets `value`, which is not initialised yet, from a preset's `text`. False if that is not one of
// the values of `pspec`.
bool ParsePresetValue(GParamSpec* pspec, const gchar* text, GValue* value);

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_PRESET_FILE_H_
