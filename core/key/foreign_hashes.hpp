// The hash functions of other systems' sketches.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace nuniq {

/// Austin Appleby's MurmurHash64A.
uint64_t murmur64a(std::string_view key, uint64_t seed);

/// His MurmurHash3_x64_128.
std::array<uint64_t, 2> murmur3(std::string_view key, uint64_t seed);

/// Geoff Pike's Fingerprint2011, the hash of BigQuery's sketches.
uint64_t fingerprint2011(std::string_view key);

}  // namespace nuniq
