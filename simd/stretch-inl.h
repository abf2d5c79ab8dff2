// A stretch is up to 64 blocks of 64 bytes. With a bit for each byte and a block to each lane, one
// vector operation works on hundreds of bytes. What passes from block to block is a bit for each,
// and so fits in one word.

#if defined(NUNIQ_SIMD_STRETCH_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef NUNIQ_SIMD_STRETCH_INL_H
#undef NUNIQ_SIMD_STRETCH_INL_H
#else
#define NUNIQ_SIMD_STRETCH_INL_H
#endif

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {

constexpr size_t kStretchBlocks = 64;
constexpr uint32_t kStretch = 64 * kStretchBlocks;

using Bits = hn::Vec<Words>;

// Each `step` below is the first block of a vector.
#undef NUNIQ_FOR_STEPS
#define NUNIQ_FOR_STEPS(step) \
  HWY_UNROLL(4) for (size_t step = 0; (step) < kStretchBlocks; (step) += hn::Lanes(Words()))

/// A bit for each byte of a stretch, after those of the block before it.
struct BitRow {
  HWY_INLINE uint64_t& operator[](size_t block) { return words[kFirst + block]; }
  HWY_INLINE uint64_t& before() { return words[kFirst - 1]; }
  /// For the next stretch.
  HWY_INLINE void roll() { before() = words[kFirst + kStretchBlocks - 1]; }
  HWY_INLINE void clear() { NUNIQ_FOR_STEPS(step) set(step, hn::Zero(Words())); }

  HWY_INLINE Bits get(size_t step) const { return hn::LoadU(Words(), words + kFirst + step); }
  HWY_INLINE void set(size_t step, Bits bits) { hn::StoreU(bits, Words(), words + kFirst + step); }
  /// Each byte's bit is moved to the byte so far after it, from 1 to 63.
  HWY_INLINE Bits shifted(size_t step, int bytes) const {
    return hn::Or(hn::ShiftLeftSame(get(step), bytes),
                  hn::ShiftRightSame(hn::LoadU(Words(), words + kFirst + step - 1), 64 - bytes));
  }

  static constexpr size_t kFirst = 8;
  alignas(64) uint64_t words[kFirst + kStretchBlocks];
};

HWY_INLINE bool any_set(Bits bits) {
  return !hn::AllTrue(Words(), hn::Eq(bits, hn::Zero(Words())));
}

alignas(64) inline constexpr auto kBlockBits = [] {
  std::array<uint64_t, kStretchBlocks> bits{};
  for (size_t i = 0; i < bits.size(); ++i) bits[i] = uint64_t{1} << i;
  return bits;
}();

/// Puts a bit for each lane of `mask` at the step's position in a word.
template <class D, class M>
HWY_INLINE uint64_t block_bits(D d, M mask, size_t step) {
#if HWY_TARGET == HWY_NEON
  const Bits bits = hn::And(hn::BitCast(Words(), hn::VecFromMask(d, mask)),
                            hn::LoadU(Words(), &kBlockBits[step]));
  return vaddvq_u64(bits.raw);
#else
  uint8_t bits[8] = {};
  hn::StoreMaskBits(d, mask, bits);
  return uint64_t{bits[0]} << step;
#endif
}

HWY_INLINE uint64_t last_bits(Bits bits, size_t step) {
  const hn::RebindToSigned<Words> d;
  return block_bits(d, hn::Lt(hn::BitCast(d, bits), hn::Zero(d)), step);
}

/// All ones in the lanes whose blocks have their bit in the word.
HWY_INLINE Bits lanes_of(uint64_t blocks, size_t step) {
  const Words d;
  return hn::VecFromMask(d, hn::TestBit(hn::Set(d, blocks), hn::LoadU(d, &kBlockBits[step])));
}

/// A bit for each block that has none set.
HWY_NOINLINE inline uint64_t empty_blocks(const BitRow& row) {
  uint64_t blocks = 0;
  NUNIQ_FOR_STEPS(step)
  blocks |= block_bits(Words(), hn::Eq(row.get(step), hn::Zero(Words())), step);
  return blocks;
}

HWY_INLINE size_t count_bits(BitRow& row) {
  size_t count = 0;
  HWY_UNROLL(8)
  for (size_t i = 0; i < kStretchBlocks; ++i) count += hwy::PopCount(row[i]);
  return count;
}

/// Sets the bits from each odd toggle up to, but not including, the next. `is_on`, 0 or 1, passes
/// from one stretch to the next.
HWY_NOINLINE inline void fill_between(const BitRow& toggles, uint64_t& is_on, BitRow& out) {
  uint64_t odd_blocks = 0;
  NUNIQ_FOR_STEPS(step) {
    Bits bits = toggles.get(step);
    bits = hn::Xor(bits, hn::ShiftLeft<1>(bits));
    bits = hn::Xor(bits, hn::ShiftLeft<2>(bits));
    bits = hn::Xor(bits, hn::ShiftLeft<4>(bits));
    bits = hn::Xor(bits, hn::ShiftLeft<8>(bits));
    bits = hn::Xor(bits, hn::ShiftLeft<16>(bits));
    bits = hn::Xor(bits, hn::ShiftLeft<32>(bits));
    out.set(step, bits);
    odd_blocks |= last_bits(bits, step);
  }
  const uint64_t ends_on = prefix_xor(odd_blocks) ^ (0 - is_on);
  is_on = ends_on >> 63;
  NUNIQ_FOR_STEPS(step) out.set(step, hn::Xor(out.get(step), lanes_of(ends_on ^ odd_blocks, step)));
}

/// Finds the next token after each mark. Adding a mark to the gaps between tokens carries it there.
struct NextTokens {
  /// `carry`, 0 or 1, passes from one stretch to the next.
  HWY_NOINLINE void find(const BitRow& marks, const BitRow& tokens, uint64_t without_tokens,
                         uint64_t& carry) {
    uint64_t overflows = 0;
    NUNIQ_FOR_STEPS(step) {
      const Bits mark = marks.get(step);
      const Bits stops = hn::AndNot(mark, tokens.get(step));
      // The marks, plus all that is no stop.
      const Bits sum = hn::Sub(hn::Sub(mark, stops), hn::Set(Words(), 1));
      sums.set(step, sum);
      overflows |= last_bits(hn::Or(mark, hn::Not(hn::Or(stops, sum))), step);
    }
    const uint64_t passing = without_tokens & ~overflows;
    const uint64_t total = (overflows | passing) + overflows + carry;
    carries = total ^ passing;
    carry = (overflows | (passing & ~total)) >> 63;
  }

  /// Only its bits at tokens have a meaning.
  HWY_INLINE Bits get(size_t step) const {
    return hn::Sub(sums.get(step), lanes_of(carries, step));
  }

  BitRow sums;
  uint64_t carries;
};

/// Calls `visit` with the offset of each set bit, in no order, and clears them. A round takes one
/// bit of every block, since the end of a loop for each block would be a wrong guess.
template <class Visit>
HWY_INLINE void take_sparse_bits(BitRow& row, const Visit& visit) {
  for (uint64_t blocks = 0; (blocks = ~empty_blocks(row)) != 0;) {
    for (; blocks != 0; blocks &= blocks - 1) {
      const auto block = static_cast<uint32_t>(std::countr_zero(blocks));
      const uint64_t bits = row[block];
      row[block] = bits & (bits - 1);
      visit(64 * block + static_cast<uint32_t>(std::countr_zero(bits)));
    }
  }
}

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
