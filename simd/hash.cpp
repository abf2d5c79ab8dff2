// XXH3 picks one of several formulas by a key's length, and on real data that branch is a coin
// toss. So a block of keys is first sorted into the length classes, and each class is hashed in a
// loop that has no branch on length.
#include "simd/hash.hpp"

#include <algorithm>

#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/hash.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/xxh3-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {
namespace {

constexpr size_t kBlock = KeyWords::kKeys;

struct Slices {
  const char* text;
  const uint32_t* starts;
  HWY_INLINE const char* operator[](size_t i) const { return text + starts[i]; }
};

struct Views {
  const std::string_view* views;
  HWY_INLINE const char* operator[](size_t i) const { return views[i].data(); }
};

/// Hashes up to `kBlock` keys.
template <class Keys, Order kOrder>
class BlockHasher {
 public:
  BlockHasher(Keys keys, std::span<const uint32_t> lengths, uint64_t seed, uint64_t* out)
      : keys_(keys), lengths_(lengths), seed_(seed), out_(out) {}

  HWY_INLINE size_t run() {
#if NUNIQ_VECTOR_MULTIPLY
    hash_in_lanes<Formula9To16>(select(9, 16));
    hash_in_lanes<Formula17To32>(select(17, 32));
    hash_in_lanes<Formula4To8>(select(4, 8));
#else
    hash_each<9, 16>();
    hash_each<17, 32>();
    hash_each<4, 8>();
#endif
    hash_each<33, 64>();
    hash_each<65, 96>();
    hash_each<1, 3>();
    hash_each<97, 128>();
    hash_each<129, kMissing - 1>();
    hash_each<0, 0>();
    return hashed_;
  }

 private:
  /// Lists the keys whose length is in a range, and returns their number.
  HWY_INLINE size_t select(uint32_t shortest, uint32_t longest) {
    if (hashed_ == lengths_.size()) return 0;
    const Offsets d;
    const uint32_t* lengths = lengths_.data();
    const size_t size = lengths_.size();
    size_t count = 0;
    size_t i = 0;
    auto indices = hn::Iota(d, 0);
    for (; i + hn::Lanes(d) <= size; i += hn::Lanes(d)) {
      const auto excess = hn::Sub(hn::LoadU(d, lengths + i), hn::Set(d, shortest));
      count += append_selected(d, indices, hn::Lt(excess, hn::Set(d, longest - shortest + 1)),
                               selected_ + count);
      indices = hn::Add(indices, hn::Set(d, static_cast<uint32_t>(hn::Lanes(d))));
    }
    for (; i < size; ++i) {
      selected_[count] = static_cast<uint32_t>(i);
      count += lengths[i] - shortest <= longest - shortest ? 1 : 0;
    }
    return count;
  }

  /// libxxhash's own code, told the range of lengths so that the compiler drops its branches.
  template <uint32_t kShortest, uint32_t kLongest>
  HWY_FLATTEN void hash_each() {
    const size_t count = select(kShortest, kLongest);
    const Keys keys = keys_;
    const uint32_t* lengths = lengths_.data();
    const uint64_t seed = seed_;
    uint64_t* HWY_RESTRICT out = kOrder == Order::input ? out_ : out_ + hashed_;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t key = selected_[i];
      const size_t length = lengths[key];
      if (length - kShortest > kLongest - kShortest) __builtin_unreachable();
      out[kOrder == Order::input ? key : i] = XXH3_64bits_withSeed(keys[key], length, seed);
    }
    hashed_ += count;
  }

  template <class Formula>
  HWY_INLINE void hash_in_lanes(size_t count) {
    if (count == 0) return;
    const Words d;
    const Keys keys = keys_;
    const uint32_t* lengths = lengths_.data();
    KeyWords words;
    HWY_UNROLL(2)
    for (size_t i = 0; i < count; ++i) {
      const uint32_t key = selected_[i];
      const size_t length = lengths[key];
      words.length[i] = length;
      Formula::read(keys[key], length, words, i);
    }
    for (auto& row : words.word) hn::StoreU(hn::Zero(d), d, row + count);
    hn::StoreU(hn::Zero(d), d, words.length + count);

    const Formula formula(seed_);
    uint64_t* HWY_RESTRICT out = out_;
    for (size_t i = 0; i < count; i += hn::Lanes(d)) {
      const Word hashes = formula.hash(words, i);
      if constexpr (kOrder == Order::input) {
        hn::Store(hashes, d, words.length + i);
      } else {
        hn::BlendedStore(hashes, hn::FirstN(d, std::min(count - i, hn::Lanes(d))), d,
                         out + hashed_ + i);
      }
    }
    if constexpr (kOrder == Order::input) {
      for (size_t i = 0; i < count; ++i) out[selected_[i]] = words.length[i];
    }
    hashed_ += count;
  }

