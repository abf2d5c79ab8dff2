// XXH3's formulas for keys of 4 to 32 bytes, a key to a lane (xxHash specification, "XXH3 algorithm
// description"). Each formula has `read`, which takes a key's words out of memory, and `hash`.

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

/// The words of up to `kKeys` keys, transposed so that a vector load takes one from each key.
struct KeyWords {
  static constexpr size_t kKeys = 512;
  // The padding keeps the rows from sharing cache sets.
  alignas(64) uint64_t word[4][kKeys + 8];
  alignas(64) uint64_t length[kKeys + 8];

  HWY_INLINE Word at(size_t row, size_t key) const { return hn::Load(Words(), word[row] + key); }
  HWY_INLINE Word length_at(size_t key) const { return hn::Load(Words(), length + key); }
};

HWY_INLINE Word all(uint64_t value) { return hn::Set(Words(), value); }

HWY_INLINE uint64_t secret(size_t offset) {
  return load<uint64_t>(reinterpret_cast<const char*>(XXH3_kSecret) + offset);
}

#if NUNIQ_VECTOR_MULTIPLY

HWY_INLINE Word low_halves_product(Word a, Word b) {
  const hn::Repartition<uint32_t, Words> halves;
  return hn::MulEven(hn::BitCast(halves, a), hn::BitCast(halves, b));
}

/// The two halves of the 128-bit product, xored.
HWY_INLINE Word multiply_fold(Word a, Word b) {
  const Word a_high = hn::ShiftRight<32>(a);
  const Word b_high = hn::ShiftRight<32>(b);
  const Word first =
      hn::Add(low_halves_product(a_high, b), hn::ShiftRight<32>(low_halves_product(a, b)));
  const Word second = hn::Add(low_halves_product(a, b_high), hn::And(first, all(0xffffffff)));
  const Word high = hn::Add(hn::Add(low_halves_product(a_high, b_high), hn::ShiftRight<32>(first)),
                            hn::ShiftRight<32>(second));
  return hn::Xor(high, hn::Mul(a, b));
}

HWY_INLINE Word avalanche(Word x) {
  x = hn::Mul(hn::Xor(x, hn::ShiftRight<37>(x)), all(0x165667919E3779F9ULL));
  return hn::Xor(x, hn::ShiftRight<32>(x));
}

struct Formula4To8 {
  uint64_t flip;

  explicit Formula4To8(uint64_t seed)
      : flip((secret(8) ^ secret(16)) -
             (seed ^ (uint64_t{__builtin_bswap32(static_cast<uint32_t>(seed))} << 32))) {}

  static HWY_INLINE void read(const char* key, size_t length, KeyWords& words, size_t i) {
    words.word[0][i] = uint64_t{load<uint32_t>(key)} << 32 | load<uint32_t>(key + length - 4);
  }

  HWY_INLINE Word mix(Word x, Word length) const {
    const Word prime = all(0x9FB21C651E98DF25ULL);
    x = hn::Xor(x, all(flip));
    x = hn::Mul(hn::Xor(x, hn::Xor(hn::RotateRight<15>(x), hn::RotateRight<40>(x))), prime);
    x = hn::Mul(hn::Xor(x, hn::Add(hn::ShiftRight<35>(x), length)), prime);
    return hn::Xor(x, hn::ShiftRight<28>(x));
  }

  HWY_INLINE Word hash(const KeyWords& words, size_t i) const {
    return mix(words.at(0, i), words.length_at(i));
  }
};

struct Formula9To16 {
  uint64_t flip_low;
  uint64_t flip_high;

  explicit Formula9To16(uint64_t seed)
      : flip_low((secret(24) ^ secret(32)) + seed), flip_high((secret(40) ^ secret(48)) - seed) {}

  static HWY_INLINE void read(const char* key, size_t length, KeyWords& words, size_t i) {
    words.word[0][i] = load<uint64_t>(key);
    words.word[1][i] = load<uint64_t>(key + length - 8);
  }

  HWY_INLINE Word hash(const KeyWords& words, size_t i) const {
    alignas(16) static constexpr uint8_t kReversed[16] = {7,  6,  5,  4,  3,  2,  1, 0,
                                                          15, 14, 13, 12, 11, 10, 9, 8};
    const Word low = hn::Xor(words.at(0, i), all(flip_low));
    const Word high = hn::Xor(words.at(1, i), all(flip_high));
    const Word swapped = hn::BitCast(
        Words(),
        hn::TableLookupBytes(hn::BitCast(Bytes(), low), hn::LoadDup128(Bytes(), kReversed)));
    return avalanche(
        hn::Add(hn::Add(words.length_at(i), swapped), hn::Add(high, multiply_fold(low, high))));
  }
};

struct Formula17To32 {
  uint64_t flip[4];

  explicit Formula17To32(uint64_t seed)
      : flip{secret(0) + seed, secret(8) - seed, secret(16) + seed, secret(24) - seed} {}

  static HWY_INLINE void read(const char* key, size_t length, KeyWords& words, size_t i) {
    words.word[0][i] = load<uint64_t>(key);
    words.word[1][i] = load<uint64_t>(key + 8);
    words.word[2][i] = load<uint64_t>(key + length - 16);
    words.word[3][i] = load<uint64_t>(key + length - 8);
  }

  HWY_INLINE Word hash(const KeyWords& words, size_t i) const {
    const Word front =
        multiply_fold(hn::Xor(words.at(0, i), all(flip[0])), hn::Xor(words.at(1, i), all(flip[1])));
    const Word back =
        multiply_fold(hn::Xor(words.at(2, i), all(flip[2])), hn::Xor(words.at(3, i), all(flip[3])));
    return avalanche(
        hn::Add(hn::Mul(words.length_at(i), all(0x9E3779B185EBCA87ULL)), hn::Add(front, back)));
  }
};

#endif

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
