// Frequency moments: F_k is the sum, over the distinct keys, of each one's count to the power k.
#pragma once

#include <string>
#include <vector>

#include <nuniq/detail/key_store.hpp>
#include <nuniq/estimate.hpp>
#include <nuniq/key_consumer.hpp>

namespace nuniq {

namespace detail {
class SharedKeys;
}

inline constexpr int kMaxMoment = 64;

/// Any moment from 1 up, by the sampling of Alon, Matias and Szegedy. Each variable is a position
/// of the stream, drawn by reservoir, that counts its key from there on. A record costs O(1).
///
/// The state depends on the order of the stream, so samplers can be neither sharded nor merged.
class FkSampler final : public KeyConsumer {
 public:
  static constexpr size_t kDefaultVariables = 100'000;
  static constexpr size_t kMaxVariables = size_t{1} << 24;

  /// A variable takes about 80 bytes.
  explicit FkSampler(size_t variables = kDefaultVariables, uint64_t seed = 0);

  /// The mean of the variables or, with `median_of_means`, the median of their groups' means. It is
  /// exact while the stream has no more records than there are variables.
  Estimate estimate(int k, const EstimateOptions& options = {}) const;

  uint64_t records() const { return records_; }

 private:
  /// How often a key has come since it entered the index. A count of 0 marks an empty slot.
  struct Tally {
    uint64_t hash = 0;
    uint64_t count = 0;
  };

  void absorb_keys(const KeyBatch& keys) override;
  void absorb_hashes(std::span<const uint64_t> hashes) override;
  uint32_t draw_variable();
  void rebuild_index();
  size_t slot_of(uint64_t hash) const;
  size_t home_of(uint64_t hash) const;
  void mark(uint64_t hash);
  uint64_t random();

  size_t capacity_;
  std::vector<Tally> variables_;  // Each with its key's count just before the sampled record.
  detail::AlignedVector<Tally> index_;
  detail::AlignedVector<uint64_t> filter_;  // A Bloom filter of the keys in the index.
  size_t indexed_ = 0;
  uint64_t multiplier_;
  uint64_t random_state_;
  uint64_t records_ = 0;
  uint64_t next_candidate_ = 1;  // The number of the next record that may be sampled.
  int candidate_shift_ = 0;      // Each record is a candidate with probability 2^-shift.
  int index_bits_ = 0;
};

/// The true moments, from every key and its count.
class ExactMoments final : public KeyConsumer {
 public:
  /// `max_memory` is as for `Exact`.
  explicit ExactMoments(size_t max_memory = 0);
  explicit ExactMoments(std::shared_ptr<detail::MemoryBudget> budget);

  /// F_k in decimal, with every digit.
  std::string digits(int k) const;

  /// F_k rounded to a double.
  Estimate estimate(int k) const;

 private:
  void absorb_keys(const KeyBatch& keys) override;
  void absorb_hashes(std::span<const uint64_t> hashes) override;

  friend class detail::SharedKeys;

  detail::KeyStore keys_;
};

}  // namespace nuniq
