#include "core/estimate/lanes.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <numeric>

#include "core/estimate/interval.hpp"

namespace nuniq::estimate {
namespace {

constexpr size_t kTabled = 256;

/// 2^E(n), where E(n) is the expected position of the first zero after n keys. If i > 0 of them
/// have rank 1, the position is one more than for the other n - i.
const std::array<double, kTabled + 1>& expected_powers() {
  static const auto kPowers = [] {
    std::array<double, kTabled + 1> expected{};
    for (size_t n = 1; n <= kTabled; ++n) {
      double chance = std::ldexp(1, -static_cast<int>(n));
      for (size_t i = 1; i <= n; ++i) {
        chance *= static_cast<double>(n - i + 1) / static_cast<double>(i);
        expected.at(n) += chance * (1 + expected.at(n - i));
      }
    }
    for (double& value : expected) value = std::exp2(value);
    return expected;
  }();
  return kPowers;
}

/// The count at which this mean is expected. 2^mean / phi is only its limit, and too high by 29% at
/// no keys and 83% at one.
double count_for(double mean) {
  const auto& powers = expected_powers();
  const double power = std::exp2(mean);
  if (power >= powers.back()) return kTabled + (power - powers.back()) / kPhi;
  const auto* above = std::upper_bound(powers.begin(), powers.end(), power);
  return static_cast<double>(above - powers.begin()) - (*above - power) / (*above - *(above - 1));
}

Estimate first_zero(std::span<const uint64_t> bitmaps, double confidence) {
  // Knowing that a lane has b bits, and so that there are b keys or more, is not used beyond b = 1:
  // as a floor it would bias small counts upwards.
  int most_bits = 0;
  for (const uint64_t bitmap : bitmaps) most_bits = std::max(most_bits, std::popcount(bitmap));
  if (most_bits == 0) return exactly(0);
  const auto lanes = static_cast<double>(bitmaps.size());
  // Two keys have the same rank in a lane one time in three.
  if (most_bits == 1 && std::pow(3, -lanes) < 1 - confidence)
    return {.value = 1, .lower = 1, .upper = 1};
  const double count = count_for(mean_first_zero(bitmaps)) / (1 + 0.31 / lanes);
  return with_relative_error(count, kFirstZeroError / std::sqrt(lanes), confidence, 1);
}

double mean(std::span<const double> values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

template <class Summary>
std::vector<double> per_group(std::span<const double> values, size_t size, const Summary& summary) {
  if (size == 0) size = static_cast<size_t>(std::lround(std::sqrt(values.size())));
  std::vector<double> summaries;
  for (size_t first = 0; first < values.size(); first += size) {
    summaries.push_back(summary(values.subspan(first, std::min(size, values.size() - first))));
  }
  return summaries;
}

}  // namespace

double mean_first_zero(std::span<const uint64_t> bitmaps) {
  uint64_t sum = 0;
  for (const uint64_t bitmap : bitmaps) sum += static_cast<uint64_t>(std::countr_one(bitmap));
  return static_cast<double>(sum) / static_cast<double>(bitmaps.size());
}

Estimate from_lanes(std::span<const uint64_t> bitmaps, const EstimateOptions& options) {
  const Estimate sound = first_zero(bitmaps, options.confidence);
  if (options.estimator == Estimator::standard || sound.exact) return sound;
  std::vector<double> powers;  // 2^(longest run of zeros) in each lane.
  for (const uint64_t bitmap : bitmaps)
    powers.push_back(static_cast<double>(std::bit_floor(bitmap)));
  const auto combine =
      options.estimator == Estimator::median_of_means ? median_of_means : mean_of_medians;
  Estimate textbook = with_interval_of(combine(powers, options.group_size), sound);
  textbook.note =
      "this textbook estimator is biased and does not converge to the count; the standard one does";
  return textbook;
}

double median(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  return (values[(values.size() - 1) / 2] + values[values.size() / 2]) / 2;
}

double median_of_means(std::span<const double> values, size_t group_size) {
  return median(per_group(values, group_size, mean));
}

double mean_of_medians(std::span<const double> values, size_t group_size) {
  return mean(per_group(values, group_size, [](std::span<const double> group) {
    return median({group.begin(), group.end()});
  }));
}

}  // namespace nuniq::estimate
