// An element's properties: keeps their values, and hands them to the streaming thread.
#ifndef GST_BILATERAL_CONTROLS_H_
#define GST_BILATERAL_CONTROLS_H_

#include <gst/gst.h>

#include <new>

#include "gst/common/gstbilateraldebug.h"
#include "gst/common/gstbilateralproperties.h"
#include "gst/common/gstbilateralreporter.h"
#include "gst/common/gstbilateralsettings.h"

namespace bilateral::gst {

// S is the element's settings struct. Thread-safe, and lives as long as its element.
template <typename S>
class Controls : public Reporter {
 public:
  static void InstallProperties(GObjectClass* object_class, const PropertyList<S>& properties) {
    for (guint i = 0; i < properties.Count(); ++i) {
      g_object_class_install_property(object_class, PROP_FIRST_SETTING + i, properties.NewSpec(i));
    }
    const auto flags = static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);
    g_object_class_install_property(
        object_class, PROP_STATS,
        g_param_spec_boxed("stats", "Statistics", properties.ForStats().blurb, GST_TYPE_STRUCTURE,
                           flags));
  }

  Controls(GstElement* element, const PropertyList<S>& properties)
      : Reporter(element), properties_(properties), settings_(properties.Defaults()) {}

  SharedSettings<S>& Shared() { return settings_; }

  void SetProperty(guint id, const GValue* value, GParamSpec* pspec) {
    const guint index = id - PROP_FIRST_SETTING;
    if (index >= properties_.Count()) {
      G_OBJECT_WARN_INVALID_PROPERTY_ID(Element(), id, pspec);
      return;
    }
    try {
      settings_.Change([&](S& settings) { properties_.Set(settings, index, value); });
    } catch (const std::bad_alloc&) {
      GST_ELEMENT_ERROR(Element(), RESOURCE, FAILED, ("Not enough memory to set %s.", pspec->name),
                        (nullptr));
    } catch (const std::exception& error) {
      Warn("Ignoring the new %s: %s.", pspec->name, error.what());
    }
  }

  void GetProperty(guint id, GValue* value, GParamSpec* pspec) {
    const guint index = id - PROP_FIRST_SETTING;
    if (id == PROP_STATS) {
      g_value_take_boxed(value, properties_.ForStats().new_structure(LastStats()));
    } else if (index < properties_.Count()) {
      properties_.Get(*settings_.Latest(), index, value);
    } else {
      G_OBJECT_WARN_INVALID_PROPERTY_ID(Element(), id, pspec);
    }
  }

  // Brings controlled properties to the buffer's time first.
  typename SharedSettings<S>::Snapshot SettingsFor(const GstSegment& segment, GstBuffer* buffer) {
    if (segment.format == GST_FORMAT_TIME) {
      const GstClockTime time =
          gst_segment_to_stream_time(&segment, GST_FORMAT_TIME, GST_BUFFER_PTS(buffer));
      if (GST_CLOCK_TIME_IS_VALID(time)) gst_object_sync_values(GST_OBJECT(Element()), time);
    }
    return settings_.ForNextFrame();
  }

 private:
  enum { PROP_0, PROP_STATS, PROP_FIRST_SETTING };

  const PropertyList<S>& properties_;
  SharedSettings<S> settings_;
};

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_CONTROLS_H_
