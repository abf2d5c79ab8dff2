// Reading JSON lines that have the shape of one that is known to be valid. Nothing here allocates.
//
// A shape is a line with its scalar values cut out. A line that has the same text between values,
// and a valid scalar for each, is valid too and has the same paths, so it needs no parser.
#pragma once

#include <span>
#include <string_view>

#include "simd/batch.hpp"

namespace nuniq::simd {

/// The text before a value, or the text that ends the line with its line feed.
struct JsonPiece {
  const char* text;  ///< Readable to the next multiple of 8 bytes.
  uint32_t size;
  bool keep_value;
};

struct JsonValue {
  uint32_t start;
  uint32_t length;  ///< `kMissing` for null. A string is without its quotes.
};

/// Matches lines from `at` for as long as they fit the shape and begin before `stop`. Writes where
/// each ends and its kept values, moves `at` past them, and returns their number. A kept string
/// with an escape does not fit. `text` is UTF-8, and has 64 bytes more after its last line feed.
size_t match_json_lines(const char* text, uint32_t& at, uint32_t stop,
                        std::span<const JsonPiece> shape, uint32_t* ends, JsonValue* values);

/// The length of the escape that begins at a backslash, or 0 if there is none. Six bytes must be
/// readable.
inline size_t json_escape_length(const char* backslash) {
  if (std::string_view("\"\\/bfnrt").find(backslash[1]) != std::string_view::npos) return 2;
  return backslash[1] == 'u' &&
                 std::string_view(backslash + 2, 4).find_first_not_of("0123456789abcdefABCDEF") ==
                     std::string_view::npos
             ? 6
             : 0;
}

/// The length of the JSON number that `text` begins with, or 0. A byte of another sort must follow
/// it.
inline size_t json_number_length(const char* text) {
  const char* at = text;
  const auto take_digits = [&at] {
    const char* first = at;
    while (*at >= '0' && *at <= '9') ++at;
    return at > first;
  };
  if (*at == '-') ++at;
  if (*at == '0') {
    ++at;
  } else if (!take_digits()) {
    return 0;
  }
  if (*at == '.' && (++at, !take_digits())) return 0;
  if (*at == 'e' || *at == 'E') {
    at += at[1] == '+' || at[1] == '-' ? 2 : 1;
    if (!take_digits()) return 0;
  }
  return static_cast<size_t>(at - text);
}

}  // namespace nuniq::simd
