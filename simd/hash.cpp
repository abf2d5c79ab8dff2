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

#include "simd/hash_vectors-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {
namespace {

struct Slices {
  const char* text;
  const uint32_t* starts;
  HWY_INLINE const char* operator[](size_t i) const { return text + starts[i]; }
};

struct Views {
  const std::string_view* views;
  HWY_INLINE const char* operator[](size_t i) const { return views[i].data(); }
};

HWY_INLINE uint64_t scalar_hash_word(uint64_t key, uint64_t seed) {
  keep_scalar(key);
  return XXH3_64bits_withSeed(&key, sizeof key, seed);
}

/// Hashes up to `kBlock` keys.
template <class Keys, Order kOrder>
class BlockHasher {
 public:
  BlockHasher(Keys keys, std::span<const uint32_t> lengths, uint64_t seed, uint64_t* out)
      : keys_(keys), lengths_(lengths), seed_(seed), out_(out) {}

  size_t run() {
    find_extremes();
#if NUNIQ_VECTOR_TEXT
    if constexpr (std::is_same_v<Keys, Slices>) {
      hash_in_vectors<Formula1To3, Formula4To8, Formula9To16, FormulaOfRounds<1>,
                      FormulaOfRounds<2>, FormulaOfRounds<3>, FormulaOfRounds<4>>();
    } else
#endif
    {
      hash_each<9, 16>();
      hash_each<17, 32>();
      hash_each<4, 8>();
      hash_each<33, 64>();
      hash_each<65, 96>();
      hash_each<1, 3>();
      hash_each<97, 128>();
    }
    hash_each<129, kMissing - 1>();
    hash_each<0, 0>();
    return hashed_;
  }

 private:
  /// Plain loops, which compilers vectorise. A missing key's length wraps to the least.
  void find_extremes() {
    uint32_t shortest = kMissing;
    uint32_t past_longest = 0;
    for (const uint32_t length : lengths_) {
      shortest = std::min(shortest, length);
      past_longest = std::max(past_longest, length + 1);
    }
    shortest_ = shortest;
    past_longest_ = past_longest;
  }

  bool has_any(uint32_t shortest, uint32_t longest) const {
    return shortest < past_longest_ && longest >= shortest_;
  }

  /// Lists the keys whose length is in a range, and returns their number.
  size_t select(uint32_t shortest, uint32_t longest) {
    const Offsets d;
    const uint32_t* lengths = lengths_.data();
    const size_t size = lengths_.size();
    size_t count = 0;
    size_t i = 0;
    auto indices = hn::Iota(d, 0);
    for (; hn::Lanes(d) > 4 && i + hn::Lanes(d) <= size; i += hn::Lanes(d)) {
      count += append_selected(d, indices, is_within(hn::LoadU(d, lengths + i), shortest, longest),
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
  HWY_FLATTEN HWY_NOINLINE void hash_each() {
    if (!has_any(kShortest, kLongest)) return;
    const size_t count = select(kShortest, kLongest);
    const Keys keys = keys_;
    const uint32_t* lengths = lengths_.data();
    const uint64_t seed = seed_;
    uint64_t* HWY_RESTRICT out = kOrder == Order::input ? out_ : out_ + hashed_;
    for (size_t i = 0; i < count; ++i) {
      const uint32_t key = selected_[i];
      const size_t length = lengths[key];
      if (length < kShortest || length > kLongest) __builtin_unreachable();
      hash_one(keys[key], length, seed, out[kOrder == Order::input ? key : i]);
    }
    hashed_ += count;
  }

#if NUNIQ_VECTOR_TEXT
  template <class... Formulas>
  HWY_INLINE void hash_in_vectors() {
    if (!has_any(std::min({Formulas::kShortest...}), std::max({Formulas::kLongest...}))) return;
    VectorHasher<kOrder> hasher(keys_.text, keys_.starts, lengths_, seed_, out_);
    ((has_any(Formulas::kShortest, Formulas::kLongest) ? hasher.template hash<Formulas>() : void()),
     ...);
    hashed_ = hasher.hashed();
  }
#endif

  Keys keys_;
  std::span<const uint32_t> lengths_;
  uint64_t seed_;
  uint64_t* out_;
  size_t hashed_ = 0;
  uint32_t shortest_ = 0;
  uint32_t past_longest_ = 0;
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
#if NUNIQ_VECTOR_WORDS
  const Words d;
  const Mix4To8 mix(seed);
  for (; i + hn::Lanes(d) <= keys.size(); i += hn::Lanes(d)) {
    prefetch_ahead(&keys[i]);
    hn::StoreU(mix.of_words(hn::LoadU(d, &keys[i])), d, out + i);
  }
#endif
  for (; i < keys.size(); ++i) out[i] = scalar_hash_word(keys[i], seed);
}

HWY_FLATTEN size_t hash_words_without(std::span<const uint64_t> keys, uint64_t seed, uint64_t bits,
                                      uint64_t* out) {
  size_t count = 0;
  size_t i = 0;
#if NUNIQ_VECTOR_WORDS
  const Words d;
  const Mix4To8 mix(seed);
  for (; i + hn::Lanes(d) <= keys.size(); i += hn::Lanes(d)) {
    prefetch_ahead(&keys[i]);
    const Word hashes = mix.of_words(hn::LoadU(d, &keys[i]));
    count +=
        append_selected(d, hashes, hn::Eq(hn::And(hashes, all(bits)), hn::Zero(d)), out + count);
  }
#endif
  for (; i < keys.size(); ++i) {
    const uint64_t hash = scalar_hash_word(keys[i], seed);
    out[count] = hash;
    count += (hash & bits) == 0 ? 1 : 0;
  }
  return count;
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

size_t hash_words_without(std::span<const uint64_t> keys, uint64_t seed, uint64_t bits,
                          uint64_t* out) {
  return NUNIQ_DISPATCH(hash_words_without)(keys, seed, bits, out);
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
