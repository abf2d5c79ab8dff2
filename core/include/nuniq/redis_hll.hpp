#pragma once

#include <nuniq/sketch.hpp>

namespace nuniq {

/// The HyperLogLog of Redis and Valkey, with their hash and key rules: a number is its decimal
/// text. `to_bytes` gives a value for SET, and `from_bytes` reads what GET returns. The estimate,
/// rounded, is PFCOUNT's. It merges with its own kind only.
class RedisHll final : public Sketch {
 public:
  static constexpr int kPrecision = 14;

  RedisHll();

  /// Whether the bytes begin as such a sketch does.
  static bool recognises(ByteView bytes);
  static RedisHll from_bytes(ByteView bytes);

  const std::vector<uint8_t>& registers() const { return registers_; }

  Bytes to_bytes() const override;
  SketchSpec spec() const override { return {.kind = Kind::redis, .precision = kPrecision}; }
  size_t memory_bytes() const override { return registers_.size(); }
  std::unique_ptr<Sketch> clone() const override { return std::make_unique<RedisHll>(*this); }

 private:
  void absorb_keys(const KeyBatch& keys) override;
  void absorb_hashes(std::span<const uint64_t> hashes) override;
  void merge_state(const Sketch& other) override;
  Estimate estimate_state(const EstimateOptions& options) const override;
  void clear_state() override;

  std::vector<uint8_t> registers_;
};

}  // namespace nuniq
