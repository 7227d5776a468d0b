#include "gst/common/gstbilateralproperties.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <variant>
#include <vector>

namespace bilateral::gst {

namespace {

using Table = std::vector<double>;

template <typename Enum>
constexpr GEnumValue Choice(Enum value, const char* nick, const char* description) {
  return {static_cast<gint>(value), description, nick};
}

/**
 * GstBilateralMethod:
 *
 * The ways to compute the filter.
 *
 * Since: 0.1
 */
GType EnumType(Method) {
  const auto method = [](Method value, const char* description) {
    return Choice(value, MethodName(value), description);
  };
  static const GEnumValue kValues[] = {
      method(Method::kAuto, "The fastest way to reach the quality"),
      method(Method::kDirect, "Sum over the window; slows down as sigma-spatial grows"),
      method(Method::kLevels, "Interpolate between evenly spaced intensity levels"),
      method(Method::kFourier, "Fit the range kernel with cosines"),
      method(Method::kChebyshev, "Fit a Gaussian range kernel with a polynomial"),
      method(Method::kMultibox, "Local histograms over concentric boxes"),
      method(Method::kMovingSum, "Moving sums along x, y and intensity"),
      {}};
  static const GType type = g_enum_register_static("GstBilateralMethod", kValues);
  return type;
}

/**
 * GstBilateralQuality:
 *
 * How close the result is to the exact filter.
 *
 * Since: 0.1
 */
GType EnumType(Quality) {
  static constexpr GEnumValue kValues[] = {
      Choice(Quality::kFast, "fast", "At least 44 dB"),
      Choice(Quality::kNormal, "normal", "At least 50 dB, and no pixel more than 8 levels off"),
      Choice(Quality::kHigh, "high", "At least 56 dB"),
      {}};
  static const GType type = g_enum_register_static("GstBilateralQuality", kValues);
  return type;
}

/**
 * GstBilateralRangeKernel:
 *
 * How a weight falls with the difference in value.
 *
 * Since: 0.1
 */
GType EnumType(RangeShape) {
  static constexpr GEnumValue kValues[] = {
      Choice(RangeShape::kGaussian, "gaussian", "exp(-t*t/2) at t sigmas"),
      Choice(RangeShape::kExponential, "exponential", "exp(-t) at t sigmas"),
      Choice(RangeShape::kCustom, "custom", "The weights in range-table"),
      {}};
  static const GType type = g_enum_register_static("GstBilateralRangeKernel", kValues);
  return type;
}

/**
 * GstBilateralSpatialKernel:
 *
 * How a weight falls with the distance.
 *
 * Since: 0.1
 */
GType EnumType(SpatialShape) {
  static constexpr GEnumValue kValues[] = {
      Choice(SpatialShape::kGaussian, "gaussian", "exp(-t*t/2) at t sigmas"),
      Choice(SpatialShape::kBox, "box", "Equal weights in a square of radius sigma, rounded"),
      Choice(SpatialShape::kCustom, "custom", "The weights in spatial-table, by radius"),
      {}};
  static const GType type = g_enum_register_static("GstBilateralSpatialKernel", kValues);
  return type;
}

/**
 * GstBilateralRegions:
 *
 * Where a frame is filtered.
 *
 * Since: 0.2
 */
GType EnumType(Regions) {
  static constexpr GEnumValue kValues[] = {
      Choice(Regions::kAll, "all", "The whole frame"),
      Choice(Regions::kInside, "inside", "Only the regions"),
      Choice(Regions::kOutside, "outside", "All but the regions"),
      {}};
  static const GType type = g_enum_register_static("GstBilateralRegions", kValues);
  return type;
}

template <typename T>
GParamSpec* NewSpec(const Property& p, [[maybe_unused]] const T& initial) {
  const auto flags = static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS |
                                              GST_PARAM_MUTABLE_PLAYING | p.extra_flags);
  if constexpr (std::is_same_v<T, double>) {
    return g_param_spec_double(p.name, p.nick, p.blurb, p.minimum, p.maximum, initial, flags);
  } else if constexpr (std::is_same_v<T, int>) {
    const auto minimum = static_cast<int>(p.minimum);
    const auto maximum = static_cast<int>(p.maximum);
    return minimum < 0
               ? g_param_spec_int(p.name, p.nick, p.blurb, minimum, maximum, initial, flags)
               : g_param_spec_uint(p.name, p.nick, p.blurb, minimum, maximum, initial, flags);
  } else if constexpr (std::is_same_v<T, bool>) {
    return g_param_spec_boolean(p.name, p.nick, p.blurb, initial, flags);
  } else if constexpr (std::is_same_v<T, std::string>) {
    return g_param_spec_string(p.name, p.nick, p.blurb, "", flags);
  } else if constexpr (std::is_same_v<T, Table> || std::is_same_v<T, Rectangle>) {
    // With an element type, GObject would refuse the integers in a preset file's <1,0.5,0>.
    return gst_param_spec_array(p.name, p.nick, p.blurb, nullptr, flags);
  } else {
    const GType type = EnumType(initial);
    gst_type_mark_as_plugin_api(type, static_cast<GstPluginAPIFlags>(0));
    return g_param_spec_enum(p.name, p.nick, p.blurb, type, static_cast<gint>(initial), flags);
  }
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

Table TableFromArray(const GValue* array) {
  Table table = NumbersFromArray(array);
  if (const char* fault = table.empty() ? nullptr : TableFault(table)) {
    throw std::invalid_argument(fault);
  }
  return table;
}

Rectangle RectangleFromArray(const GValue* array) {
  const std::vector<double> n = NumbersFromArray(array);
  if (n.empty()) return {};
  const auto is_int = [](double v) { return v == std::floor(v) && std::abs(v) <= G_MAXINT; };
  if (n.size() != 4 || !std::all_of(n.begin(), n.end(), is_int)) {
    throw std::invalid_argument("a region is four whole numbers, <x,y,width,height>");
  }
  if (n[2] < 0 || n[3] < 0) throw std::invalid_argument("a width or height cannot be negative");
  return {static_cast<int>(n[0]), static_cast<int>(n[1]), static_cast<int>(n[2]),
          static_cast<int>(n[3])};
}

void AppendTable(const Table& table, GValue* array) {
  GValue weight = G_VALUE_INIT;
  g_value_init(&weight, G_TYPE_DOUBLE);
  for (const double entry : table) {
    g_value_set_double(&weight, entry);
    gst_value_array_append_value(array, &weight);
  }
}

void AppendRectangle(const Rectangle& r, GValue* array) {
  if (r.x == 0 && r.y == 0 && r.width == 0 && r.height == 0) return;
  GValue number = G_VALUE_INIT;
  g_value_init(&number, G_TYPE_INT);
  for (const int entry : {r.x, r.y, r.width, r.height}) {
    g_value_set_int(&number, entry);
    gst_value_array_append_value(array, &number);
  }
}

template <typename T>
void FromValue(const GValue* value, T& field) {
  if constexpr (std::is_same_v<T, double>) {
    field = g_value_get_double(value);
  } else if constexpr (std::is_same_v<T, int>) {
    field = G_VALUE_HOLDS_INT(value) ? g_value_get_int(value)
                                     : static_cast<int>(g_value_get_uint(value));
  } else if constexpr (std::is_same_v<T, bool>) {
    field = g_value_get_boolean(value);
  } else if constexpr (std::is_same_v<T, Table>) {
    field = TableFromArray(value);
  } else if constexpr (std::is_same_v<T, Rectangle>) {
    field = RectangleFromArray(value);
  } else if constexpr (std::is_same_v<T, std::string>) {
    const gchar* text = g_value_get_string(value);
    field = text != nullptr ? text : "";
  } else {
    field = static_cast<T>(g_value_get_enum(value));
  }
}

template <typename T>
void ToValue(const T& field, GValue* value) {
  if constexpr (std::is_same_v<T, double>) {
    g_value_set_double(value, field);
  } else if constexpr (std::is_same_v<T, int>) {
    G_VALUE_HOLDS_INT(value) ? g_value_set_int(value, field) : g_value_set_uint(value, field);
  } else if constexpr (std::is_same_v<T, bool>) {
    g_value_set_boolean(value, field);
  } else if constexpr (std::is_same_v<T, Table>) {
    AppendTable(field, value);
  } else if constexpr (std::is_same_v<T, Rectangle>) {
    AppendRectangle(field, value);
  } else if constexpr (std::is_same_v<T, std::string>) {
    g_value_set_string(value, field.c_str());
  } else {
    g_value_set_enum(value, static_cast<gint>(field));
  }
}

}  // namespace

void PropertyList::Install(GObjectClass* object_class, guint first_id) const {
  const Settings defaults;
  for (guint i = 0; i < count_; ++i) {
    const auto new_spec = [&](auto field) { return NewSpec(rows_[i], defaults.*field); };
    g_object_class_install_property(object_class, first_id + i,
                                    std::visit(new_spec, rows_[i].field));
  }
}

const char* PropertyList::Name(guint index) const { return rows_[index].name; }

guint PropertyList::Find(const char* name) const {
  guint index = 0;
  while (index < count_ && !g_str_equal(Name(index), name)) ++index;
  return index;
}

void PropertyList::Get(const Settings& settings, guint index, GValue* value) const {
  std::visit([&](auto field) { ToValue(settings.*field, value); }, rows_[index].field);
}

void PropertyList::Set(Settings& settings, guint index, const GValue* value) const {
  std::visit([&](auto field) { FromValue(value, settings.*field); }, rows_[index].field);
}

}  // namespace bilateral::gst
