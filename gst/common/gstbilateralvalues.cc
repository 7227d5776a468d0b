#include "gst/common/gstbilateralvalues.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace bilateral::gst {
namespace {

GParamFlags FlagsOf(const PropertyInfo& info) {
  const bool fixed_while_playing = (info.extra_flags & GST_PARAM_MUTABLE_READY) != 0;
  return static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | info.extra_flags |
                                  (fixed_while_playing ? 0 : GST_PARAM_MUTABLE_PLAYING));
}

// With an element type, GObject would refuse the integers in a preset file's <1,0.5,0>.
GParamSpec* NewArraySpec(const PropertyInfo& info) {
  return gst_param_spec_array(info.name, info.nick, info.blurb, nullptr, FlagsOf(info));
}

std::vector<double> NumbersFromArray(const GValue* array) {
  std::vector<double> numbers(gst_value_array_get_size(array));
  for (guint i = 0; i < numbers.size(); ++i) {
    GValue number = G_VALUE_INIT;
    g_value_init(&number, G_TYPE_DOUBLE);
    if (!g_value_transform(gst_value_array_get_value(array, i), &number)) {
      throw std::invalid_argument("every entry must be a number");
    }
    numbers[i] = g_value_get_double(&number);
  }
  return numbers;
}

}  // namespace

GParamSpec* NewSpec(const PropertyInfo& info, double initial) {
  return g_param_spec_double(info.name, info.nick, info.blurb, info.minimum, info.maximum, initial,
                             FlagsOf(info));
}

GParamSpec* NewSpec(const PropertyInfo& info, int initial) {
  const auto minimum = static_cast<int>(info.minimum);
  const auto maximum = static_cast<int>(info.maximum);
  const GParamFlags flags = FlagsOf(info);
  return minimum < 0
             ? g_param_spec_int(info.name, info.nick, info.blurb, minimum, maximum, initial, flags)
             : g_param_spec_uint(info.name, info.nick, info.blurb, minimum, maximum, initial,
                                 flags);
}

GParamSpec* NewSpec(const PropertyInfo& info, bool initial) {
  return g_param_spec_boolean(info.name, info.nick, info.blurb, initial, FlagsOf(info));
}

GParamSpec* NewSpec(const PropertyInfo& info, const std::string&) {
  return g_param_spec_string(info.name, info.nick, info.blurb, "", FlagsOf(info));
}

GParamSpec* NewSpec(const PropertyInfo& info, const KernelTable&) { return NewArraySpec(info); }

GParamSpec* NewSpec(const PropertyInfo& info, const Rectangle&) { return NewArraySpec(info); }

GParamSpec* NewEnumSpec(const PropertyInfo& info, GType type, gint initial) {
  gst_type_mark_as_plugin_api(type, static_cast<GstPluginAPIFlags>(0));
  return g_param_spec_enum(info.name, info.nick, info.blurb, type, initial, FlagsOf(info));
}

void ToValue(double field, GValue* value) { g_value_set_double(value, field); }

void ToValue(int field, GValue* value) {
  G_VALUE_HOLDS_INT(value) ? g_value_set_int(value, field) : g_value_set_uint(value, field);
}

void ToValue(bool field, GValue* value) { g_value_set_boolean(value, field); }

void ToValue(const std::string& field, GValue* value) { g_value_set_string(value, field.c_str()); }

void ToValue(const KernelTable& field, GValue* value) {
  GValue weight = G_VALUE_INIT;
  g_value_init(&weight, G_TYPE_DOUBLE);
  for (const double entry : field) {
    g_value_set_double(&weight, entry);
    gst_value_array_append_value(value, &weight);
  }
}

void ToValue(const Rectangle& field, GValue* value) {
  if (field.x == 0 && field.y == 0 && field.width == 0 && field.height == 0) return;
  GValue number = G_VALUE_INIT;
  g_value_init(&number, G_TYPE_INT);
  for (const int entry : {field.x, field.y, field.width, field.height}) {
    g_value_set_int(&number, entry);
    gst_value_array_append_value(value, &number);
  }
}

void FromValue(const GValue* value, double& field) { field = g_value_get_double(value); }

void FromValue(const GValue* value, int& field) {
  field =
      G_VALUE_HOLDS_INT(value) ? g_value_get_int(value) : static_cast<int>(g_value_get_uint(value));
}

void FromValue(const GValue* value, bool& field) { field = g_value_get_boolean(value); }

void FromValue(const GValue* value, std::string& field) {
  const gchar* text = g_value_get_string(value);
  field = text != nullptr ? text : "";
}

void FromValue(const GValue* value, KernelTable& field) {
  KernelTable table = NumbersFromArray(value);
  if (const char* fault = table.empty() ? nullptr : TableFault(table)) {
    throw std::invalid_argument(fault);
  }
  field = std::move(table);
}

void FromValue(const GValue* value, Rectangle& field) {
  std::vector<double> n = NumbersFromArray(value);
  if (n.empty()) n = {0, 0, 0, 0};
  const auto is_int = [](double v) { return v == std::floor(v) && std::abs(v) <= G_MAXINT; };
  if (n.size() != 4 || !std::all_of(n.begin(), n.end(), is_int)) {
    throw std::invalid_argument("a region is four whole numbers, <x,y,width,height>");
  }
  if (n[2] < 0 || n[3] < 0) throw std::invalid_argument("a width or height cannot be negative");
  field = {static_cast<int>(n[0]), static_cast<int>(n[1]), static_cast<int>(n[2]),
           static_cast<int>(n[3])};
}

}  // namespace bilateral::gst
