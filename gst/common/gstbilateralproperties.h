// Ties GObject properties to the fields of a settings struct, with one table row for each.
#ifndef GST_BILATERAL_PROPERTIES_H_
#define GST_BILATERAL_PROPERTIES_H_

#include <gst/gst.h>

#include <type_traits>

#include "core/filter.h"
#include "gst/common/gstbilateralvalues.h"

namespace bilateral::gst {

// Names a field in a table row, as kField<&Settings::amount>. An enum also needs the function that
// returns its GType, as in kField<&Settings::quality, QualityType>.
template <auto kMember, GType (*kEnumType)()>
struct FieldTag {};
template <auto kMember, GType (*kEnumType)() = nullptr>
constexpr FieldTag<kMember, kEnumType> kField{};

// Reads and writes one field of S, or of a base of S.
template <typename S>
struct Field {
  template <auto kMember, GType (*kEnumType)()>
  constexpr Field(FieldTag<kMember, kEnumType>) noexcept
      : new_spec([](const PropertyInfo& info, const S& defaults) {
          if constexpr (std::is_enum_v<std::decay_t<decltype(defaults.*kMember)>>) {
            return NewEnumSpec(info, kEnumType(), static_cast<gint>(defaults.*kMember));
          } else {
            return NewSpec(info, defaults.*kMember);
          }
        }),
        get([](const S& settings, GValue* value) { ToValue(settings.*kMember, value); }),
        set([](S& settings, const GValue* value) { FromValue(value, settings.*kMember); }) {}

  GParamSpec* (*new_spec)(const PropertyInfo& info, const S& defaults);
  void (*get)(const S& settings, GValue* value);
  void (*set)(S& settings, const GValue* value);
};

// A property can change while playing, unless `extra_flags` has GST_PARAM_MUTABLE_READY.
template <typename S>
struct Property {
  const char* name;
  const char* nick;
  const char* blurb;
  Field<S> field;
  double minimum = 0;
  double maximum = 0;
  int extra_flags = 0;
};

// The read-only property "stats".
struct StatsProperty {
  const char* blurb;
  GstStructure* (*new_structure)(const Stats& stats);
};

// All the properties of one element, whose settings are an S. An `index` counts rows from 0.
template <typename S>
class PropertyList {
 public:
  // The defaults are those of S, unless `defaults` returns others.
  template <guint kCount>
  constexpr PropertyList(const Property<S> (&rows)[kCount], StatsProperty stats,
                         S (*defaults)() = nullptr) noexcept
      : rows_(rows), count_(kCount), stats_(stats), defaults_(defaults) {}

  guint Count() const { return count_; }
  const char* Name(guint index) const { return rows_[index].name; }
  // Count() if there is none of that name.
  guint Find(const char* name) const {
    guint index = 0;
    while (index < count_ && !g_str_equal(Name(index), name)) ++index;
    return index;
  }

  S Defaults() const { return defaults_ != nullptr ? defaults_() : S(); }
  const StatsProperty& ForStats() const { return stats_; }

  GParamSpec* NewSpec(guint index) const {
    const Property<S>& row = rows_[index];
    return row.field.new_spec(
        {row.name, row.nick, row.blurb, row.minimum, row.maximum, row.extra_flags}, Defaults());
  }
  void Get(const S& settings, guint index, GValue* value) const {
    rows_[index].field.get(settings, value);
  }
  // Throws as FromValue() does.
  void Set(S& settings, guint index, const GValue* value) const {
    rows_[index].field.set(settings, value);
  }

 private:
  const Property<S>* rows_;
  guint count_;
  StatsProperty stats_;
  S (*defaults_)();
};

}  // namespace bilateral::gst

#endif  // GST_BILATERAL_PROPERTIES_H_
