// Flajolet-Martin lanes, each a hash function of its own. Nothing here allocates.
#pragma once

#include <span>

#include "simd/batch.hpp"

namespace nuniq::simd {

/// The odd constant of a lane: the output of SplitMix64 at that position.
constexpr uint64_t lane_multiplier(uint64_t lane) {
  uint64_t x = (lane + 1) * 0x9e3779b97f4a7c15ULL;
  x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9ULL;
  x = (x ^ (x >> 27)) * 0x94d049bb133111ebULL;
  return (x ^ (x >> 31)) | 1;
}

/// The bit that a hash sets in a lane: bit r - 1 for rank r. One multiplication is enough of a
/// remix, because the hash is already uniform and only the product's top bits are used.
constexpr uint64_t lane_bit(uint64_t hash, uint64_t multiplier) {
  return uint64_t{1} << std::countl_zero(hash * multiplier | 1);
}

/// Gives every hash to every lane. `bitmaps` begins at lane `first_lane`.
void update_lanes(std::span<const uint64_t> hashes, size_t first_lane, std::span<uint64_t> bitmaps);

}  // namespace nuniq::simd
