// The properties that stand for fields of Settings.
#ifndef GST_BILATERAL_PROPERTIES_H_
#define GST_BILATERAL_PROPERTIES_H_

#include <gst/gst.h>

#include <variant>

#include "core/settings.h"

namespace bilateral::gst {

struct Property {
  const char* name;
  const char* nick;
  const char* blurb;
  std::variant<double Settings::*, int Settings::*, bool Settings::*,
               std::vector<double> Settings::*, Method Settings::*, Quality Settings::*,
               RangeShape Settings::*, SpatialShape Settings::*, Regions Settings::*,
               Rectangle Settings::*, std::string Settings::*>
      field;
  double minimum = 0;
  double maximum = 0;
  int extra_flags = 0;
};

// Those of one element. An `index` counts from 0.
class PropertyList {
 public:
  constexpr PropertyList(const Property* rows, guint count) noexcept : rows_(rows), count_(count) {}

  // Their ids run from `first_id` upwards, in the order of their indices.
  void Install(GObjectClass* object_class, guint first_id) const;

  guint Count() const { return count_; }
  const char* Name(guint index) const;
  // Count() if there is none of that name.
  guint Find(const char* name) const;

  void Get(const Settings& settings, guint index, GValue* value) const;
  // Throws std::invalid_argument, which says why, for a bad table or rectangle. GObject checks all
  // other values.
  void Set(Settings& settings, guint index, const GValue* value) const;

 private:
  const Property* rows_;
  guint count_;
};

extern const PropertyList kBilateralProperties;
extern const PropertyList kJointBilateralProperties;

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_PROPERTIES_H_
