#pragma once

#include <nuniq/detail/aligned.hpp>
#include <nuniq/sketch.hpp>

namespace nuniq {

/// The second frequency moment, the sum of the squared counts of the keys, by the sign sketch of
/// Alon, Matias and Szegedy: each row adds a key's weight, with a sign, to one of 2^precision
/// counters. A row's relative standard error is at most sqrt(2 / 2^precision).
///
/// The state depends on the multiset of keys, so a merge adds the streams: it is not idempotent.
class F2 final : public Sketch {
 public:
  static constexpr int kDefaultPrecision = 16;
  static constexpr int kDefaultRows = 3;

  /// `precision` is from 4 to 22, and `rows` from 1 to 15.
  explicit F2(int precision = kDefaultPrecision, uint64_t seed = 0, int rows = kDefaultRows);

  /// Counts a key `weight` times; a negative weight takes occurrences away. Throws `LimitError`,
  /// and changes nothing, if a counter could leave 64 bits. So do `add` and `merge`.
  template <Key T>
  void add_weighted(const T& key, int64_t weight) {
    detail::with_batch_of(key, [&](const KeyBatch& batch) { add_weighted(batch, {&weight, 1}); });
  }

  /// A weight for each key.
  void add_weighted(const KeyBatch& keys, std::span<const int64_t> weights);

  int precision() const { return precision_; }
  int rows() const { return rows_; }

  SketchSpec spec() const override;
  size_t memory_bytes() const override { return counters_.size() * sizeof(int64_t); }
  std::unique_ptr<Sketch> clone() const override { return std::make_unique<F2>(*this); }

 private:
  void absorb_hashes(std::span<const uint64_t> hashes) override;
  void merge_state(const Sketch& other) override;
  Estimate estimate_state(const EstimateOptions& options) const override;
  void clear_state() override;
  void write_payload(detail::ByteWriter& out) const override;
  void read_payload(detail::ByteReader& in) override;

  void reserve_headroom(uint64_t amount);
  uint64_t largest_counter() const;

  detail::AlignedVector<int64_t> counters_;
  uint64_t bound_ = 0;  // No counter is further from zero.
  int precision_;
  int rows_;
};

}  // namespace nuniq
