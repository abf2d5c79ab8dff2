#pragma once

#include <nuniq/detail/flat_set.hpp>
#include <nuniq/sketch.hpp>

namespace nuniq {

/// ExaLogLog (Ertl, arXiv 2402.13726), with t = 2 and d = 20. With m = 2^precision registers, the
/// relative standard error is 0.36 / sqrt(m), in 3.5 m bytes of memory and of disk. No kind reaches
/// an error in less memory.
class Ell final : public Sketch {
 public:
  static constexpr int kDefaultPrecision = 14;

  /// `precision` is from 4 to 24.
  explicit Ell(int precision = kDefaultPrecision, uint64_t seed = 0);

  int precision() const { return precision_; }
  bool is_sparse() const { return packed_.empty(); }

  /// Each is its largest value times 2^20, plus a bit for each of the 20 values below that which it
  /// has seen. A sparse sketch gives those that it would have if dense.
  std::vector<uint32_t> registers() const;

  SketchSpec spec() const override;
  size_t memory_bytes() const override { return tokens_.memory_bytes() + packed_.size(); }
  std::unique_ptr<Sketch> clone() const override { return std::make_unique<Ell>(*this); }

 private:
  void absorb_hashes(std::span<const uint64_t> hashes) override;
  void merge_state(const Sketch& other) override;
  Estimate estimate_state(const EstimateOptions& options) const override;
  void clear_state() override;
  void write_payload(detail::ByteWriter& out) const override;
  void read_payload(detail::ByteReader& in) override;

  size_t register_count() const { return size_t{1} << precision_; }
  size_t most_tokens() const { return register_count() / 4; }
  void make_dense();
  void add_tokens(std::span<const uint32_t> tokens);
  void update_registers(std::span<const uint64_t> hashes);
  void raise_floor();

  detail::FlatSet<uint32_t> tokens_;
  detail::AlignedVector<uint8_t> packed_;  // Two registers in every seven bytes.
  uint64_t limit_ = UINT64_MAX;            // No larger hash can change a register.
  size_t updates_since_floor_ = 0;
  int precision_;
};

}  // namespace nuniq
