#include "core/estimate/occupancy.hpp"

#include <cmath>

#include "core/estimate/interval.hpp"

namespace nuniq::estimate {

Estimate from_tokens(uint64_t tokens, double confidence) {
  // Two, three or four keys share a token with probability 1/3, 1/7 and 1/15 once they share one of
  // the 2^26 indices. Inclusion and exclusion over those gives the keys lost.
  const auto observed = static_cast<double>(tokens);
  double count = observed;
  for (int step = 0; step < 5; ++step) {
    const double load = count * 0x1p-26;
    count = observed + (count - 1) * load * (1.0 / 6 - load * (1.0 / 42 - load / 360));
  }
  return with_collisions(observed, count, count - observed, confidence);
}

double bitmap_variance(double count, double bits) {
  const double load = count / bits;
  return bits * (std::expm1(load) - load);
}

Estimate from_bitmap(uint64_t set_bits, double bits, double confidence) {
  const auto observed = static_cast<double>(set_bits);
  // Below this bound a bitmap fills up with less than the chance that the confidence leaves.
  if (observed == bits)
    return saturated(std::fmax(bits, bits * std::log(bits / -std::log1p(-confidence))));
  const double count = -bits * std::log1p(-observed / bits);
  return with_collisions(observed, count, bitmap_variance(count, bits), confidence);
}

}  // namespace nuniq::estimate
