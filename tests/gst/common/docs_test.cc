// Keeps the manual in step with the elements, and gst-inspect useful by itself.
#include <fstream>
#include <set>
#include <sstream>

#include "tests/gst/support/element.h"
#include "tests/gst/support/main.h"

namespace bilateral::test {
namespace {

using Cells = std::vector<std::string>;
using Names = std::set<std::string>;

std::vector<std::string> Split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  std::istringstream stream(text);
  for (std::string part; std::getline(stream, part, separator);) parts.push_back(part);
  return parts;
}

// The table rows under these headings that start with a name in backticks.
std::vector<Cells> Rows(const Names& headings, const std::string& file = "properties.md") {
  std::ifstream page(SOURCE_DIR "/docs/" + file);
  std::vector<Cells> rows;
  bool inside = false;
  for (std::string line; std::getline(page, line);) {
    if (g_str_has_prefix(line.c_str(), "#")) inside = headings.count(line) == 1;
    if (inside && g_str_has_prefix(line.c_str(), "| `")) rows.push_back(Split(line.substr(1), '|'));
  }
  return rows;
}

// All that the first column has in backticks.
Names Documented(const Names& headings) {
  Names names;
  for (const Cells& row : Rows(headings)) {
    const std::vector<std::string> parts = Split(row[0], '`');
    for (size_t i = 1; i < parts.size(); i += 2) names.insert(parts[i]);
  }
  return names;
}

void ExpectSame(const Names& documented, const Names& real) {
  for (const std::string& name : real) {
    fail_unless(documented.count(name) == 1, "the page lacks %s", name.c_str());
  }
  for (const std::string& name : documented) {
    fail_unless(real.count(name) == 1, "the element lacks %s", name.c_str());
  }
}

template <typename Spec>
std::string Range(const Spec* spec) {
  std::ostringstream text;
  text << spec->minimum << " to " << spec->maximum;
  return text.str();
}

std::string Values(GParamSpec* spec) {
  if (G_IS_PARAM_SPEC_DOUBLE(spec)) return Range(G_PARAM_SPEC_DOUBLE(spec));
  if (G_IS_PARAM_SPEC_INT(spec)) return Range(G_PARAM_SPEC_INT(spec));
  if (G_IS_PARAM_SPEC_UINT(spec)) return Range(G_PARAM_SPEC_UINT(spec));
  if (G_IS_PARAM_SPEC_BOOLEAN(spec)) return "`true`, `false`";
  if (G_IS_PARAM_SPEC_STRING(spec)) return "text";
  if (g_str_equal(spec->name, "region")) return "`<x,y,width,height>`";
  if (!G_IS_PARAM_SPEC_ENUM(spec)) return "a table";
  std::string nicks;
  for (const GEnumValue* v = G_PARAM_SPEC_ENUM(spec)->enum_class->values; v->value_nick; ++v) {
    nicks += std::string(nicks.empty() ? "`" : ", `") + v->value_nick + "`";
  }
  return nicks;
}

struct Page {
  const char* element;
  const char* file;
  const char* heading;
};
constexpr Page kElements[] = {{"bilateral", "properties.md", "## bilateral"},
                              {"bilateraldenoise", "properties.md", "## bilateraldenoise"},
                              {"jointbilateral", "joint.md", "## Settings"}};

GST_START_TEST(test_properties) {
  const Element element(Parse(kElements[__i__].element));
  Names real;
  for (const auto& [name, value] : element.Properties()) {
    GParamSpec* spec =
        g_object_class_find_property(G_OBJECT_GET_CLASS(element.Get()), name.c_str());
    std::ostringstream row;
    row << " `" << name << "` | " << Values(spec) << " | `"
        << (spec->value_type == GST_TYPE_ARRAY ? "<>" : value) << "` ";
    real.insert(row.str());
  }
  Names documented;
  for (const Cells& row :
       Rows({kElements[__i__].heading, "## Both elements"}, kElements[__i__].file)) {
    documented.insert(row[0] + "|" + row[1] + "|" + row[2]);
  }
  ExpectSame(documented, real);
}
GST_END_TEST

GST_START_TEST(test_numbers_are_explained_to_gst_inspect) {
  const Element element(Parse(kElements[__i__].element));
  for (GParamSpec* spec : OwnProperties(element.Get())) {
    if (!g_ascii_isdigit(Values(spec).back())) continue;
    const char* blurb = g_param_spec_get_blurb(spec);
    const auto says = [blurb](const char* pattern) {
      return g_regex_match_simple(pattern, blurb, GRegexCompileFlags{}, GRegexMatchFlags{});
    };
    fail_unless(says("[0-9] to [0-9]|often [0-9]"), "%s names no useful values", spec->name);
    fail_unless(says("[(](0|-1) = "), "%s does not explain its lowest value", spec->name);
  }
}
GST_END_TEST

GST_START_TEST(test_stats) {
  g_autoptr(GstStructure) stats = nullptr;
  const std::string name = kElements[__i__].element;
  g_object_get(Element(Parse(name)).Get(), "stats", &stats, nullptr);
  Names real;
  for (int i = 0; i < gst_structure_n_fields(stats); ++i) {
    real.insert(gst_structure_nth_field_name(stats, i));
  }
  ExpectSame(Documented({"## Stats", "### Stats of " + name}), real);
}
GST_END_TEST

GST_START_TEST(test_presets) {
  g_auto(GStrv) names = gst_preset_get_preset_names(Element().Preset());
  ExpectSame(Documented({"## Presets"}), Names(names, names + g_strv_length(names)));
}
GST_END_TEST

GST_START_TEST(test_formats) {
  const Element element;
  g_autoptr(GstCaps) caps = gst_pad_peer_query_caps(element.Harness()->srcpad, nullptr);
  const GValue* formats = gst_structure_get_value(gst_caps_get_structure(caps, 0), "format");
  Names real;
  for (guint i = 0; i < gst_value_list_get_size(formats); ++i) {
    real.insert(g_value_get_string(gst_value_list_get_value(formats, i)));
  }
  ExpectSame(Documented({"## Formats"}), real);
  fail_unless(real == Names(FormatNames().begin(), FormatNames().end()), "a format has no tests");
}
GST_END_TEST

}  // namespace

void AddTests(TCase* tests) {
  tcase_add_loop_test(tests, test_properties, 0, G_N_ELEMENTS(kElements));
  tcase_add_loop_test(tests, test_numbers_are_explained_to_gst_inspect, 0, G_N_ELEMENTS(kElements));
  tcase_add_loop_test(tests, test_stats, 0, 2);
  tcase_add_test(tests, test_presets);
  tcase_add_test(tests, test_formats);
}

}  // namespace bilateral::test
