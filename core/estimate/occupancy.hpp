// Estimators that count occupied cells and add the keys that collided.
#pragma once

#include <cstdint>

#include <nuniq/estimate.hpp>

namespace nuniq::estimate {

/// From the number of distinct tokens of a sparse sketch, which is at most 2^22.
Estimate from_tokens(uint64_t tokens, double confidence);

/// Linear Counting (Whang, Vander-Zanden and Taylor, 1990).
Estimate from_bitmap(uint64_t set_bits, double bits, double confidence);

/// The variance of Linear Counting at a count.
double bitmap_variance(double count, double bits);

}  // namespace nuniq::estimate
