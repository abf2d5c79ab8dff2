#include "tools/cli/escape.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <clocale>
#include <cwchar>

#include "core/base/unicode.hpp"

namespace nuniq::cli {
namespace {

bool is_control(uint32_t code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
         (code >= 0x2066 && code <= 0x2069);
}

/// A terminal shows these as nothing, or as a plain space.
bool is_invisible(uint32_t code) {
  return code == 0xa0 || code == 0xad || (code >= 0x2000 && code <= 0x200b) || code == 0x200e ||
         code == 0x200f || code == 0x202f || (code >= 0x205f && code <= 0x2064) || code == 0xfeff;
}

/// Whether JSON's spelling of a byte would be taken to begin at a U+FFFD that this text follows.
bool continues_as_byte(std::string_view rest) {
  return rest.size() >= 3 && rest[0] == 'x' &&
         rest.substr(1, 2).find_first_not_of("0123456789ABCDEF") == std::string_view::npos;
}

bool is_plain(std::string_view text) {
  uint8_t odd = 0;  // No early end, so that the loop is vectorised.
  for (const char c : text) odd |= c < ' ' || c > '~' || c == '"' || c == '\\' ? 1 : 0;
  return odd == 0;
}

/// The letter of an escape such as \n, or 0.
char escape_letter(uint32_t code) {
  const size_t position = code < 0x20 ? std::string_view("\t\n\r").find(static_cast<char>(code))
                                      : std::string_view::npos;
  return position == std::string_view::npos ? '\0' : "tnr"[position];
}

size_t width_of(uint32_t code) {
  if (code < 0x7f) return 1;
  // wcwidth knows these only in a UTF-8 locale, which the user's may not be.
  [[maybe_unused]] static const char* const kLocale = std::setlocale(LC_CTYPE, "C.UTF-8");
  const int width = wcwidth(static_cast<wchar_t>(code));
  return width < 0 ? 1 : static_cast<size_t>(width);
}

}  // namespace

std::string json_string(std::string_view text) {
  std::string out = "\"";
  if (is_plain(text)) return out.append(text) + '"';
  while (!text.empty()) {
    const Character next = take_character(text);
    if (const char letter = escape_letter(next.code)) {
      out += {'\\', letter};
    } else if (!next.valid || (next.code == 0xfffd && continues_as_byte(text))) {
      for (const char byte : next.bytes)
        out += fmt::format("\\ufffdx{:02X}", static_cast<uint8_t>(byte));
    } else if (is_control(next.code)) {
      out += fmt::format("\\u{:04x}", next.code);
    } else {
      out.append(next.code == '"' || next.code == '\\' ? "\\" : "").append(next.bytes);
    }
  }
  return out + '"';
}

std::string printable(std::string_view text, bool reversible) {
  if (is_plain(text)) return std::string(text);
  std::string out;
  while (!text.empty()) {
    const Character next = take_character(text);
    if (const char letter = escape_letter(next.code)) {
      out += {'\\', letter};
    } else if (!next.valid || is_control(next.code)) {
      out += next.bytes.size() == 1 ? fmt::format("\\x{:02x}", next.code)
                                    : fmt::format("\\u{:04x}", next.code);
    } else {
      out.append(reversible && next.code == '\\' ? "\\" : "").append(next.bytes);
    }
  }
  return out;
}

std::string tsv_field(std::string_view text) {
  if (text.empty()) return R"("")";
  std::string shown = printable(text);
  // A reader would drop a byte order mark, and some look for a quote after spaces.
  if (shown.starts_with(kByteOrderMark)) shown.replace(0, kByteOrderMark.size(), "\\ufeff");
  const size_t first = shown.find_first_not_of(' ');
  if (first == std::string::npos || shown[first] != '"') return shown;
  std::string out;
  for (const char c : shown) out.append(c == '"' ? "\\" : "").push_back(c);
  return out;
}

std::string terminal_label(const std::optional<std::string>& label) {
  constexpr std::string_view kMissingLabel = "(missing)";
  if (!label) return std::string(kMissingLabel);
  const std::string field = tsv_field(*label);
  std::string out;
  for (std::string_view rest = field; !rest.empty();) {
    const Character next = take_character(rest);
    out += is_invisible(next.code) ? fmt::format("\\u{:04x}", next.code) : std::string(next.bytes);
  }
  return out == kMissingLabel || trimmed(out).size() != out.size() ? '"' + out + '"' : out;
}

std::string csv_field(std::string_view text) {
  const size_t first = text.find_first_not_of(" \n", text.find_first_not_of('\''));
  const bool formula = first != std::string_view::npos &&
                       std::string_view("=+-@\t\r").find(text[first]) != std::string_view::npos;
  std::string out = formula ? "'" : "";
  if (!text.empty() && text.find_first_of(",;\t\"\r\n") == std::string_view::npos)
    return out.append(text);
  for (const char c : text) out.append(c == '"' ? 2 : 1, c);
  return '"' + out + '"';
}

size_t display_width(std::string_view text) {
  size_t width = 0;
  while (!text.empty()) width += width_of(take_character(text).code);
  return width;
}

std::string shortened(std::string_view text, size_t width) {
  if (display_width(text) <= width) return std::string(text);
  std::string out;
  for (size_t used = 1;;) {
    const Character next = take_character(text);
    used += width_of(next.code);
    if (used > width) return out + "…";
    out += next.bytes;
  }
}

}  // namespace nuniq::cli
