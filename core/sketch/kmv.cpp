#include <nuniq/kmv.hpp>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/bytes.hpp"
#include "core/estimate/interval.hpp"
#include "core/sketch/kinds.hpp"
#include "simd/ranks.hpp"

namespace nuniq {

Kmv::Kmv(int precision, uint64_t seed)
    : Sketch(seed), precision_(checked_precision(Kind::kmv, precision)) {}

/// In no order, but that the last of a full set is its largest.
std::vector<uint64_t> Kmv::smallest() const {
  std::vector<uint64_t> hashes = candidates_.values();
  if (hashes.size() >= capacity()) {
    std::nth_element(hashes.begin(), hashes.begin() + static_cast<ptrdiff_t>(capacity() - 1),
                     hashes.end());
    hashes.resize(capacity());
  }
  return hashes;
}

std::vector<uint64_t> Kmv::hashes() const {
  std::vector<uint64_t> hashes = smallest();
  std::sort(hashes.begin(), hashes.end());
  return hashes;
}

SketchSpec Kmv::spec() const {
  return {.kind = Kind::kmv, .precision = precision_, .seed = seed()};
}

void Kmv::absorb_hashes(std::span<const uint64_t> hashes) {
  std::array<uint64_t, kBlock + simd::kSlack> kept;
  const size_t count = simd::select_at_most(hashes, limit_, kept.data());
  if (candidates_.size() > capacity() && candidates_.size() + count > 2 * capacity()) prune();
  candidates_.insert({kept.data(), count});
}

void Kmv::prune() {
  const std::vector<uint64_t> kept = smallest();
  detail::FlatSet<uint64_t> pruned;
  pruned.insert(kept);
  candidates_ = std::move(pruned);
  limit_ = kept.back();
}

void Kmv::merge_state(const Sketch& other) {
  const auto& source = static_cast<const Kmv&>(other);
  precision_ = std::min(precision_, source.precision_);
  add_hashes(source.smallest());
}

Estimate Kmv::estimate_state(const EstimateOptions& options) const {
  if (candidates_.size() < capacity())
    return estimate::exactly(static_cast<double>(candidates_.size()));
  const auto k = static_cast<double>(capacity());
  const double share = (static_cast<double>(smallest().back()) + 1) * 0x1p-64;
  // The sample is a large part of a small count, which takes away from the error.
  const double error = std::sqrt((1 - share * (k - 1) / k) / (k - 2));
  return estimate::with_relative_error((k - 1) / share, error, options.confidence, k);
}

void Kmv::clear_state() {
  candidates_ = {};
  limit_ = UINT64_MAX;
}

void Kmv::write_payload(detail::ByteWriter& out) const {
  out.byte(static_cast<uint64_t>(precision_));
  out.ascending(hashes());
}

void Kmv::read_payload(detail::ByteReader& in) {
  precision_ = checked_precision(Kind::kmv, in.byte());
  candidates_.insert(in.ascending_set(capacity(), UINT64_MAX));
}

KindInfo describe_kmv() {
  return {.make = make_sized<Kmv>,
          .min_precision = 4,
          .max_precision = 24,
          .unit_bits = 256,
          .error = [](double size, double /*count*/) { return 1 / std::sqrt(size - 2); },
          .advice = "best for overlaps",
          .stored_bytes =
              [](double size, double count) {
                return std::min(size, count) * (65.5 - std::log2(count)) / 8 + 3;
              },
          .sample =
              [](const Sketch& sketch) {
                const auto& own = static_cast<const Kmv&>(sketch);
                HashSample sample{own.hashes(), std::nullopt};
                if (sample.hashes.size() == own.capacity()) sample.limit = sample.hashes.back();
                return sample;
              }};
}

}  // namespace nuniq
