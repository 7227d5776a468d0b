#include "gst/bilateral/gstbilateralpresetfile.h"

#include <glib/gstdio.h>

#include <cstring>
#include <utility>

namespace bilateral::gst {
namespace {

// A preset file starts with a byte-order mark or in ASCII, whose zero bytes show a wide encoding.
const char* WideEncodingOf(const gchar* bytes, gsize size) {
  if (size < 4) return nullptr;
  if (bytes[2] == 0 && bytes[3] == 0) return "UTF-32LE";
  if (bytes[0] == 0 && bytes[1] == 0) return "UTF-32BE";
  if (bytes[1] == 0 || g_str_has_prefix(bytes, "\xff\xfe")) return "UTF-16LE";
  if (bytes[0] == 0 || g_str_has_prefix(bytes, "\xfe\xff")) return "UTF-16BE";
  return nullptr;
}

// True if the bytes hold a heading or a key with one byte for each character.
bool HasNarrowText(const gchar* bytes, gsize size) {
  for (const gchar* at = bytes; at < bytes + size; at += std::strlen(at) + 1) {
    if (g_regex_match_simple(R"([a-z]{4} *=|\[[a-z]+\])", at,
                             static_cast<GRegexCompileFlags>(G_REGEX_RAW | G_REGEX_CASELESS),
                             GRegexMatchFlags{})) {
      return true;
    }
  }
  return false;
}

// Null-terminated, with one byte for each ASCII character. nullptr if the bytes are not text in one
// encoding.
gchar* Decode(const gchar* bytes, gsize size) {
  g_autofree gchar* text = nullptr;
  if (const char* encoding = WideEncodingOf(bytes, size)) {
    if (HasNarrowText(bytes, size)) return nullptr;
    text = g_convert(bytes, static_cast<gssize>(size), "UTF-8", encoding, nullptr, &size, nullptr);
  } else {
    text = g_strdup(bytes);
  }
  return text != nullptr && std::strlen(text) == size ? std::exchange(text, nullptr) : nullptr;
}

// What is ASCII in any mix of encodings. Settings need no more.
gchar* AsciiOf(const gchar* bytes, gsize size) {
  GString* text = g_string_new(nullptr);
  for (gsize i = 0; i < size; ++i) {
    if (g_ascii_isprint(bytes[i]) || g_ascii_isspace(bytes[i])) g_string_append_c(text, bytes[i]);
  }
  return g_string_free(text, FALSE);
}

// Sets `error` if any part is lost, and still returns the rest, if there is any.
gchar* ReadText(const gchar* path, GError** error) {
  g_autofree gchar* bytes = nullptr;
  gsize size = 0;
  if (!g_file_get_contents(path, &bytes, &size, error)) return nullptr;
  if (gchar* text = Decode(bytes, size)) return text;
  g_set_error_literal(error, G_CONVERT_ERROR, G_CONVERT_ERROR_ILLEGAL_SEQUENCE,
                      "it has NUL bytes or mixed encodings; save it again as UTF-8");
  return AsciiOf(bytes, size);
}

bool Matches(const gchar* pattern, const gchar* text) {
  return g_regex_match_simple(pattern, text, GRegexCompileFlags{}, GRegexMatchFlags{});
}

// UTF-8 with plain spaces and none at the ends. Any line that is not UTF-8 is taken for Latin-1.
gchar* CleanLine(const gchar* line) {
  constexpr gunichar kByteOrderMark = 0xfeff;
  constexpr gunichar kZeroWidthSpace = 0x200b;
  constexpr gunichar kDosEndOfFile = 0x1a;
  const bool utf8 = g_utf8_validate(line, -1, nullptr);
  GString* clean = g_string_new(nullptr);
  for (const gchar* at = line; *at != 0; at = utf8 ? g_utf8_next_char(at) : at + 1) {
    const gunichar c = utf8 ? g_utf8_get_char(at) : static_cast<guchar>(*at);
    if (c == kByteOrderMark || c == kZeroWidthSpace || c == kDosEndOfFile) continue;
    g_string_append_unichar(clean, g_unichar_isspace(c) ? ' ' : c);
  }
  return g_strstrip(g_string_free(clean, FALSE));
}

// Appends a clean line in the form that GKeyFile reads. False if it has none.
bool AppendLine(gchar* line, bool& in_group, GString* text) {
  if (line[0] == 0 || line[0] == '#' || line[0] == ';') {
    g_string_append_printf(text, "%s%s\n", line[0] == ';' ? "#" : "", line);
    return true;
  }
  if (line[0] == '[') {
    // The keys below a damaged heading must not join the preset above it.
    in_group = Matches(R"(^\[ *[^][ [:cntrl:]][^][[:cntrl:]]*\] *([#;].*)?$)", line);
    if (!in_group) return false;
    *std::strchr(line, ']') = 0;
    g_string_append_printf(text, "[%s]\n", g_strstrip(line + 1));
    return true;
  }
  if (!in_group || !Matches("^[^][=[:cntrl:]]+=", line)) return false;
  gchar* value = std::strchr(line, '=');
  *value++ = 0;
  g_autofree gchar* key =
      line[0] == '_' ? g_strdup(line) : g_strdelimit(g_ascii_strdown(line, -1), "_", '-');
  g_string_append_printf(text, "%s=%s\n", g_strstrip(key), g_strstrip(value));
  return true;
}

// Without a comment at its end, or quotes around it.
gchar* BareValue(const gchar* text) {
  g_auto(GStrv) parts =
      g_regex_split_simple(" +[#;]", text, GRegexCompileFlags{}, GRegexMatchFlags{});
  const gchar* value = parts[0] != nullptr ? parts[0] : "";
  const bool quoted = Matches(R"(^(".*"|'.*')$)", value);
  return quoted ? g_strndup(value + 1, std::strlen(value) - 2) : g_strdup(value);
}

// GStreamer's parser writes into its text.
bool Deserialize(const gchar* text, GValue* value) {
  g_autofree gchar* scratch = g_strdup(text);
  return gst_value_deserialize(value, scratch);
}

// The file at the end of a chain of symbolic links, which need not exist.
gchar* FollowLinks(const gchar* path) {
  constexpr int kMostLinks = 40;  // as Linux follows
  gchar* target = g_strdup(path);
  for (int i = 0; i < kMostLinks; ++i) {
    g_autofree gchar* link = g_file_read_link(target, nullptr);
    if (link == nullptr) break;
    g_autofree gchar* folder = g_path_get_dirname(target);
    g_free(target);
    target = g_path_is_absolute(link) ? g_strdup(link) : g_build_filename(folder, link, nullptr);
  }
  return target;
}

}  // namespace

GKeyFile* ReadPresetFile(const gchar* path, GPtrArray* faults, GError** loss) {
  GKeyFile* file = g_key_file_new();
  if (!g_file_test(path, G_FILE_TEST_EXISTS)) return file;
  const auto add_fault = [faults](gchar* fault) {
    faults != nullptr ? g_ptr_array_add(faults, fault) : g_free(fault);
  };

  g_autoptr(GError) error = nullptr;
  if (g_autofree gchar* raw = ReadText(path, &error)) {
    g_auto(GStrv) lines = g_regex_split_simple("\r*\n|\r", raw, G_REGEX_RAW, GRegexMatchFlags{});
    g_autoptr(GString) text = g_string_new(nullptr);
    bool in_group = false;
    for (int i = 0; lines[i] != nullptr; ++i) {
      g_autofree gchar* line = CleanLine(lines[i]);
      if (AppendLine(line, in_group, text)) continue;
      g_string_append_printf(text, "# %s\n", line);
      add_fault(
          g_strdup_printf("%s: ignoring line %d, \"%s\": expected a [name], then key=value lines",
                          path, i + 1, line));
    }
    g_strchomp(text->str);
    g_key_file_load_from_data(file, text->str, -1, G_KEY_FILE_KEEP_COMMENTS,
                              error == nullptr ? &error : nullptr);
  }
  if (error != nullptr) {
    g_prefix_error(&error, "%s cannot be read whole: ", path);
    add_fault(g_strdup(error->message));
    g_propagate_error(loss, std::exchange(error, nullptr));
  }
  return file;
}

bool WritePresetFile(const gchar* path, GKeyFile* file, GError** error) {
  g_autofree gchar* folder = g_path_get_dirname(path);
  g_mkdir_with_parents(folder, 0755);
  g_autofree gchar* target = FollowLinks(path);
  g_autofree gchar* backup = g_strconcat(path, ".bak", nullptr);

  GStatBuf before;
  const bool existed = g_stat(target, &before) == 0;
  if (existed) {
    g_autofree gchar* bytes = nullptr;
    gsize size = 0;
    if (!g_file_get_contents(target, &bytes, &size, error) ||
        !g_file_set_contents(backup, bytes, static_cast<gssize>(size), error)) {
      return false;
    }
    g_chmod(backup, before.st_mode);
  }
  if (!g_key_file_save_to_file(file, target, error)) return false;
  if (existed) g_chmod(target, before.st_mode);
  return true;
}

bool ParsePresetValue(GParamSpec* pspec, const gchar* text, GValue* value) {
  g_value_init(value, pspec->value_type);
  const bool is_text = G_VALUE_HOLDS_STRING(value);
  if (is_text && text[0] == '"' && Deserialize(text, value)) return true;

  g_autofree gchar* bare = BareValue(text);
  if (is_text) {
    g_value_set_string(value, bare);
    return true;
  }
  g_autofree gchar* lower = g_ascii_strdown(bare, -1);
  if (G_VALUE_HOLDS_ENUM(value)) g_strdelimit(lower, "_ ", '-');
  // GStreamer saves an enum's nick, and also reads its description.
  const bool read = *bare != 0 && (Deserialize(lower, value) ||
                                   (G_VALUE_HOLDS_ENUM(value) && Deserialize(bare, value)));
  return read && !g_param_value_validate(pspec, value);
}

}  // namespace bilateral::gst
