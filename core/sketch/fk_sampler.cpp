#include <algorithm>
#include <array>
#include <bit>
#include <cmath>

#include <nuniq/detail/flat_set.hpp>
#include <nuniq/moments.hpp>

#include "core/base/wide.hpp"
#include "core/estimate/interval.hpp"
#include "core/estimate/lanes.hpp"
#include "core/sketch/moment_order.hpp"
#include "simd/hash.hpp"
#include "simd/probe.hpp"

namespace nuniq {
namespace {

constexpr uint32_t kNone = UINT32_MAX;
constexpr int kSlotsPerFilterWord = 3;  // As a power of two.

uint64_t high_product(uint64_t a, uint64_t b) { return static_cast<uint64_t>(Wide{a} * b >> 64); }

/// How many trials fail before one succeeds, each with chance 2^-shift: the largest g for which
/// (1 - 2^-shift)^g is above a uniform number, found a bit at a time in integer arithmetic.
uint64_t failures_before_success(int shift, uint64_t uniform) {
  if (shift == 0) return 0;
  std::array<uint64_t, 64> powers;
  powers[0] = 0 - (uint64_t{1} << (64 - shift));
  size_t top = 0;
  for (; top < 62 && powers[top] > uniform; ++top)
    powers[top + 1] = high_product(powers[top], powers[top]);
  uint64_t failures = 0;
  for (uint64_t chance = UINT64_MAX; top-- > 0;) {
    const uint64_t lower = high_product(chance, powers[top]);
    failures = 2 * failures + (lower > uniform ? 1 : 0);
    chance = lower > uniform ? lower : chance;
  }
  return failures;
}

}  // namespace

FkSampler::FkSampler(size_t variables, uint64_t seed)
    : KeyConsumer(seed),
      capacity_(variables),
      multiplier_(detail::fresh_multiplier()),
      random_state_(simd::hash_word(seed, 0)) {
  if (variables < 1 || variables > kMaxVariables) {
    throw UsageError(concat("`variables` must be from 1 to ", kMaxVariables, ", not ", variables));
  }
  rebuild_index();
}

uint64_t FkSampler::random() { return simd::hash_word(random_state_++, 0); }

size_t FkSampler::home_of(uint64_t hash) const {
  return simd::home_bucket(hash, multiplier_, index_bits_);
}

size_t FkSampler::slot_of(uint64_t hash) const {
  size_t slot = home_of(hash);
  while (index_[slot].hash != hash && index_[slot].count != 0)
    slot = (slot + 1) & (index_.size() - 1);
  return slot;
}

void FkSampler::mark(uint64_t hash) {
  filter_[home_of(hash) >> kSlotsPerFilterWord] |= simd::filter_bits(hash, multiplier_);
}

// A key stays in the index after its last variable is replaced. Rebuilding drops those.
void FkSampler::rebuild_index() {
  std::vector<Tally> live(variables_.size());
  for (size_t i = 0; i < live.size(); ++i) live[i] = index_[slot_of(variables_[i].hash)];
  index_bits_ = static_cast<int>(
      std::bit_width(2 * std::max(std::min(4 * indexed_, capacity_), 4 * kBlock) - 1));
  index_.assign(size_t{1} << index_bits_, {});
  filter_.assign(index_.size() >> kSlotsPerFilterWord, 0);
  indexed_ = 0;
  for (const Tally& tally : live) {
    Tally& slot = index_[slot_of(tally.hash)];
    indexed_ += slot.count == 0 ? 1 : 0;
    slot = tally;
    mark(tally.hash);
  }
}

void FkSampler::absorb_keys(const KeyBatch& keys) {
  std::array<uint64_t, kBlock> hashes;
  absorb_hashes({hashes.data(), keys.hash_in_order(seed(), hashes.data())});
}

void FkSampler::absorb_hashes(std::span<const uint64_t> hashes) {
  if (4 * (indexed_ + hashes.size()) > 3 * index_.size()) rebuild_index();

  // Most records are neither candidates nor of a sampled key, and the filter drops those with no
  // branch. A key that is sampled within this block must pass too, so candidates are marked first.
  std::array<uint32_t, kBlock> replaced;
  std::fill_n(replaced.begin(), hashes.size(), kNone);
  while (next_candidate_ <= records_ + hashes.size()) {
    const size_t i = next_candidate_ - records_ - 1;
    replaced[i] = draw_variable();
    if (replaced[i] != kNone) mark(hashes[i]);
    if (replaced[i] < variables_.size()) __builtin_prefetch(&variables_[replaced[i]], 1);
  }

  std::array<uint32_t, kBlock> passed;
  const size_t count = simd::select_marked(hashes, filter_.data(), multiplier_,
                                           index_bits_ - kSlotsPerFilterWord, passed.data());
  for (size_t i = 0; i < count; ++i) __builtin_prefetch(&index_[home_of(hashes[passed[i]])], 1);

  for (const uint32_t i : std::span(passed.data(), count)) {
    Tally& tally = index_[slot_of(hashes[i])];
    if (replaced[i] == kNone) {
      tally.count += tally.count != 0 ? 1 : 0;
      continue;
    }
    indexed_ += tally.count == 0 ? 1 : 0;
    if (replaced[i] == variables_.size()) variables_.emplace_back();
    variables_[replaced[i]] = {hashes[i], tally.count};
    tally = {hashes[i], tally.count + 1};
  }
  records_ += hashes.size();
}

// Record n must enter a reservoir of s with chance s / n. Candidates come at a rate 2^-shift that
// is at least that, which lets the records between them be skipped, and each enters with the
// remaining chance.
uint32_t FkSampler::draw_variable() {
  const uint64_t n = next_candidate_;
  const uint64_t variable = n <= capacity_ ? n - 1 : high_product(random(), n) >> candidate_shift_;
  candidate_shift_ = static_cast<int>(std::bit_width(n / capacity_ / 2));
  next_candidate_ +=
      1 + failures_before_success(candidate_shift_, candidate_shift_ == 0 ? 0 : random());
  return variable < capacity_ ? static_cast<uint32_t>(variable) : kNone;
}

Estimate FkSampler::estimate(int k, const EstimateOptions& options) const {
  check_moment(k, 1);
  const double z = estimate::z_for(options.confidence);
  if (options.estimator != Estimator::standard && options.estimator != Estimator::median_of_means) {
    throw UsageError(concat("sampled moments have no estimator '", name_of(options.estimator),
                            "'; they have standard, median-of-means"));
  }
  if (options.group_size > capacity_)
    throw UsageError(concat("`group_size` must be from 1 to the ", capacity_, " variables, not ",
                            options.group_size));
  const auto n = static_cast<double>(records_);
  if (k == 1 || records_ == 0) return estimate::exactly(n);

  // Over all positions, c^k - (c - 1)^k adds up to F_k, where c counts a key from that position on.
  std::vector<double> steps;
  double sum = 0;
  for (const Tally& variable : variables_) {
    const auto c = static_cast<double>(index_[slot_of(variable.hash)].count - variable.count);
    double step = 1;
    for (double power = 1, i = 1; i < k; ++i) step = step * (c - 1) + (power *= c);
    steps.push_back(step);
    sum += step;
  }
  const auto s = static_cast<double>(steps.size());
  check_finite_moment(k, sum / s * n);
  if (s == n) return estimate::exactly(sum);

  double squares = 0;
  for (const double step : steps) squares += (step / sum * s - 1) * (step / sum * s - 1);
  const double error = s > 1 ? std::sqrt(squares / (s - 1) / s * (1 - s / n)) : 0;
  Estimate result = estimate::with_relative_error(sum / s * n, error, options.confidence, n);
  // The sample may have missed the repeats altogether. If none of s variables has one, their share
  // of the positions is below z^2 / s.
  result.upper = std::max(
      result.upper, std::ceil(result.value + n * z * z / s * (1 - s / n) * (std::exp2(k) - 2)));
  if (options.estimator == Estimator::median_of_means) {
    result = estimate::with_interval_of(n * estimate::median_of_means(steps, options.group_size),
                                        result);
  }
  constexpr double kTrustedError = 0.2;
  if (error > kTrustedError || s < 30)
    result.note =
        "a few sampled records decide this moment, so its interval is unreliable; use more "
        "`variables`, or `exact`";
  check_finite_moment(k, result.upper);
  return result;
}

}  // namespace nuniq
