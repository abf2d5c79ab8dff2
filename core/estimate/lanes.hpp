// Estimators over bitmaps of ranks, after Flajolet and Martin (1985).
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include <nuniq/estimate.hpp>

namespace nuniq::estimate {

inline constexpr double kPhi = 0.77351;
inline constexpr double kFirstZeroError = 0.78;

double mean_first_zero(std::span<const uint64_t> bitmaps);

/// For lanes that have each seen every key.
Estimate from_lanes(std::span<const uint64_t> bitmaps, const EstimateOptions& options);

double median(std::vector<double> values);

/// Groups are consecutive, and the last may be short. A `group_size` of 0 takes about the square
/// root of the number of values.
double median_of_means(std::span<const double> values, size_t group_size);
double mean_of_medians(std::span<const double> values, size_t group_size);

}  // namespace nuniq::estimate
