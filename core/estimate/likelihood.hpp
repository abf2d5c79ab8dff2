// The Poisson model of a register: with x keys on average, rank r has been seen with probability
// 1 - exp(-x / 2^r), independently of the other ranks. The last rank is as likely as the one
// before. See Ertl, "UltraLogLog" (arXiv 2308.16862).
#pragma once

#include <array>
#include <cstdint>

#include <nuniq/estimate.hpp>

namespace nuniq::estimate {

/// How many registers are known to have seen, and known not to have seen, each rank from 1 to 64.
struct RankCounts {
  std::array<uint64_t, 65> seen{};
  std::array<uint64_t, 65> unseen{};
};

/// How many ranks below its largest a register remembers.
inline constexpr int kHllDepth = 0;
inline constexpr int kUllDepth = 2;
inline constexpr int kPcsaDepth = 64;

/// The relative standard error of an efficient estimator at a count, from the Fisher information.
/// It rises with the count to 1.04, 0.76 and 0.65 over sqrt(m) at the three depths.
double efficient_error(double count, int precision, int depth);

Estimate maximum_likelihood(const RankCounts& counts, int precision, int depth, double confidence);

}  // namespace nuniq::estimate
