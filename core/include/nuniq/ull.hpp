#pragma once

#include <nuniq/detail/rank_sketch.hpp>

namespace nuniq {

/// UltraLogLog (Ertl, arXiv 2308.16862). With m = 2^precision registers, the relative standard
/// error is 0.76 / sqrt(m), in m bytes of memory and of disk.
class Ull final : public detail::RankRegisters<Ull, uint8_t> {
 public:
  static constexpr int kDefaultPrecision = 16;

  /// `precision` is from 4 to 24.
  explicit Ull(int precision = kDefaultPrecision, uint64_t seed = 0);

  /// A dense sketch with these registers, whose number is a power of two.
  static Ull from_registers(std::span<const uint8_t> registers, uint64_t seed = 0);

  /// Four times the largest rank, plus 2 and 1 if the two ranks below it were seen. A sparse sketch
  /// gives those that it would have if dense.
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
