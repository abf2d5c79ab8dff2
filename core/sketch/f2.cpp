#include <nuniq/f2.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/base/bytes.hpp"
#include "core/base/text.hpp"
#include "core/estimate/interval.hpp"
#include "core/estimate/lanes.hpp"
#include "core/sketch/kinds.hpp"
#include "simd/lanes.hpp"

namespace nuniq {
namespace {

constexpr int kMaxRows = 15;
constexpr uint64_t kLargestCounter = INT64_MAX;

int checked_rows(int rows) {
  if (rows < 1 || rows > kMaxRows)
    throw UsageError(concat("the rows of f2 must be from 1 to ", kMaxRows, ", not ", rows));
  return rows;
}

uint64_t magnitude(int64_t value) {
  return value < 0 ? 0 - static_cast<uint64_t>(value) : static_cast<uint64_t>(value);
}

/// A row remixes the hash as a lane does. The top bit of that is the sign, and the next are the
/// index, so that a narrower row is the sum of neighbouring counters.
template <class Weight>
void update_row(std::span<const uint64_t> hashes, int row, int precision, int64_t* counters,
                const Weight& weight) {
  const uint64_t multiplier = simd::lane_multiplier(static_cast<uint64_t>(row));
  counters += static_cast<size_t>(row) << precision;
  for (size_t i = 0; i < hashes.size(); ++i) {
    const uint64_t mixed = hashes[i] * multiplier;
    counters[mixed << 1 >> (64 - precision)] += (static_cast<int64_t>(mixed) >> 63 | 1) * weight(i);
  }
}

}  // namespace

F2::F2(int precision, uint64_t seed, int rows)
    : Sketch(seed), precision_(checked_precision(Kind::f2, precision)), rows_(checked_rows(rows)) {
  counters_.resize(static_cast<size_t>(rows) << precision);
}

SketchSpec F2::spec() const {
  return {.kind = Kind::f2, .precision = precision_, .rows = rows_, .seed = seed()};
}

uint64_t F2::largest_counter() const {
  uint64_t largest = 0;
  for (const int64_t counter : counters_) largest = std::max(largest, magnitude(counter));
  return largest;
}

// One check for a batch keeps the inner loops free of them.
void F2::reserve_headroom(uint64_t amount) {
  if (amount > kLargestCounter - bound_) bound_ = largest_counter();
  if (amount > kLargestCounter - bound_)
    throw LimitError("a counter of the f2 sketch could overflow 64 bits");
  bound_ += amount;
}

void F2::absorb_hashes(std::span<const uint64_t> hashes) {
  reserve_headroom(hashes.size());
  for (int row = 0; row < rows_; ++row)
    update_row(hashes, row, precision_, counters_.data(), [](size_t) { return 1; });
}

void F2::add_weighted(const KeyBatch& keys, std::span<const int64_t> weights) {
  if (weights.size() != keys.size())
    throw UsageError(concat("there are ", weights.size(), " weights for ", keys.size(), " keys"));
  uint64_t total = 0;
  bool any = false;
  for (size_t i = 0; i < keys.size(); ++i) {
    if (keys.is_missing(i)) continue;
    if (__builtin_add_overflow(total, magnitude(weights[i]), &total)) total = UINT64_MAX;
    any = any || weights[i] != 0;
  }
  reserve_headroom(total);
  std::array<uint64_t, kBlock> hashes{};
  for (size_t first = 0; first < keys.size(); first += kBlock) {
    const KeyBatch block = keys.part(first, kBlock);
    block.hash_in_place(seed(), hashes.data());
    for (int row = 0; row < rows_; ++row) {
      update_row({hashes.data(), block.size()}, row, precision_, counters_.data(),
                 [&](size_t i) { return block.is_missing(i) ? 0 : weights[first + i]; });
    }
  }
  if (any) set_key_traits(key_traits() | keys.traits());
}

void F2::merge_state(const Sketch& other) {
  const auto& source = static_cast<const F2&>(other);
  F2 sum(std::min(precision_, source.precision_), seed(), std::min(rows_, source.rows_));
  for (const F2* part : {static_cast<const F2*>(this), &source}) {
    const int shift = part->precision_ - sum.precision_;
    for (size_t i = 0; i < sum.counters_.size() << shift; ++i) {
      int64_t& counter = sum.counters_[i >> shift];
      if (__builtin_add_overflow(counter, part->counters_[i], &counter) || counter == INT64_MIN) {
        throw LimitError("a counter of the f2 sketch would overflow 64 bits");
      }
    }
  }
  sum.bound_ = sum.largest_counter();
  sum.set_key_traits(key_traits());
  *this = std::move(sum);
}

Estimate F2::estimate_state(const EstimateOptions& options) const {
  std::vector<double> sums(static_cast<size_t>(rows_));
  for (size_t i = 0; i < counters_.size(); ++i) {
    sums[i >> precision_] += static_cast<double>(counters_[i]) * static_cast<double>(counters_[i]);
  }
  const double value = estimate::median(sums);
  if (value == 0) return {.exact = key_traits() == KeyTraits::none && bound_ == 0};
  // The median of r normal values varies about pi / (2r + 0.5) times as much as one, or less.
  const double narrowing = std::min(1.0, std::numbers::pi / (2 * rows_ + 0.5));
  return estimate::with_relative_error(value, std::sqrt(std::ldexp(2 * narrowing, -precision_)),
                                       options.confidence);
}

void F2::clear_state() {
  std::fill(counters_.begin(), counters_.end(), 0);
  bound_ = 0;
}

void F2::write_payload(detail::ByteWriter& out) const {
  out.byte(static_cast<uint64_t>(precision_));
  out.byte(static_cast<uint64_t>(rows_));
  for (const int64_t counter : counters_) out.signed_varint(counter);
}

void F2::read_payload(detail::ByteReader& in) {
  precision_ = checked_precision(Kind::f2, in.byte());
  rows_ = checked_rows(in.byte());
  const size_t count = static_cast<size_t>(rows_) << precision_;
  detail::expect(count <= in.remaining(), "it ends too early");
  counters_.resize(count);
  for (int64_t& counter : counters_) counter = in.signed_varint();
  bound_ = largest_counter();
  detail::expect(bound_ <= kLargestCounter, "a counter is out of range");
}

KindInfo describe_f2() {
  const auto make = [](const SketchSpec& spec) -> std::unique_ptr<Sketch> {
    return std::make_unique<F2>(spec.precision.value_or(F2::kDefaultPrecision), spec.seed,
                                spec.rows.value_or(F2::kDefaultRows));
  };
  return {.make = make,
          .basis = Basis::other,
          .min_precision = 4,
          .max_precision = 22,
          .parameter = "rows",
          .unit_bits = 64,
          .error_factor = 1.414};
}

}  // namespace nuniq
