#include <algorithm>
#include <cmath>

#include "core/estimate/interval.hpp"
#include "core/estimate/joint.hpp"

namespace nuniq::estimate {
namespace {

Estimate difference(const Estimate& from, const Estimate& less) {
  return {.value = from.value - less.value,
          .lower = from.lower - less.upper,
          .upper = from.upper - less.lower,
          .exact = from.exact && less.exact};
}

double ratio(double part, double whole) { return whole > 0 ? std::min(part / whole, 1.0) : 0; }

/// Puts a sketch's own estimate in place of the joint one if that is the narrower.
bool sharpen(Estimate& joint, const Estimate& own) {
  const bool narrower = own.upper - own.lower < (joint.upper - joint.lower) / 2;
  if (narrower) joint = own;
  return narrower;
}

void move_to(double value, Estimate& estimate) {
  estimate.exact = estimate.exact && value == estimate.value;
  estimate.value = value;
  estimate.lower = std::min(estimate.lower, value);
  estimate.upper = std::max(estimate.upper, value);
}

/// Derives the other parts from the two sizes and the intersection, so that they add up. The values
/// are made whole, or rounding for print would undo that.
Overlap adding_up(Overlap parts, double a, double b, double both) {
  a = std::round(a);
  b = std::round(b);
  both = std::clamp(std::round(both), 0.0, std::min(a, b));
  move_to(a, parts.a);
  move_to(b, parts.b);
  move_to(both, parts.intersection);
  move_to(a - both, parts.only_a);
  move_to(b - both, parts.only_b);
  move_to(a + b - both, parts.union_);
  move_to(ratio(both, parts.union_.value), parts.jaccard);
  // No part of a set is larger than the set, and the union is no smaller.
  for (const auto& [only, whole] :
       {std::pair{&parts.only_a, &parts.a}, {&parts.only_b, &parts.b}}) {
    only->upper = std::min(only->upper, whole->upper);
    parts.intersection.upper = std::min(parts.intersection.upper, whole->upper);
    if (whole->exact) parts.union_.lower = std::max(parts.union_.lower, whole->value);
  }
  return parts;
}

}  // namespace

Overlap with_own_estimates(Overlap parts, const Estimate& a, const Estimate& b) {
  const double share_of_a = ratio(parts.intersection.value, parts.a.value);
  const double share_of_b = ratio(parts.intersection.value, parts.b.value);
  const bool knows_a = sharpen(parts.a, a);
  const bool knows_b = sharpen(parts.b, b);
  // The joint estimate still says what share of a set is in the other.
  double both = parts.intersection.value;
  if (knows_b) both = share_of_b * b.value;
  if (knows_a && (!knows_b || a.value < b.value)) both = share_of_a * a.value;
  return adding_up(parts, knows_a ? a.value : parts.only_a.value + both,
                   knows_b ? b.value : parts.only_b.value + both, both);
}

// This interval and Jaccard's are Wilson's, with half a key added for the steps of a small count.
Estimate from_sampled(uint64_t sampled, double rate, double confidence) {
  const double z = z_for(confidence);
  const double spread = z * z * (1 - rate);
  const auto count = static_cast<double>(sampled);
  if (rate == 1) return exactly(count);
  const auto bound = [&](double side) {
    const double seen = std::max(count + side / 2, 0.0);
    return (seen + spread / 2 + side * std::sqrt(spread * (seen + spread / 4))) / rate;
  };
  return {.value = count / rate,
          .lower = std::max(std::floor(bound(-1)), count),
          .upper = std::ceil(bound(1))};
}

Overlap from_sample(uint64_t only_a, uint64_t only_b, uint64_t both, double rate,
                    double confidence) {
  const double z = z_for(confidence);
  const double spread = z * z * (1 - rate);
  const auto scaled = [&](uint64_t sampled) { return from_sampled(sampled, rate, confidence); };

  const auto all = static_cast<double>(only_a + only_b + both);
  Estimate jaccard = exactly(ratio(static_cast<double>(both), all));
  if (rate < 1) {
    const auto bound = [&](double side) {
      const double share = std::clamp(jaccard.value + side / (2 * all), 0.0, 1.0);
      return (all * share + spread / 2 +
              side * std::sqrt(spread * (all * share * (1 - share) + spread / 4))) /
             (all + spread);
    };
    jaccard = {.value = jaccard.value,
               .lower = std::clamp(bound(-1), 0.0, jaccard.value),
               .upper = std::clamp(bound(1), jaccard.value, 1.0)};
    if (all == 0) jaccard = {.upper = 1};
  }
  return {scaled(only_a + both),
          scaled(only_b + both),
          scaled(only_a + only_b + both),
          scaled(both),
          scaled(only_a),
          scaled(only_b),
          jaccard};
}

Overlap from_three_counts(const Estimate& a, const Estimate& b, const Estimate& either) {
  const auto bounded = [](Estimate part, double most_value, double most) {
    part.value = std::clamp(part.value, 0.0, most_value);
    part.lower = std::clamp(part.lower, 0.0, part.value);
    part.upper = std::clamp(part.upper, part.value, most);
    return part;
  };
  const Estimate only_a = bounded(difference(either, b), a.value, a.upper);
  const Estimate only_b = bounded(difference(either, a), b.value, b.upper);
  const Estimate both = bounded(difference(a, difference(either, b)), std::min(a.value, b.value),
                                std::min(a.upper, b.upper));
  const Estimate jaccard = {.value = ratio(both.value, either.value),
                            .lower = ratio(both.lower, either.upper),
                            .upper = ratio(both.upper, either.lower),
                            .exact = both.exact};
  return adding_up({a, b, either, both, only_a, only_b, jaccard}, a.value, b.value, both.value);
}

}  // namespace nuniq::estimate
