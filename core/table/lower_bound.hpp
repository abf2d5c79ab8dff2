#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace nuniq::detail {

/// Whether the hashes are sure to have more than `count` different values of their top 25 bits. It
/// takes a third of the time that a set would, and can tell once there are about a tenth more.
inline bool surely_more_than(size_t count, std::span<const uint64_t> hashes,
                             std::span<const uint64_t> more_hashes = {}) {
  const auto bits = static_cast<int>(std::bit_width(4 * count + 63));
  if (hashes.size() + more_hashes.size() <= count + count / 16 || count >= size_t{1} << 22)
    return false;
  std::vector<uint64_t> seen((size_t{1} << bits) / 64);
  size_t found = 0;
  for (const std::span<const uint64_t> list : {hashes, more_hashes}) {
    for (const uint64_t hash : list) {
      const uint64_t bit = hash >> (64 - bits);
      found += ~seen[bit / 64] >> (bit % 64) & 1;
      seen[bit / 64] |= uint64_t{1} << (bit % 64);
      if (found > count) return true;
    }
  }
  return false;
}

}  // namespace nuniq::detail
