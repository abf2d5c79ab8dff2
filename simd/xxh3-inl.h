// XXH3's formulas for short keys, a key to a lane. They follow the xxHash specification, "XXH3
// algorithm description".

#if defined(NUNIQ_SIMD_XXH3_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef NUNIQ_SIMD_XXH3_INL_H
#undef NUNIQ_SIMD_XXH3_INL_H
#else
#define NUNIQ_SIMD_XXH3_INL_H
#endif

#define XXH_INLINE_ALL
#include <xxhash.h>

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {

using Word = hn::Vec<Words>;

HWY_INLINE Word all(uint64_t value) { return hn::Set(Words(), value); }

HWY_INLINE uint64_t secret(size_t offset) {
  return load<uint64_t>(reinterpret_cast<const char*>(XXH3_kSecret) + offset);
}

#if NUNIQ_VECTOR_WORDS

/// The formula for 4 to 8 bytes, given a key's first four above its last four.
class Mix4To8 {
 public:
  explicit Mix4To8(uint64_t seed)
      : flip_((secret(8) ^ secret(16)) -
              (seed ^ (uint64_t{__builtin_bswap32(static_cast<uint32_t>(seed))} << 32))) {}

  HWY_INLINE Word begin(Word x, Word length) const {
    x = hn::Xor(x, all(flip_));
    x = times(hn::Xor(x, hn::Xor(hn::RotateRight<15>(x), hn::RotateRight<40>(x))), kPrime);
    return hn::Xor(x, hn::Add(hn::ShiftRight<35>(x), length));
  }

  static HWY_INLINE Word end(Word x) {
    x = times(x, kPrime);
    return hn::Xor(x, hn::ShiftRight<28>(x));
  }

  HWY_INLINE Word of_words(Word keys) const {
    return end(begin(hn::RotateRight<32>(keys), all(8)));
  }

 private:
  static constexpr uint64_t kPrime = 0x9FB21C651E98DF25ULL;

  uint64_t flip_;
};

#endif
#if NUNIQ_VECTOR_TEXT

constexpr uint64_t kPrime1 = 0x9E3779B185EBCA87ULL;
constexpr uint64_t kPrime2 = 0xC2B2AE3D27D4EB4FULL;
constexpr uint64_t kPrime3 = 0x165667B19E3779F9ULL;
constexpr uint64_t kPrime4 = 0x85EBCA77C2B2AE63ULL;

HWY_INLINE Word low_halves_product(Word a, Word b) {
  const hn::Repartition<uint32_t, Words> halves;
  return hn::MulEven(hn::BitCast(halves, a), hn::BitCast(halves, b));
}

/// The two halves of the 128-bit product, xored.
HWY_INLINE Word multiply_fold(Word a, Word b) {
  const Word a_high = hn::ShiftRight<32>(a);
  const Word b_high = hn::ShiftRight<32>(b);
  const Word lowest = low_halves_product(a, b);
  const Word first = hn::Add(low_halves_product(a_high, b), hn::ShiftRight<32>(lowest));
  const Word second = hn::Add(low_halves_product(a, b_high), hn::And(first, all(0xffffffff)));
  const Word high = hn::Add(hn::Add(low_halves_product(a_high, b_high), hn::ShiftRight<32>(first)),
                            hn::ShiftRight<32>(second));
#if NUNIQ_VECTOR_MULTIPLY
  return hn::Xor(high, hn::Mul(a, b));
#else
  const hn::Repartition<uint32_t, Words> halves;
  const auto low =
      hn::OddEven(hn::BitCast(halves, hn::ShiftLeft<32>(second)), hn::BitCast(halves, lowest));
  return hn::Xor(high, hn::BitCast(Words(), low));
#endif
}

struct Avalanche {
  static HWY_INLINE Word end(Word x) {
    x = times(hn::Xor(x, hn::ShiftRight<37>(x)), 0x165667919E3779F9ULL);
    return hn::Xor(x, hn::ShiftRight<32>(x));
  }
};

struct WordPair {
  Word first;
  Word second;
};

constexpr size_t kKeyLanes = hn::MaxLanes(Words());

/// Loads 16 bytes from each address and transposes, which is several times faster than a gather.
HWY_INLINE WordPair load_pairs(const char* const* from) {
  const hn::Full128<uint64_t> quarter;
  const Words d;
  hn::Vec128<uint64_t> keys[kKeyLanes];
  HWY_UNROLL(8)
  for (size_t i = 0; i < kKeyLanes; ++i)
    keys[i] = hn::BitCast(
        quarter, hn::LoadU(hn::Full128<uint8_t>(), reinterpret_cast<const uint8_t*>(from[i])));
#if NUNIQ_AVX512
  const hn::Full256<uint64_t> half;
  const Word even =
      hn::Combine(d, hn::Combine(half, keys[6], keys[4]), hn::Combine(half, keys[2], keys[0]));
  const Word odd =
      hn::Combine(d, hn::Combine(half, keys[7], keys[5]), hn::Combine(half, keys[3], keys[1]));
#else
  const Word even = hn::Combine(d, keys[2], keys[0]);
  const Word odd = hn::Combine(d, keys[3], keys[1]);
#endif
  return {hn::InterleaveLower(d, even, odd), hn::InterleaveUpper(d, even, odd)};
}

/// A key for each lane, given as the offset of its last 16 bytes above a byte of length. For a
/// shorter key those begin with other text, which the formulas shift out.
struct SomeKeys {
  const char* text;
  const uint32_t* entries;

  HWY_INLINE Word lengths() const {
    return hn::And(hn::PromoteTo(Words(), hn::Load(hn::Rebind<uint32_t, Words>(), entries)),
                   all(255));
  }

  /// 16 bytes of each key, from `skip` after its start or `skip` before its last 16.
  template <bool kFromStart>
  HWY_INLINE WordPair bytes(size_t skip = 0) const {
    const char* from[kKeyLanes];
    HWY_UNROLL(8)
    for (size_t i = 0; i < kKeyLanes; ++i) {
      // Only a key's last 16 bytes are sure to lie after `text`.
      const ptrdiff_t entry = entries[i];
      const auto step = static_cast<ptrdiff_t>(skip);
      from[i] =
          text + (kFromStart ? (entry >> 8) - (entry & 255) + 16 + step : (entry >> 8) - step);
    }
    return load_pairs(from);
  }
};

// A formula has a range of lengths, and gives a hash as `end(begin(keys))`.

struct Formula1To3 {
  static constexpr uint32_t kShortest = 1;
  static constexpr uint32_t kLongest = 3;
  uint64_t flip;

  explicit Formula1To3(uint64_t seed) : flip(((secret(0) ^ secret(4)) & 0xffffffff) + seed) {}

  HWY_INLINE Word begin(SomeKeys keys) const {
    const Word length = keys.lengths();
    const Word last = keys.bytes<false>().second;
    const Word key = hn::Shr(last, hn::Sub(all(64), hn::ShiftLeft<3>(length)));
    const Word middle = hn::Shr(key, hn::ShiftLeft<2>(hn::And(length, all(2))));
    const Word high = hn::Or(hn::ShiftLeft<24>(hn::And(middle, all(255))),
                             hn::ShiftLeft<16>(hn::And(key, all(255))));
    return hn::Xor(hn::Or(high, hn::Or(hn::ShiftLeft<8>(length), hn::ShiftRight<56>(last))),
                   all(flip));
  }

  static HWY_INLINE Word end(Word x) {
    x = times(hn::Xor(x, hn::ShiftRight<33>(x)), kPrime2);
    x = times(hn::Xor(x, hn::ShiftRight<29>(x)), kPrime3);
    return hn::Xor(x, hn::ShiftRight<32>(x));
  }
};

struct Formula4To8 : Mix4To8 {
  static constexpr uint32_t kShortest = 4;
  static constexpr uint32_t kLongest = 8;

  using Mix4To8::Mix4To8;

  HWY_INLINE Word begin(SomeKeys keys) const {
    const Word length = keys.lengths();
    const Word last = keys.bytes<false>().second;
    const Word first = hn::Shr(last, hn::Sub(all(64), hn::ShiftLeft<3>(length)));
    return Mix4To8::begin(hn::Or(hn::ShiftLeft<32>(first), hn::ShiftRight<32>(last)), length);
  }
};

struct Formula9To16 : Avalanche {
  static constexpr uint32_t kShortest = 9;
  static constexpr uint32_t kLongest = 16;
  uint64_t flip_low;
  uint64_t flip_high;

  explicit Formula9To16(uint64_t seed)
      : flip_low((secret(24) ^ secret(32)) + seed), flip_high((secret(40) ^ secret(48)) - seed) {}

  HWY_INLINE Word begin(SomeKeys keys) const {
    alignas(16) static constexpr uint8_t kReversed[16] = {7,  6,  5,  4,  3,  2,  1, 0,
                                                          15, 14, 13, 12, 11, 10, 9, 8};
    const Word length = keys.lengths();
    const WordPair tail = keys.bytes<false>();
    const Word bits = hn::ShiftLeft<3>(length);
    // On x86, shifts by 64 give zero.
    const Word first = hn::Or(hn::Shr(tail.first, hn::Sub(all(128), bits)),
                              hn::Shl(tail.second, hn::Sub(bits, all(64))));
    const Word low = hn::Xor(first, all(flip_low));
    const Word high = hn::Xor(tail.second, all(flip_high));
    const Word swapped = hn::BitCast(
        Words(),
        hn::TableLookupBytes(hn::BitCast(Bytes(), low), hn::LoadDup128(Bytes(), kReversed)));
    return hn::Add(hn::Add(hn::Add(length, swapped), high), multiply_fold(low, high));
  }
};

template <size_t kRounds>
struct FormulaOfRounds : Avalanche {
  static constexpr uint32_t kShortest = kRounds == 1 ? 17 : 32 * kRounds - 31;
  static constexpr uint32_t kLongest = 32 * kRounds;
  uint64_t flips[4 * kRounds];

  explicit FormulaOfRounds(uint64_t seed) {
    for (size_t i = 0; i < 4 * kRounds; ++i)
      flips[i] = secret(8 * i) + (i % 2 == 0 ? seed : 0 - seed);
  }

  HWY_INLINE Word mix(WordPair words, size_t flip) const {
    return multiply_fold(hn::Xor(words.first, all(flips[flip])),
                         hn::Xor(words.second, all(flips[flip + 1])));
  }

  HWY_INLINE Word begin(SomeKeys keys) const {
    Word sum = times(keys.lengths(), kPrime1);
    HWY_UNROLL(4)
    for (size_t round = 0; round < kRounds; ++round) {
      sum = hn::Add(sum, mix(keys.bytes<true>(16 * round), 4 * round));
      sum = hn::Add(sum, mix(keys.bytes<false>(16 * round), 4 * round + 2));
    }
    return sum;
  }
};

#endif

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
