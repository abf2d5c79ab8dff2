// From hashes to register updates. Nothing here allocates.
#pragma once

#include <span>

#include "simd/batch.hpp"

namespace nuniq::simd {

/// An update is `index << kRankBits | rank`: the index is a hash's top `precision` bits, and the
/// rank is one more than the leading zeros of the rest.
inline constexpr int kRankBits = 6;
inline constexpr uint32_t kRankMask = (1U << kRankBits) - 1;
inline constexpr int kMaxIndexBits = 32 - kRankBits;

constexpr uint32_t update_of(uint64_t hash, int precision) {
  const uint64_t rest = hash << precision | uint64_t{1} << (precision - 1);
  return static_cast<uint32_t>(hash >> (64 - precision) << kRankBits) +
         static_cast<uint32_t>(std::countl_zero(rest)) + 1;
}

/// A hash that gives this update. At any lower precision it gives what the real hash would.
constexpr uint64_t hash_for(uint32_t update, int precision) {
  const int rest = 64 - precision;
  return uint64_t{update >> kRankBits} << rest | uint64_t{1} << rest >> (update & kRankMask);
}

/// A hash's rank is above `floor` when it has none of these bits.
constexpr uint64_t floor_bits(int precision, int floor) {
  return ~(~uint64_t{0} >> floor) >> precision;
}

/// Writes the updates of the hashes whose rank is above `floor`, and returns their number.
/// `floor` is at most 64 - `precision`.
size_t select_updates(std::span<const uint64_t> hashes, int precision, int floor, uint32_t* out);

/// Writes the hashes that are at most `limit`, and returns their number.
size_t select_at_most(std::span<const uint64_t> hashes, uint64_t limit, uint64_t* out);

}  // namespace nuniq::simd
