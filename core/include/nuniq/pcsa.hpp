#pragma once

#include <nuniq/detail/rank_sketch.hpp>

namespace nuniq {

/// Probabilistic counting with stochastic averaging: the smallest on disk for its error. With
/// m = 2^precision buckets, the relative standard error is 0.65 / sqrt(m), in 8m bytes of memory
/// and about 4.7m bits on disk.
class Pcsa final : public detail::RankRegisters<Pcsa, uint64_t> {
 public:
  static constexpr int kDefaultPrecision = 14;

  /// `precision` is from 4 to 20.
  explicit Pcsa(int precision = kDefaultPrecision, uint64_t seed = 0);

  /// A dense sketch with these bitmaps, whose number is a power of two.
  static Pcsa from_bitmaps(std::span<const uint64_t> bitmaps, uint64_t seed = 0);

  /// Bit r - 1 for each rank r that a bucket has seen. A sparse sketch gives those that it would
  /// have if dense.
  std::vector<uint64_t> bitmaps() const { return dense_registers(); }

 private:
  void apply(std::span<const uint32_t> updates) override;
  int lowest_settled_rank() const override;
  uint64_t seen_ranks(size_t index) const override;
  void merge_registers(const RankSketch& other) override;
  Estimate estimate_registers(const EstimateOptions& options) const override;
  void write_registers(detail::ByteWriter& out) const override;
  void read_registers(detail::ByteReader& in) override;
};

}  // namespace nuniq
