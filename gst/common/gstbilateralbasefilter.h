// The base class of bilateral and bilateraldenoise. It keeps their settings, and handles
// caps, passthrough, metas, regions and the events that end a history.
#ifndef GST_BILATERAL_BASE_FILTER_H_
#define GST_BILATERAL_BASE_FILTER_H_

#include <gst/video/gstvideofilter.h>

#include <memory>
#include <vector>

#include "gst/common/gstbilateralcontrols.h"

namespace bilateral::gst {

// What a subclass does to frames. It lives from start to stop, and belongs to the streaming thread.
class FrameProcessor {
 public:
  virtual ~FrameProcessor() = default;

  // Writes `out` and reports the stats. False if an error was posted.
  virtual bool Process(const Settings& settings, const Layout& layout, const InputFrame& in,
                       const OutputFrame& out, const std::vector<Rectangle>& regions) = 0;
  virtual void DropHistory() = 0;
};

struct BaseStreaming;

}  // namespace bilateral::gst

G_BEGIN_DECLS

#define GST_TYPE_BILATERAL_BASE_FILTER (gst_bilateral_base_filter_get_type())
#define GST_BILATERAL_BASE_FILTER(object) \
  G_TYPE_CHECK_INSTANCE_CAST(object, GST_TYPE_BILATERAL_BASE_FILTER, GstBilateralBaseFilter)
#define GST_BILATERAL_BASE_FILTER_CLASS(klass) \
  G_TYPE_CHECK_CLASS_CAST(klass, GST_TYPE_BILATERAL_BASE_FILTER, GstBilateralBaseFilterClass)

struct GstBilateralBaseFilter {
  GstVideoFilter parent;
  bilateral::gst::Controls<bilateral::Settings> controls;
  bilateral::gst::BaseStreaming* streaming;  // private; from start to stop
};

struct GstBilateralBaseFilterClass {
  GstVideoFilterClass parent_class;
  const bilateral::gst::PropertyList<bilateral::Settings>* properties;  // private

  // True if the output equals the input.
  bool (*is_identity)(const bilateral::Settings& settings, const bilateral::Format& format);
  // True if later frames depend on this one, so that it is processed even if it stays as it is.
  bool (*keeps_history)(const bilateral::Settings& settings);
  // May throw.
  std::unique_ptr<bilateral::gst::FrameProcessor> (*new_processor)(GstBilateralBaseFilter* self);
};

GType gst_bilateral_base_filter_get_type();
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GstBilateralBaseFilter, gst_object_unref)

// For each subclass's class_init. Also sets its set_property and get_property.
void gst_bilateral_base_filter_class_install_properties(
    GstBilateralBaseFilterClass* klass,
    const bilateral::gst::PropertyList<bilateral::Settings>& properties);

G_END_DECLS

#endif  // GST_BILATERAL_BASE_FILTER_H_