  Keys keys_;
  std::span<const uint32_t> lengths_;
  uint64_t seed_;
  uint64_t* out_;
  size_t hashed_ = 0;
  uint32_t selected_[kBlock + kSlack];
};

template <class Keys>
size_t hash_block(Keys keys, std::span<const uint32_t> lengths, uint64_t seed, Order order,
                  uint64_t* out) {
  if (order == Order::input) return BlockHasher<Keys, Order::input>(keys, lengths, seed, out).run();
  return BlockHasher<Keys, Order::any>(keys, lengths, seed, out).run();
}

}  // namespace

HWY_FLATTEN void hash_words(std::span<const uint64_t> keys, uint64_t seed, uint64_t* out) {
  size_t i = 0;
#if NUNIQ_VECTOR_MULTIPLY
  const Words d;
  const Formula4To8 formula(seed);
  for (; i + hn::Lanes(d) <= keys.size(); i += hn::Lanes(d)) {
    prefetch_ahead(&keys[i]);
    hn::StoreU(formula.mix(hn::RotateRight<32>(hn::LoadU(d, &keys[i])), all(8)), d, out + i);
  }
#endif
  for (; i < keys.size(); ++i) {
    uint64_t key = keys[i];
    keep_scalar(key);
    out[i] = XXH3_64bits_withSeed(&key, sizeof key, seed);
  }
}

size_t hash_slices(const char* text, const uint32_t* starts, std::span<const uint32_t> lengths,
                   uint64_t seed, Order order, uint64_t* out) {
  size_t hashed = 0;
  for (size_t at = 0; at < lengths.size(); at += kBlock) {
    const auto block = lengths.subspan(at, std::min(kBlock, lengths.size() - at));
    hashed += hash_block(Slices{text, starts + at}, block, seed, order,
                         out + (order == Order::input ? at : hashed));
  }
  return hashed;
}

void hash_views(std::span<const std::string_view> keys, uint64_t seed, Order order, uint64_t* out) {
  uint32_t lengths[kBlock];
  for (size_t at = 0; at < keys.size(); at += kBlock) {
    const auto block = keys.subspan(at, std::min(kBlock, keys.size() - at));
    size_t any_length = 0;
    for (size_t i = 0; i < block.size(); ++i) {
      lengths[i] = static_cast<uint32_t>(block[i].size());
      any_length |= block[i].size();
    }
    if (any_length < kMissing) {
      hash_block(Views{block.data()}, {lengths, block.size()}, seed, order, out + at);
    } else {
      for (size_t i = 0; i < block.size(); ++i) out[at + i] = hash_bytes(block[i], seed);
    }
  }
}

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nuniq::simd {

uint64_t hash_bytes(std::string_view key, uint64_t seed) {
  return XXH3_64bits_withSeed(key.data(), key.size(), seed);
}

HWY_FLATTEN uint64_t hash_word(uint64_t key, uint64_t seed) {
  return XXH3_64bits_withSeed(&key, sizeof key, seed);
}

void hash_words(std::span<const uint64_t> keys, uint64_t seed, uint64_t* out) {
  NUNIQ_DISPATCH(hash_words)(keys, seed, out);
}

size_t hash_slices(const char* text, const uint32_t* starts, std::span<const uint32_t> lengths,
                   uint64_t seed, Order order, uint64_t* out) {
  return NUNIQ_DISPATCH(hash_slices)(text, starts, lengths, seed, order, out);
}

void hash_views(std::span<const std::string_view> keys, uint64_t seed, Order order, uint64_t* out) {
  NUNIQ_DISPATCH(hash_views)(keys, seed, order, out);
}

}  // namespace nuniq::simd
#endif
