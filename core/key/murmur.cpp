#include "core/key/murmur.hpp"

#include <algorithm>
#include <bit>

#include "simd/batch.hpp"

namespace nuniq {
namespace {

using simd::load;

/// Takes up to 8 bytes off the text, as a little-endian word.
uint64_t take_word(std::string_view& text) {
  const char* at = text.data();
  const size_t size = std::min<size_t>(text.size(), 8);
  text.remove_prefix(size);
  if (size >= 4)
    return load<uint32_t>(at) | uint64_t{load<uint32_t>(at + size - 4)} << (8 * (size - 4));
  uint64_t word = 0;
  for (size_t i = 0; i < size; ++i) word |= uint64_t{load<uint8_t>(at + i)} << (8 * i);
  return word;
}

uint64_t finish(uint64_t x) {
  x = (x ^ x >> 33) * 0xff51afd7ed558ccdULL;
  x = (x ^ x >> 33) * 0xc4ceb9fe1a85ec53ULL;
  return x ^ x >> 33;
}

}  // namespace

uint64_t murmur64a(std::string_view key, uint64_t seed) {
  constexpr uint64_t kFactor = 0xc6a4a7935bd1e995ULL;
  const auto scramble = [](uint64_t x) { return (x ^ x >> 47) * kFactor; };
  uint64_t hash = seed ^ (key.size() * kFactor);
  while (key.size() >= 8) hash = (hash ^ scramble(take_word(key) * kFactor)) * kFactor;
  if (!key.empty()) hash = (hash ^ take_word(key)) * kFactor;
  hash = scramble(hash);
  return hash ^ hash >> 47;
}

std::array<uint64_t, 2> murmur3(std::string_view key, uint64_t seed) {
  constexpr uint64_t kFirst = 0x87c37b91114253d5ULL;
  constexpr uint64_t kSecond = 0x4cf5ad432745937fULL;
  const uint64_t size = key.size();
  uint64_t low = seed;
  uint64_t high = seed;
  // A short last block is padded with zeros, and is not stirred in.
  while (!key.empty()) {
    const bool whole = key.size() >= 16;
    low ^= std::rotl(take_word(key) * kFirst, 31) * kSecond;
    if (whole) low = (std::rotl(low, 27) + high) * 5 + 0x52dce729;
    high ^= std::rotl(take_word(key) * kSecond, 33) * kFirst;
    if (whole) high = (std::rotl(high, 31) + low) * 5 + 0x38495ab5;
  }
  low = (low ^ size) + (high ^ size);
  high = finish((high ^ size) + low);
  low = finish(low) + high;
  return {low, high + low};
}

}  // namespace nuniq
