#pragma once

#include <nuniq/detail/rank_sketch.hpp>

namespace nuniq {

/// HyperLogLog++. With m = 2^precision registers, the relative standard error is 1.04 / sqrt(m), in
/// m bytes of memory and 3m / 4 on disk. LogLog and SuperLogLog are estimators on the same state.
class Hll final : public detail::RankRegisters<Hll, uint8_t> {
 public:
  static constexpr int kDefaultPrecision = 16;

  /// `precision` is from 4 to 24.
  explicit Hll(int precision = kDefaultPrecision, uint64_t seed = 0);

  /// A dense sketch with these registers, whose number is a power of two.
  static Hll from_registers(std::span<const uint8_t> registers, uint64_t seed = 0);

  /// The largest rank that each register has seen. A sparse sketch gives those that it would have
  /// if dense.
  std::vector<uint8_t> registers() const { return dense_registers(); }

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
