// In the Poisson model, three independent streams feed each pair of registers: the keys only in a,
// those only in b, and those in both. A stream of x keys a register has no rank above k with
// probability exp(-x / 2^k). The three loads that make the observed pairs likeliest are found by
// expectation and maximisation, and the Fisher information gives their covariance.
#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <map>
#include <vector>

#include "core/estimate/interval.hpp"
#include "core/estimate/joint.hpp"

namespace nuniq::estimate {
namespace {

/// Only a, only b, both.
using Triple = std::array<double, 3>;
using Matrix = std::array<Triple, 3>;

/// The probability of a pair of ranks. The slope of its logarithm is `pull - push`.
struct Term {
  double probability = 1;
  Triple pull{};
  Triple push{};
};

Term term_of(int a, int b, const Triple& loads, int last_rank) {
  const auto above = [&](int rank) { return rank < last_rank ? std::ldexp(1, -rank) : 0; };
  const auto at = [&](int rank) { return std::ldexp(1, -std::min(rank, last_rank - 1)); };
  Term term;
  term.push = {above(a), above(b), above(std::min(a, b))};
  term.probability =
      std::exp(-(loads[0] * term.push[0] + loads[1] * term.push[1] + loads[2] * term.push[2]));
  if (a == b && a > 0) {
    // The shared stream reached this rank, or both of the others did.
    Triple hit{};
    for (size_t i = 0; i < 3; ++i) hit.at(i) = -std::expm1(-loads.at(i) * at(a));
    const double reached = hit[2] + (1 - hit[2]) * hit[0] * hit[1];
    const double scale = at(a) * (1 - hit[2]) / reached;
    term.probability *= reached;
    term.pull = {scale * (1 - hit[0]) * hit[1], scale * hit[0] * (1 - hit[1]),
                 scale * (1 - hit[0] * hit[1])};
    return term;
  }
  // The higher register owes its rank to its own stream, and the lower to its own or the shared
  // one.
  for (const size_t side : {0U, 1U}) {
    const int rank = side == 0 ? a : b;
    if (rank == 0) continue;
    const bool lower = rank == std::min(a, b);
    const double hit = -std::expm1(-(loads.at(side) + (lower ? loads[2] : 0)) * at(rank));
    term.probability *= hit;
    term.pull.at(side) = at(rank) * (1 - hit) / hit;
    if (lower) term.pull[2] = term.pull.at(side);
  }
  return term;
}

using PairCounts = std::map<std::pair<int, int>, double>;

Triple likeliest_loads(const PairCounts& pairs, double start, int last_rank) {
  constexpr int kMostSteps = 3000;
  Triple loads{start, start, start};
  for (int step = 0; step < kMostSteps; ++step) {
    Triple pull{};
    Triple push{};
    for (const auto& [ranks, count] : pairs) {
      const Term term = term_of(ranks.first, ranks.second, loads, last_rank);
      for (size_t i = 0; i < 3; ++i) {
        // What a rank pushes down exceeds what it pulls up by less than its own weight. Adding that
        // to both sides damps the step so that it always climbs.
        const double weight =
            std::ldexp(count, -std::max(1, i == 2 ? std::min(ranks.first, ranks.second)
                                                  : (i == 0 ? ranks.first : ranks.second)));
        pull.at(i) += count * term.pull.at(i) + weight;
        push.at(i) += count * term.push.at(i) + weight;
      }
    }
    double change = 0;
    for (size_t i = 0; i < 3; ++i) {
      const double next = std::max(loads.at(i) * pull.at(i) / push.at(i), 1e-30);
      change += std::abs(next - loads.at(i)) / std::sqrt(next);
      loads.at(i) = next;
    }
    if (change < 1e-7 * std::sqrt(loads[0] + loads[1] + loads[2])) break;
  }
  return loads;
}

Matrix inverse(const Matrix& m) {
  Matrix result{};
  for (size_t i = 0; i < 3; ++i) {
    for (size_t j = 0; j < 3; ++j) {
      const auto cell = [&](size_t row, size_t column) {
        return m.at((i + row) % 3).at((j + column) % 3);
      };
      result.at(j).at(i) = cell(1, 1) * cell(2, 2) - cell(1, 2) * cell(2, 1);
    }
  }
  const double determinant =
      m[0][0] * result[0][0] + m[0][1] * result[1][0] + m[0][2] * result[2][0];
  for (Triple& row : result) {
    for (double& value : row) value /= determinant;
  }
  return result;
}

/// Of the estimates of three counts, if these were the true ones.
Matrix covariance_at(const Triple& counts, double registers, int last_rank) {
  const Triple loads{counts[0] / registers, counts[1] / registers, counts[2] / registers};
  const int highest =
      std::min(last_rank, std::max(0, std::ilogb(loads[0] + loads[1] + loads[2])) + 16);
  Matrix information{};
  for (int a = 0; a <= highest; ++a) {
    for (int b = 0; b <= highest; ++b) {
      const Term term = term_of(a, b, loads, last_rank);
      for (size_t i = 0; i < 9; ++i) {
        information.at(i / 3).at(i % 3) += term.probability *
                                           (term.pull.at(i / 3) - term.push.at(i / 3)) *
                                           (term.pull.at(i % 3) - term.push.at(i % 3)) / registers;
      }
    }
  }
  Matrix covariance = inverse(information);
  // The model lets the counts themselves vary, which real ones do not.
  for (size_t i = 0; i < 3; ++i) covariance.at(i).at(i) -= counts.at(i);
  return covariance;
}

double deviation(const Matrix& covariance, const Triple& weights) {
  double variance = 0;
  for (size_t i = 0; i < 9; ++i)
    variance += weights.at(i / 3) * covariance.at(i / 3).at(i % 3) * weights.at(i % 3);
  return std::sqrt(std::max(variance, 0.0));
}

}  // namespace

Overlap from_register_pairs(std::span<const uint8_t> a, std::span<const uint8_t> b,
                            double confidence) {
  const auto registers = static_cast<double>(a.size());
  const int last_rank = 65 - std::countr_zero(a.size());
  std::vector<uint32_t> table(size_t{64} * 64);
  for (size_t i = 0; i < a.size(); ++i)
    ++table[size_t{64} * std::min<size_t>(a[i], static_cast<size_t>(last_rank)) +
            std::min<size_t>(b[i], static_cast<size_t>(last_rank))];
  PairCounts pairs;
  double rank_sum = 0;
  for (int i = 0; i < 64 * 64; ++i) {
    if (const double count = table[static_cast<size_t>(i)]; count > 0) {
      pairs[{i / 64, i % 64}] = count;
      rank_sum += count * std::max(i / 64, i % 64);
    }
  }
  Triple counts =
      likeliest_loads(pairs, (std::exp2(rank_sum / registers) - 1) / 6 + 1e-9, last_rank);
  for (double& count : counts) count *= registers / (1 + 1 / registers);

  // A part that shows in few registers is less certain the larger it is, and one that shows in none
  // may still exist. So the errors are those of counts at the top of their own intervals.
  const double z = z_for(confidence);
  const double total = counts[0] + counts[1] + counts[2];
  Triple high = counts;
  for (double& count : high) count += total / registers + 1;
  Matrix covariance{};
  for (int round = 0; round < 4; ++round) {
    covariance = covariance_at(high, registers, last_rank);
    for (size_t i = 0; i < 3; ++i)
      high.at(i) = counts.at(i) + z * std::sqrt(std::max(covariance.at(i).at(i), 1.0));
  }

  const auto sum = [&](const Triple& weights) -> Estimate {
    const double value = weights[0] * counts[0] + weights[1] * counts[1] + weights[2] * counts[2];
    const double margin = z * deviation(covariance, weights);
    return {.value = value,
            .lower = std::max(std::floor(value - margin), 0.0),
            .upper = std::ceil(value + margin)};
  };
  const double share = counts[2] / total;
  const double margin = z * deviation(covariance, {-share, -share, 1 - share}) / total;
  return {sum({1, 0, 1}),
          sum({0, 1, 1}),
          sum({1, 1, 1}),
          sum({0, 0, 1}),
          sum({1, 0, 0}),
          sum({0, 1, 0}),
          {.value = share,
           .lower = std::max(share - margin, 0.0),
           .upper = std::min(share + margin, 1.0)}};
}

}  // namespace nuniq::estimate
