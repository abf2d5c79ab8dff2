#pragma once

#include <nuniq/detail/aligned.hpp>
#include <nuniq/sketch.hpp>

namespace nuniq {

namespace detail {
class LaneSplitter;
}

/// Flajolet-Martin with a lane for each of H hash functions. Every key goes to every lane, so an
/// add costs O(H). The relative standard error is 0.78 / sqrt(H).
class Fm final : public Sketch {
 public:
  static constexpr int kDefaultPrecision = 9;
  static constexpr size_t kMaxLanes = 65536;

  /// There are 2^`precision` lanes; `precision` is from 0 to 16.
  explicit Fm(int precision = kDefaultPrecision, uint64_t seed = 0);

  /// Any number up to `kMaxLanes`.
  static Fm with_lanes(size_t lanes, uint64_t seed = 0);

  static Fm from_bitmaps(std::span<const uint64_t> bitmaps, uint64_t seed = 0);

  size_t lanes() const { return bitmaps_.size(); }

  /// Bit r - 1 for each rank r that a lane has seen.
  std::vector<uint64_t> bitmaps() const { return {bitmaps_.begin(), bitmaps_.end()}; }

  SketchSpec spec() const override { return {.kind = Kind::fm, .lanes = lanes(), .seed = seed()}; }
  size_t memory_bytes() const override { return bitmaps_.capacity() * sizeof(uint64_t); }
  std::unique_ptr<Sketch> clone() const override { return std::make_unique<Fm>(*this); }

 private:
  void absorb_hashes(std::span<const uint64_t> hashes) override;
  void merge_state(const Sketch& other) override;
  Estimate estimate_state(const EstimateOptions& options) const override;
  void clear_state() override;
  void write_payload(detail::ByteWriter& out) const override;
  void read_payload(detail::ByteReader& in) override;

  friend class detail::LaneSplitter;

  detail::AlignedVector<uint64_t> bitmaps_;
};

}  // namespace nuniq
