// Integers that are packed side by side, from the least significant bit. Nothing here allocates.
#pragma once

#include <string_view>

#include "simd/batch.hpp"

namespace nuniq::simd {

/// So many bytes after packed integers must be readable.
inline constexpr size_t kPackedPadding = 64;

/// Writes `groups` times eight integers of `width` bits, from 0 to 32.
void unpack_bits(const char* packed, size_t width, size_t groups, uint32_t* out);

/// Takes runs of Parquet's hybrid encoding off `bytes` for as long as each is whole, has a header
/// of one or two bytes, and fits in `count` integers. Returns how many it wrote.
size_t unpack_runs(std::string_view& bytes, size_t width, size_t count, uint32_t* out);

/// The greatest of the numbers plus `shift`, which may wrap around; 0 if there are none.
uint32_t greatest_of(std::span<const uint32_t> numbers, uint32_t shift);

/// Whether each number is below `count`, or at most one more than the greatest before it. The
/// numbers from `count` to the greatest are then all there. None may be `UINT32_MAX`.
bool rises_by_ones(std::span<const uint32_t> numbers, uint32_t count);

/// Writes the position of each byte that is not 0, and returns their number.
size_t list_flags(std::span<const uint8_t> flags, uint32_t* out);

/// Writes 0, and each later position at which the word or, if there are `ids`, the id is not that
/// of the position before. Returns their number. There is at least one word.
size_t list_changes(std::span<const uint64_t> words, const uint32_t* ids, uint32_t* out);

/// Writes `base + i` for each set bit i below `size`, and returns their number.
size_t list_bits(const uint64_t* bits, uint32_t size, uint32_t base, uint32_t* out);

/// So many bits are searched at a time by the next two.
inline constexpr uint32_t kBitWindow = 56;

/// The first set bit from `from` on. There must be one, and a readable word after it.
inline uint32_t next_bit(const uint64_t* bits, uint32_t from) {
  for (;; from += kBitWindow) {
    const uint64_t window =
        load<uint64_t>(reinterpret_cast<const char*>(bits) + from / 8) >> from % 8;
    if (window != 0) [[likely]]
      return from + static_cast<uint32_t>(std::countr_zero(window));
  }
}

/// The last set bit below `end`. There must be one.
inline uint32_t previous_bit(const uint64_t* bits, uint32_t end) {
  while (end < 64) {
    if ((bits[0] >> --end & 1) != 0) return end;
  }
  const uint64_t window = load<uint64_t>(reinterpret_cast<const char*>(bits) + end / 8 - 7)
                          << (8 - end % 8);
  if (window != 0) [[likely]]
    return end - 1 - static_cast<uint32_t>(std::countl_zero(window));
  for (end -= kBitWindow; (bits[(end - 1) / 64] >> (end - 1) % 64 & 1) == 0;) --end;
  return end - 1;
}

/// The integer of `width` bits, from 0 to 64, that begins at bit `first`.
inline uint64_t bits_at(const char* packed, uint64_t first, size_t width) {
  const char* at = packed + first / 8;
  uint64_t value = load<uint64_t>(at) >> first % 8;
  if (width + first % 8 > 64) value |= uint64_t{load<uint8_t>(at + 8)} << (64 - first % 8);
  return width == 64 ? value : value & ((uint64_t{1} << width) - 1);
}

}  // namespace nuniq::simd
