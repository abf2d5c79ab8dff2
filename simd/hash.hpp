// XXH3 in batches, bit for bit as libxxhash gives it. Nothing here allocates.
#pragma once

#include <span>
#include <string_view>

#include "simd/batch.hpp"

namespace nuniq::simd {

enum class Order {
  any,    ///< Hashes are packed at the front of the output, in no stated order.
  input,  ///< Hash i belongs to key i; the entries of missing keys are left alone.
};

uint64_t hash_bytes(std::string_view key, uint64_t seed);

/// The hash of a word's 8 little-endian bytes.
uint64_t hash_word(uint64_t key, uint64_t seed);
void hash_words(std::span<const uint64_t> keys, uint64_t seed, uint64_t* out);

/// Writes only the hashes that have none of `bits` set, and returns their number. `out` has room
/// for one hash a key.
size_t hash_words_without(std::span<const uint64_t> keys, uint64_t seed, uint64_t bits,
                          uint64_t* out);

/// Key i is `lengths[i]` bytes from `text + starts[i]`. They all lie in one buffer of under 4 GiB
/// that begins at `text`, and its other bytes may be read. Returns how many are not missing. `out`
/// has room for one hash a key.
size_t hash_slices(const char* text, const uint32_t* starts, std::span<const uint32_t> lengths,
                   uint64_t seed, Order order, uint64_t* out);

void hash_views(std::span<const std::string_view> keys, uint64_t seed, Order order, uint64_t* out);

}  // namespace nuniq::simd
