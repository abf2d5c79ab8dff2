#pragma once

#include <cstdint>

namespace nuniq::datasketches {

/// The bits of the preamble's byte of flags that are the same in every family of sketch.
enum Flag : uint8_t { kBigEndian = 1, kReadOnly = 2, kEmpty = 4, kCompact = 8 };

}  // namespace nuniq::datasketches
