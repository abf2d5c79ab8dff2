#include "core/read/json/json_text.hpp"

#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "simd/json_shape.hpp"

namespace nuniq {
namespace {

char32_t take_code_unit(std::string_view& text) {
  uint32_t unit = 0;
  const std::string_view digits = text.substr(2, 4);
  std::from_chars(digits.begin(), digits.end(), unit, 16);
  text.remove_prefix(2 + digits.size());
  return unit;
}

}  // namespace

size_t any_json_word_length(const char* text) {
  size_t length = simd::json_number_length(text);
  for (const std::string_view word : {"true", "false", "null", "NaN", "Infinity", "-Infinity"}) {
    if (length > 0) break;
    if (std::string_view(text, word.size()) == word) length = word.size();
  }
  const char next = text[length];
  return next == ',' || next == '}' || next == ']' || is_json_space(next) ? length : 0;
}

bool append_unescaped(std::string_view text, std::string& out) {
  constexpr std::string_view kLetters = "bfnrt";
  for (size_t at = 0; (at = text.find('\\')) != std::string_view::npos && at + 1 < text.size();) {
    out += text.substr(0, at);
    text.remove_prefix(at);
    if (text[1] != 'u') {
      const size_t letter = kLetters.find(text[1]);
      out += letter == std::string_view::npos ? text[1] : "\b\f\n\r\t"[letter];
      text.remove_prefix(2);
      continue;
    }
    char32_t code = take_code_unit(text);
    if (code >> 11 == 0x1b) {
      const char32_t low = text.starts_with("\\u") ? take_code_unit(text) : 0;
      if (code >> 10 != 0x36 || low >> 10 != 0x37) return false;
      code = 0x10000 + ((code & 0x3ff) << 10 | (low & 0x3ff));
    }
    append_character(code, out);
  }
  out += text;
  return true;
}

}  // namespace nuniq
