// Austin Appleby's hash functions, for the sketches of systems that use them.
#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace nuniq {

uint64_t murmur64a(std::string_view key, uint64_t seed);

/// MurmurHash3_x64_128.
std::array<uint64_t, 2> murmur3(std::string_view key, uint64_t seed);

}  // namespace nuniq
