#pragma once

#include <nuniq/detail/flat_set.hpp>
#include <nuniq/sketch.hpp>

namespace nuniq {

/// Linear Counting: a bitmap of 2^precision bits. It is the most accurate kind while the count is
/// within a few times that, and saturates beyond. A nearly empty one keeps only its set positions.
class Linear final : public Sketch {
 public:
  static constexpr int kDefaultPrecision = 24;

  /// `precision` is from 4 to 32.
  explicit Linear(int precision = kDefaultPrecision, uint64_t seed = 0);

  /// The smallest that keeps a relative standard error up to `max_distinct` keys.
  static Linear for_error(double error, double max_distinct, uint64_t seed = 0);

  int precision() const { return precision_; }
  uint64_t set_bits() const;

  SketchSpec spec() const override;
  size_t memory_bytes() const override;
  std::unique_ptr<Sketch> clone() const override { return std::make_unique<Linear>(*this); }

 private:
  void absorb_hashes(std::span<const uint64_t> hashes) override;
  void merge_state(const Sketch& other) override;
  Estimate estimate_state(const EstimateOptions& options) const override;
  void clear_state() override;
  void write_payload(detail::ByteWriter& out) const override;
  void read_payload(detail::ByteReader& in) override;

  /// Up to this many set bits are kept, and stored, as a list.
  size_t list_limit() const { return (size_t{1} << precision_) / 128; }
  void set(std::span<const uint32_t> positions);
  void make_dense();

  detail::FlatSet<uint32_t> listed_;
  detail::AlignedVector<uint64_t> words_;
  int precision_;
};

}  // namespace nuniq
