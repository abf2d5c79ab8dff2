#pragma once

#include <functional>
#include <nuniq/detail/key_store.hpp>
#include <nuniq/sketch.hpp>

namespace nuniq {

namespace detail {
class RadixSet;
class SharedExact;
}  // namespace detail

/// The keys themselves, so that no hash collision can change the count. A key costs its length and
/// up to 25 bytes more. A hash given to `add_hashes` is kept as an 8-byte key.
class Exact final : public Sketch {
 public:
  /// An add that would take more than `max_memory` bytes throws `LimitError`; keys added until then
  /// remain. Copies share the limit. 0 takes four fifths of the free memory.
  explicit Exact(size_t max_memory = 0, uint64_t seed = 0);
  Exact(std::shared_ptr<detail::MemoryBudget> budget, uint64_t seed);

  Exact(const Exact& other);
  Exact(Exact&& other) noexcept;
  Exact& operator=(const Exact& other) { return *this = Exact(other); }
  Exact& operator=(Exact&& other) noexcept;
  ~Exact() override;

  size_t size() const;

  /// The bytes of each key, ascending. They last until the next change.
  std::vector<std::string_view> keys() const;

  SketchSpec spec() const override { return {.kind = Kind::exact, .seed = seed()}; }
  size_t memory_bytes() const override;
  std::unique_ptr<Sketch> clone() const override { return std::make_unique<Exact>(*this); }

 private:
  void absorb_hashes(std::span<const uint64_t> hashes) override;
  void merge_state(const Sketch& other) override;
  Estimate estimate_state(const EstimateOptions& options) const override;
  void clear_state() override;
  void write_payload(detail::ByteWriter& out) const override;
  void read_payload(detail::ByteReader& in) override;
  void absorb_keys(const KeyBatch& keys) override;

  /// In no order.
  void for_each(const std::function<void(std::span<const std::string_view>)>& visit) const;
  /// Moves the keys from `bulk_` to `keys_`.
  void index();

  friend class detail::SharedExact;
  friend size_t size_of_union(const Exact& a, const Exact& b);

  // All keys are in one of these. The second takes long batches several times as fast, and the
  // first knows its size after each key.
  detail::KeyStore keys_;
  std::unique_ptr<detail::RadixSet> bulk_;
};

}  // namespace nuniq
