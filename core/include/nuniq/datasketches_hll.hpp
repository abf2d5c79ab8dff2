#pragma once

#include <nuniq/detail/flat_set.hpp>
#include <nuniq/sketch.hpp>

namespace nuniq {

/// The HLL of Apache DataSketches, which Spark and Druid use, with its hash and key rules: 1
/// and 1.0 are two keys, NaN is one, and the empty string is skipped. It reads every mode and
/// width, and writes a compact LIST, SET or HLL_8. It merges with its own kind only.
/// Druid hashes strings as UTF-16LE unless its `stringEncoding` is `utf8`, and a merge with such a
/// sketch counts each shared value twice.
class DataSketchesHll final : public Sketch {
 public:
  static constexpr int kDefaultPrecision = 12;

  /// `precision`, their lgK, is from 4 to 21.
  explicit DataSketchesHll(int precision = kDefaultPrecision);

  /// Whether the bytes begin as such a sketch does.
  static bool recognises(ByteView bytes);
  static DataSketchesHll from_bytes(ByteView bytes);

  int precision() const { return precision_; }

  /// Also while it holds only coupons.
  std::vector<uint8_t> registers() const;

  Bytes to_bytes() const override;
  SketchSpec spec() const override { return {.kind = Kind::datasketches, .precision = precision_}; }
  size_t memory_bytes() const override { return coupons_.memory_bytes() + registers_.size(); }
  std::unique_ptr<Sketch> clone() const override;

 private:
  void absorb_keys(const KeyBatch& keys) override;
  void absorb_hashes(std::span<const uint64_t> hashes) override;
  void merge_state(const Sketch& other) override;
  Estimate estimate_state(const EstimateOptions& options) const override;
  void clear_state() override;

  /// A coupon is `value << 26 | slot`.
  void add_coupons(std::span<const uint32_t> coupons);

  detail::FlatSet<uint32_t> coupons_;
  std::vector<uint8_t> registers_;  // Empty while there are only coupons.
  int precision_;
};

}  // namespace nuniq
