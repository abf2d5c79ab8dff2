// Snappy's raw format. Nothing here allocates, or touches a byte outside its input and its output.
#pragma once

#include <span>
#include <string_view>

namespace nuniq::simd {

/// Returns false if the stream is damaged, or if its text does not have exactly that size.
bool decode_snappy(std::string_view packed, std::span<char> text);

}  // namespace nuniq::simd
