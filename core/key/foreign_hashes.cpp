#include "core/key/foreign_hashes.hpp"

#include <algorithm>
#include <bit>
#include <utility>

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

// The rest of these helpers are those of Fingerprint2011.
constexpr uint64_t kPrime0 = 0xa5b85c5e198ed849;
constexpr uint64_t kPrime1 = 0x8d58ac26afe12e47;
constexpr uint64_t kPrime2 = 0xc47b6e9e3a970ed3;
constexpr uint64_t kPrime3 = 0xc6a4a7935bd1e995;

/// The word that is `i` words from `origin`. `i` may be negative.
uint64_t word_at(const char* origin, int i) { return simd::load<uint64_t>(origin + 8 * i); }

uint64_t spread(uint64_t x) { return x ^ x >> 47; }

uint64_t pair_to_word(uint64_t high, uint64_t low) {
  return spread((high ^ spread((low ^ high) * kPrime3)) * kPrime3) * kPrime3;
}

/// What a stretch of 32 bytes comes to.
struct Digest {
  uint64_t sum;
  uint64_t turned;
};

Digest digest_of_medium(uint64_t start, const char* middle, uint64_t last) {
  const uint64_t second = start + word_at(middle, 0);
  const uint64_t third = second + word_at(middle, 1);
  return {third + last, std::rotr(start + last, 52) + std::rotr(start, 37) + std::rotr(second, 7) +
                            std::rotr(third, 31)};
}

Digest digest_of_long(const char* stretch, uint64_t first_seed, uint64_t second_seed) {
  const uint64_t start = first_seed + word_at(stretch, 0);
  const uint64_t third = start + word_at(stretch, 1) + word_at(stretch, 2);
  const uint64_t last = word_at(stretch, 3);
  return {third + last, std::rotr(second_seed + start + last, 51) + std::rotr(third, 23) + start};
}

/// For 33 to 64 bytes.
uint64_t hash_of_medium(const char* begin, const char* end) {
  const auto size = static_cast<uint64_t>(end - begin);
  const Digest front = digest_of_medium(word_at(begin, 0) + (size + word_at(end, -2)) * kPrime0,
                                        begin + 8, word_at(begin, 3));
  const Digest back =
      digest_of_medium(word_at(begin, 2) + word_at(end, -4), end - 24, word_at(end, -1));
  const uint64_t both =
      spread((front.sum + back.turned) * kPrime2 + (back.sum + front.turned) * kPrime0);
  return spread(both * kPrime0 + front.turned) * kPrime2;
}

/// The last 64 bytes seed the state. Then come all blocks of 64 that end before the key does.
uint64_t hash_of_long(const char* begin, const char* end) {
  const auto size = static_cast<uint64_t>(end - begin);
  const uint64_t seed = word_at(end, -2) ^ kPrime1;
  Digest front = digest_of_long(end - 64, size, seed);
  Digest back = digest_of_long(end - 32, size * kPrime1, kPrime0);
  uint64_t resting = (word_at(end, -7) ^ kPrime0) + spread(front.turned) * kPrime1;
  uint64_t working = std::rotr(resting + word_at(begin, 0), 39) * kPrime1;
  uint64_t steady = std::rotr(seed, 33) * kPrime1;
  for (const char* block = begin; end - block > 64; block += 64) {
    const uint64_t worked =
        std::rotr(working + steady + front.sum + word_at(block, 2), 37) * kPrime1 ^ back.turned;
    steady = std::rotr(steady + front.turned + word_at(block, 6), 42) * kPrime1 ^ front.sum;
    working = std::rotr(std::exchange(resting, worked) ^ back.sum, 33);
    front = digest_of_long(block, front.turned * kPrime1, worked + back.sum);
    back = digest_of_long(block + 32, working + back.turned, steady);
  }
  return pair_to_word(pair_to_word(front.sum, back.sum) + spread(steady) * kPrime1 + resting,
                      pair_to_word(front.turned, back.turned) + working);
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

uint64_t fingerprint2011(std::string_view key) {
  const char* begin = key.data();
  const char* end = begin + key.size();
  const uint64_t body = key.size() <= 32
                            ? murmur64a(key, kPrime0 ^ kPrime1 ^ kPrime2)
                            : (key.size() <= 64 ? hash_of_medium : hash_of_long)(begin, end);
  const uint64_t hash = pair_to_word(body + (key.size() > 8 ? word_at(end, -1) : kPrime0),
                                     key.size() >= 8 ? word_at(begin, 0) : kPrime0);
  return hash <= 1 ? hash - 2 : hash;  // Google keeps 0 and 1 for other uses.
}

}  // namespace nuniq
