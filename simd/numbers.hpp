// From numbers to the 64 bits that are their keys: a whole number is that integer, and any other is
// the bits of its double. Nothing here allocates.
#pragma once

#include "simd/batch.hpp"

namespace nuniq::simd {

/// Returns false, and leaves `out` undefined, if any number is 2^51 or more from zero.
bool key_words_of_doubles(std::span<const double> numbers, uint64_t* out);

/// The same for each of the integers divided by `divisor`, which is at least 1. It returns false if
/// any has over 15 digits. `out` may be where they lie.
bool key_words_of_decimals(std::span<const int64_t> integers, double divisor, uint64_t* out);

}  // namespace nuniq::simd
