#include "tools/cli/escape.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <clocale>
#include <cwchar>

namespace nuniq::cli {
namespace {

struct Character {
  std::string_view bytes;
  uint32_t code;
  bool valid;
};

Character take_character(std::string_view& text) {
  constexpr std::array<uint32_t, 5> kSmallest{0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<uint8_t>(text.front());
  const auto size = static_cast<size_t>(std::countl_one(lead));
  Character character{text.substr(0, 1), lead, size == 0};
  if (size >= 2 && size <= 4 && size <= text.size()) {
    uint32_t code = lead & (0x7fU >> size);
    bool valid = true;
    for (const char c : text.substr(1, size - 1)) {
      valid = valid && (static_cast<uint8_t>(c) & 0xc0) == 0x80;
      code = code << 6 | (static_cast<uint8_t>(c) & 0x3fU);
    }
    if (valid && code >= kSmallest.at(size) && code <= 0x10ffff && code >> 11 != 0x1b)
      character = {text.substr(0, size), code, true};
  }
  text.remove_prefix(character.bytes.size());
  return character;
}

bool is_control(uint32_t code) {
  return code < 0x20 || (code >= 0x7f && code < 0xa0) || (code >= 0x2028 && code <= 0x202e) ||
         (code >= 0x2066 && code <= 0x2069);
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
    } else if (!next.valid || is_control(next.code)) {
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

std::string csv_field(std::string_view text) {
  const size_t first = text.find_first_not_of(" \n");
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
