// Hashing slices of 1 to 128 bytes several at a time, with AVX2 or AVX-512.

#if defined(NUNIQ_SIMD_HASH_VECTORS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef NUNIQ_SIMD_HASH_VECTORS_INL_H
#undef NUNIQ_SIMD_HASH_VECTORS_INL_H
#else
#define NUNIQ_SIMD_HASH_VECTORS_INL_H
#endif

#include <algorithm>
#include <utility>

#include "simd/hash.hpp"
#include "simd/xxh3-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {

/// The most keys that are sorted by length at a time.
constexpr size_t kBlock = 512;

HWY_INLINE void hash_one(const char* key, size_t length, uint64_t seed, uint64_t& out) {
  out = XXH3_64bits_withSeed(key, length, seed);
}

/// The sign bit is turned as the range is moved to its start, since AVX2 compares only with sign.
HWY_INLINE hn::Mask<Offsets> is_within(hn::Vec<Offsets> lengths, uint32_t shortest,
                                       uint32_t longest) {
  const hn::RebindToSigned<Offsets> d;
  const auto excess = hn::Add(lengths, hn::Set(Offsets(), 0x80000000 - shortest));
  const auto limit = static_cast<int32_t>(0x80000000 + (longest - shortest + 1));
  return hn::RebindMask(Offsets(), hn::Lt(hn::BitCast(d, excess), hn::Set(d, limit)));
}

#if NUNIQ_VECTOR_TEXT

HWY_INLINE void store_hashes(Word hashes, uint64_t* out) { hn::StoreU(hashes, Words(), out); }

/// A key's tail is the 16 bytes that end with it. Each key becomes one 32-bit entry, the offset of
/// its tail above a byte of length, so that picking out a length class takes one compress.
template <Order kOrder>
class VectorHasher {
 public:
  static constexpr uint32_t kLongest = 128;

  HWY_INLINE VectorHasher(const char* text, const uint32_t* starts,
                          std::span<const uint32_t> lengths, uint64_t seed, uint64_t* out)
      : text_(text),
        base_(std::clamp(starts[0], kReach / 2, 0 - 2 * kReach) - kReach / 2),
        size_(lengths.size()),
        seed_(seed),
        out_(out) {
    const Offsets d;
    size_t i = 0;
    for (; i + kEntryLanes <= size_; i += kEntryLanes)
      pack(i, hn::LoadU(d, starts + i), hn::LoadU(d, &lengths[i]));
    if (i == size_) return;
    const auto valid = hn::FirstN(d, size_ - i);
    pack(i, hn::MaskedLoad(valid, d, starts + i), hn::MaskedLoad(valid, d, &lengths[i]));
  }

  /// Hashes the keys whose length is in the formula's range.
  template <class Formula>
  HWY_NOINLINE void hash() {
    const size_t count = select(Formula::kShortest, Formula::kLongest);
    if (count == 0) return;
    // The spare lanes of the last vector hash the first key again.
    hn::StoreU(hn::Set(Offsets(), selected_[0]), Offsets(), selected_ + count);
    const Formula formula(seed_);
    const char* text = text_ + base_;
    alignas(64) uint64_t unplaced[kOrder == Order::input ? kBlock : 1];
    uint64_t* HWY_RESTRICT out = kOrder == Order::input ? unplaced : out_ + hashed_;
    // A formula is one long chain. Ending one vector while the next begins keeps the CPU busy.
    auto begun = formula.begin({text, selected_});
    size_t i = 0;
    for (; i + kKeyLanes < count; i += kKeyLanes) {
      // For keys that lie end to end in memory, and not in the cache.
      prefetch_ahead(text + (selected_[i] >> 8));
      if (kKeyLanes > 4) prefetch_ahead(text + (selected_[i + 4] >> 8));
      const auto hashes = Formula::end(begun);
      begun = formula.begin({text, selected_ + i + kKeyLanes});
      store_hashes(hashes, out + i);
    }
    if constexpr (kOrder == Order::input) {
      store_hashes(Formula::end(begun), out + i);
      for (i = 0; i < count; ++i) out_[indices_[i]] = out[i];
    } else {
      hn::BlendedStore(Formula::end(begun), hn::FirstN(Words(), count - i), Words(), out + i);
    }
    hashed_ += count;
  }

  size_t hashed() const { return hashed_; }

 private:
  static constexpr size_t kEntryLanes = hn::MaxLanes(Offsets());
  static constexpr uint32_t kReach = 1U << 24;

  /// An entry of 0 is in no class.
  HWY_INLINE void pack(size_t first, hn::Vec<Offsets> start, hn::Vec<Offsets> length) {
    const Offsets d;
    const auto tail = hn::Sub(hn::Add(start, length), hn::Set(d, base_ + 16));
    const auto fits = is_within(length, 1, kLongest);
    const auto entry = hn::IfThenElseZero(fits, hn::Or(hn::ShiftLeft<8>(tail), length));
    hn::Store(entry, d, entries_ + first);
    const auto far = hn::And(fits, hn::Gt(tail, hn::Set(d, kReach - 1)));
    if (HWY_LIKELY(hn::AllFalse(d, far))) return;
    uint32_t bits = 0;
    hn::StoreMaskBits(d, far, reinterpret_cast<uint8_t*>(&bits));
    hash_singly(first, start, bits);
  }

  /// For keys that end before offset 16, and those too far from the first for an entry.
  HWY_NOINLINE void hash_singly(size_t first, hn::Vec<Offsets> start, uint32_t bits) {
    for (; bits != 0; bits &= bits - 1, ++hashed_) {
      const auto lane = static_cast<size_t>(std::countr_zero(bits));
      const uint32_t length = std::exchange(entries_[first + lane], 0) & 255;
      hash_one(text_ + hn::ExtractLane(start, lane), length, seed_,
               out_[kOrder == Order::input ? first + lane : hashed_]);
    }
  }

  HWY_INLINE size_t select(uint32_t shortest, uint32_t longest) {
    const Offsets d;
    auto indices = hn::Iota(d, 0);
    size_t count = 0;
    for (size_t i = 0, size = size_; i < size; i += kEntryLanes) {
      const auto entry = hn::Load(d, entries_ + i);
      const auto wanted = is_within(hn::And(entry, hn::Set(d, 255)), shortest, longest);
      if constexpr (kOrder == Order::input) append_selected(d, indices, wanted, indices_ + count);
      count += append_selected(d, entry, wanted, selected_ + count);
      indices = hn::Add(indices, hn::Set(d, kEntryLanes));
    }
    return count;
  }

  alignas(64) uint32_t entries_[kBlock];
  alignas(64) uint32_t selected_[kBlock + kSlack];
  alignas(64) uint32_t indices_[kBlock + kSlack];
  const char* text_;
  uint32_t base_;  // What the entries' offsets count from.
  size_t size_;
  uint64_t seed_;
  uint64_t* out_;
  size_t hashed_ = 0;
};

#endif

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
