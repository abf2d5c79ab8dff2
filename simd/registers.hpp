// Whole-array operations on registers. Nothing here allocates.
#pragma once

#include <span>

#include "simd/batch.hpp"

namespace nuniq::simd {

/// Raises each register that an update (see ranks.hpp) names to that update's rank.
void raise_registers(std::span<const uint32_t> updates, uint8_t* registers);

/// Register-wise max. `into` is as long as `from`.
void merge_max(std::span<const uint8_t> from, uint8_t* into);

/// Word-wise or. `into` is as long as `from`.
void merge_or(std::span<const uint64_t> from, uint64_t* into);

uint8_t smallest_register(std::span<const uint8_t> registers);

/// The bits that are set in every word.
uint64_t common_bits(std::span<const uint64_t> words);

uint64_t count_bits(std::span<const uint64_t> words);

/// Sets each of the 256 `counts` to the number of registers that have that value.
void register_histogram(std::span<const uint8_t> registers, uint32_t* counts);

}  // namespace nuniq::simd
