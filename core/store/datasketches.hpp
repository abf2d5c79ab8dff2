// What is the same in every family of sketch of Apache DataSketches.
#pragma once

#include <cstdint>

namespace nuniq::datasketches {

inline constexpr uint64_t kSeed = 9001;

/// The bits of the preamble's byte of flags.
enum Flag : uint8_t { kBigEndian = 1, kReadOnly = 2, kEmpty = 4, kCompact = 8 };

}  // namespace nuniq::datasketches
