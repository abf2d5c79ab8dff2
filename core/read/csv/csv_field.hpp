// Reading one field of delimited text, once its extent is known.
#pragma once

#include <span>
#include <string_view>

namespace nuniq {

/// For a field that begins with a quote: the position of the one that closes it, or npos.
size_t closing_quote(std::string_view field);

/// Whether a field has nothing but blanks and quotes.
inline bool is_blank(std::string_view field) {
  return field.find_first_not_of(" \t\"") == std::string_view::npos;
}

/// As the second field of `a, "b"`.
inline bool is_spaced_quote(std::string_view field) {
  const size_t first = field.find_first_not_of(' ');
  return first > 0 && first != std::string_view::npos && field[first] == '"';
}

/// Whether something other than blanks follows the closing quote, as in `"Weird Al" Yankovic`.
bool has_text_after_quote(std::string_view field);

/// The value of a field that begins with a quote. Doubled quotes are undone in place, and the bytes
/// that this frees become spaces. A field with text after its closing quote is taken as it stands.
std::string_view unquote(std::span<char> field);

}  // namespace nuniq
