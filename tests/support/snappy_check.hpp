#pragma once

#include <snappy-c.h>

#include <algorithm>
#include <span>
#include <string>

#include "simd/snappy.hpp"

namespace nuniq::test {

/// Whether our decoder, given `text` to write to, takes or refuses the stream as Google's does.
inline bool decodes_as_libsnappy(std::string_view packed, std::span<char> text) {
  std::string wanted(text.size(), '\0');
  size_t size = wanted.size();
  const bool is_valid =
      snappy_uncompress(packed.data(), packed.size(), wanted.data(), &size) == SNAPPY_OK &&
      size == wanted.size();
  if (simd::decode_snappy(packed, text)) return is_valid && std::ranges::equal(text, wanted);
  // The library takes a literal of 2^32 bytes for one of none.
  return !is_valid || packed.find("\xfc\xff\xff\xff\xff") != std::string_view::npos;
}

}  // namespace nuniq::test
