#pragma once

#include <cstddef>
#include <span>
#include <string_view>

namespace nuniq {

/// How far `convert_utf16` has come.
struct Utf16Progress {
  size_t read = 0;
  size_t written = 0;
};

/// Writes UTF-8, several times as fast as iconv does. It stops before a character that is cut short
/// or not valid, and when there may be no room for the next.
Utf16Progress convert_utf16(std::string_view bytes, bool is_big_endian, std::span<char> out);

}  // namespace nuniq
