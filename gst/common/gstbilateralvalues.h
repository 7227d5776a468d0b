// The types that a setting can have, as GParamSpecs and GValues.
#ifndef GST_BILATERAL_VALUES_H_
#define GST_BILATERAL_VALUES_H_

#include <gst/gst.h>

#include <string>
#include <type_traits>
#include <vector>

#include "core/settings.h"

namespace bilateral::gst {

using KernelTable = std::vector<double>;

struct PropertyInfo {
  const char* name;
  const char* nick;
  const char* blurb;
  double minimum;
  double maximum;
  int extra_flags;
};

// An int is unsigned if its minimum allows. Text, tables and rectangles are empty by default.
GParamSpec* NewSpec(const PropertyInfo& info, double initial);
GParamSpec* NewSpec(const PropertyInfo& info, int initial);
GParamSpec* NewSpec(const PropertyInfo& info, bool initial);
GParamSpec* NewSpec(const PropertyInfo& info, const std::string& initial);
GParamSpec* NewSpec(const PropertyInfo& info, const KernelTable& initial);
GParamSpec* NewSpec(const PropertyInfo& info, const Rectangle& initial);
GParamSpec* NewEnumSpec(const PropertyInfo& info, GType type, gint initial);

void ToValue(double field, GValue* value);
void ToValue(int field, GValue* value);
void ToValue(bool field, GValue* value);
void ToValue(const std::string& field, GValue* value);
void ToValue(const KernelTable& field, GValue* value);
void ToValue(const Rectangle& field, GValue* value);

template <typename Enum, typename = std::enable_if_t<std::is_enum_v<Enum>>>
void ToValue(Enum field, GValue* value) {
  g_value_set_enum(value, static_cast<gint>(field));
}

// A bad table or rectangle throws std::invalid_argument, which says why. GObject checks the rest.
void FromValue(const GValue* value, double& field);
void FromValue(const GValue* value, int& field);
void FromValue(const GValue* value, bool& field);
void FromValue(const GValue* value, std::string& field);
void FromValue(const GValue* value, KernelTable& field);
void FromValue(const GValue* value, Rectangle& field);

template <typename Enum, typename = std::enable_if_t<std::is_enum_v<Enum>>>
void FromValue(const GValue* value, Enum& field) {
  field = static_cast<Enum>(g_value_get_enum(value));
}

// One entry of the array that g_enum_register_static() takes.
template <typename Enum>
constexpr GEnumValue EnumValue(Enum value, const char* nick, const char* description) {
  return {static_cast<gint>(value), description, nick};
}

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_VALUES_H_
