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

/// Puts a sketch's own estimate in place of the joint one where that is the narrower.
void sharpen(Estimate& joint, const Estimate& own) {
  if (own.upper - own.lower < (joint.upper - joint.lower) / 2) joint = own;
}

}  // namespace

Overlap with_own_estimates(Overlap parts, const Estimate& a, const Estimate& b) {
  sharpen(parts.a, a);
  sharpen(parts.b, b);
  // No part of a set is larger than the set.
  for (const auto& [part, whole] : {std::pair{&parts.intersection, &parts.a},
                                    {&parts.intersection, &parts.b},
                                    {&parts.only_a, &parts.a},
                                    {&parts.only_b, &parts.b}}) {
    part->value = std::min(part->value, whole->value);
    part->lower = std::min(part->lower, part->value);
    part->upper = std::max(std::min(part->upper, whole->upper), part->value);
  }
  // Nor is the union smaller than either.
  Estimate& either = parts.union_;
  either.value = std::max({either.value, parts.a.value, parts.b.value});
  for (const Estimate& side : {parts.a, parts.b})
    either.lower = std::max(either.lower, side.exact ? side.value : 0);
  either.upper = std::max(either.upper, std::ceil(either.value));
  return parts;
}

// Both kinds of interval are Wilson's, with half a key added for the steps of a small count.
Overlap from_sample(uint64_t only_a, uint64_t only_b, uint64_t both, double rate,
                    double confidence) {
  const double z = z_for(confidence);
  const double spread = z * z * (1 - rate);
  const auto scaled = [&](uint64_t sampled) -> Estimate {
    const auto count = static_cast<double>(sampled);
    if (rate == 1) return exactly(count);
    const auto bound = [&](double side) {
      const double seen = std::max(count + side / 2, 0.0);
      return (seen + spread / 2 + side * std::sqrt(spread * (seen + spread / 4))) / rate;
    };
    return {.value = count / rate,
            .lower = std::max(std::floor(bound(-1)), count),
            .upper = std::ceil(bound(1))};
  };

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
  Overlap parts{.a = a,
                .b = b,
                .union_ = either,
                .intersection = {},
                .only_a = {},
                .only_b = {},
                .jaccard = {}};
  const auto bounded = [](Estimate part, double most_value, double most) {
    part.value = std::clamp(part.value, 0.0, most_value);
    part.lower = std::clamp(part.lower, 0.0, part.value);
    part.upper = std::clamp(part.upper, part.value, most);
    return part;
  };
  parts.only_a = bounded(difference(either, b), a.value, a.upper);
  parts.only_b = bounded(difference(either, a), b.value, b.upper);
  parts.intersection = bounded(difference(a, difference(either, b)), std::min(a.value, b.value),
                               std::min(a.upper, b.upper));
  parts.jaccard = {.value = ratio(parts.intersection.value, either.value),
                   .lower = ratio(parts.intersection.lower, either.upper),
                   .upper = ratio(parts.intersection.upper, either.lower),
                   .exact = parts.intersection.exact};
  return parts;
}

}  // namespace nuniq::estimate
