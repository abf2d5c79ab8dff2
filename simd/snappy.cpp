// A stream is its size as a varint, and then elements. The low two bits of an element's tag say
// what it is:
//
//     LLLLLL00  bytes              a literal of L + 1 bytes; from L = 60 on, its length comes first
//     OOOLLL01  oooooooo           a copy of L + 4 bytes, from an offset of 11 bits
//     LLLLLL10  two bytes          a copy of L + 1 bytes, from an offset of 16 bits
//     LLLLLL11  four bytes         the same, from an offset of 32 bits
//
// Which of those comes next is a coin toss, so the fast loop does not branch on it. It takes a
// literal for a copy from the input, and moves a fixed number of bytes for either.
//
// What then limits the speed is the chain from each element to the next. So vectors first work out,
// for every byte of a window, the size of an element that would begin there. A link of the chain is
// then one load and one addition. Where vectors can look up any of their bytes, they follow the
// chain too if its links are short, and the loop is left with a list of moves.
#define NUNIQ_SCANS_TEXT

#include "simd/snappy.hpp"

#include <algorithm>
#include <array>

#include "simd/batch.hpp"
#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/snappy.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {
namespace {

constexpr size_t kLongestCopy = 64;
constexpr ptrdiff_t kMargin = 2 * kLongestCopy;

/// What the fast loop needs to know of each tag.
struct Tags {
  /// Of its output. It is too great for any offset if the fast loop cannot take the element.
  std::array<uint32_t, 256> length;
  /// The offset is these bits of the bytes after the tag, plus the rest. A literal gets one that
  /// passes the check of a copy's.
  std::array<uint32_t, 256> offset_mask;
  std::array<uint32_t, 256> offset_rest;
};

constexpr Tags kTags = [] {
  Tags tags{};
  for (uint32_t tag = 0; tag < 256; ++tag) {
    const uint32_t type = tag % 4;
    const uint32_t length = type == 1 ? tag / 4 % 8 + 4 : tag / 4 + 1;
    const bool is_rare = type == 3 || (type == 0 && length > 60);
    tags.length[tag] = is_rare ? UINT32_MAX : length;
    tags.offset_mask[tag] = type == 1 ? 0xff : (type == 2 ? 0xffff : 0);
    tags.offset_rest[tag] = type == 1 ? tag / 32 * 256 : (type == 0 ? kLongestCopy : 0);
  }
  return tags;
}();

/// For each offset below 16, the byte of the pattern that each byte of a copy repeats.
alignas(64) constexpr auto kPatterns = [] {
  std::array<std::array<uint8_t, kLongestCopy>, 16> patterns{};
  for (size_t offset = 1; offset < patterns.size(); ++offset) {
    for (size_t i = 0; i < kLongestCopy; ++i) patterns[offset][i] = i % offset;
  }
  return patterns;
}();

struct Cursor {
  /// Takes the size off the stream. If that is wrong, the cursor has failed.
  Cursor(std::string_view packed, std::span<char> text)
      : in(reinterpret_cast<const uint8_t*>(packed.data())),
        in_end(in + packed.size()),
        out(reinterpret_cast<uint8_t*>(text.data())),
        out_begin(out),
        out_end(out + text.size()) {
    uint64_t size = 0;
    for (int shift = 0; shift < 35 && in < in_end; shift += 7) {
      size |= uint64_t{*in & 0x7fU} << shift;
      if (*in++ >= 0x80) continue;
      has_failed = size != text.size() || size > UINT32_MAX;
      break;
    }
  }

  /// Whether both ends are so far that an element of the fast loop needs no check of them.
  bool has_margins() const {
    return !has_failed && in_end - in > kMargin && out_end - out > kMargin;
  }

  const uint8_t* in;
  const uint8_t* in_end;
  uint8_t* out;
  uint8_t* out_begin;
  uint8_t* out_end;
  bool has_failed = true;
};

/// Takes any one element, with every check.
HWY_NOINLINE void take_carefully(Cursor& at) {
  const uint32_t tag = *at.in++;
  const uint32_t type = tag % 4;
  const size_t extra = type == 0 ? std::max(tag / 4, 59U) - 59 : (type == 3 ? 4 : type);
  at.has_failed = extra > static_cast<size_t>(at.in_end - at.in);
  if (at.has_failed) return;
  size_t number = 0;
  for (size_t i = 0; i < extra; ++i) number |= size_t{*at.in++} << 8 * i;
  const size_t length =
      type == 1 ? tag / 4 % 8 + 4 : (type == 0 && extra > 0 ? number : tag / 4) + 1;
  const size_t offset = number + (type == 1 ? tag / 32 * 256 : 0);
  at.has_failed = length > static_cast<size_t>(at.out_end - at.out) ||
                  (type == 0 ? length > static_cast<size_t>(at.in_end - at.in)
                             : offset - 1 >= static_cast<size_t>(at.out - at.out_begin));
  if (at.has_failed) return;
  if (type == 0) {
    std::memcpy(at.out, at.in, length);
    at.in += length;
  } else {
    const uint8_t* from = at.out - offset;
    for (size_t i = 0; i < length; ++i) at.out[i] = from[i];
  }
  at.out += length;
}

/// The bytes that matter do not overlap, so it does no harm if the others do.
template <size_t kBytes>
HWY_INLINE void move_bytes(const uint8_t* from, uint8_t* to) {
#if HWY_TARGET == HWY_SCALAR
  std::memmove(to, from, kBytes);
#else
  const hn::CappedTag<uint8_t, kBytes> d;
  for (size_t i = 0; i < kBytes; i += hn::Lanes(d)) hn::StoreU(hn::LoadU(d, from + i), d, to + i);
#endif
}

/// For a copy that overlaps its own output.
HWY_INLINE void repeat_pattern(uint8_t* out, size_t offset) {
  if (offset >= 16) {
    for (size_t i = 0; i < kLongestCopy; i += 16) move_bytes<16>(out - offset + i, out + i);
    return;
  }
#if HWY_TARGET == HWY_SCALAR
  for (size_t i = 0; i < kLongestCopy; ++i) out[i] = (out - offset)[i];
#else
  const hn::Full128<uint8_t> d;
  const auto pattern = hn::LoadU(d, out - offset);
  for (size_t i = 0; i < kLongestCopy; i += 16)
    hn::StoreU(hn::TableLookupBytes(pattern, hn::Load(d, &kPatterns[offset][i])), d, out + i);
#endif
}

/// Writes the size that an element would have at each byte. `count` is rounded up to a vector.
HWY_INLINE void measure_elements(const uint8_t* in, size_t count, uint8_t* sizes) {
#if HWY_TARGET == HWY_SCALAR
  for (size_t i = 0; i < count; ++i) sizes[i] = 1 + (in[i] % 4 == 0 ? in[i] / 4 + 1 : in[i] % 4);
#else
  const hn::CappedTag<uint8_t, kLongestCopy> d;
  for (size_t i = 0; i < count; i += hn::Lanes(d)) {
    const auto tags = hn::LoadU(d, in + i);
    const auto types = hn::And(tags, hn::Set(d, 3));
    const auto lengths = hn::Add(hn::ShiftRight<2>(tags), hn::Set(d, 1));
    const auto after_tag = hn::IfThenElse(hn::Eq(types, hn::Zero(d)), lengths, types);
    hn::Store(hn::Add(after_tag, hn::Set(d, 1)), d, sizes + i);
  }
#endif
}

/// What the elements of a window were like, which suggests how to take the next.
struct Sample {
  size_t elements = 0;
  size_t input = 0;
  size_t output = 0;
  size_t careful = 0;  // The elements that `take_carefully` took.
};

/// Takes the elements that begin in the next window of the input. Most are no longer than `kWidth`.
template <size_t kWidth>
HWY_NOINLINE Sample take_window(Cursor& at) {
  constexpr size_t kWindow = 2048;
  alignas(64) std::array<uint8_t, kWindow> sizes;
  const uint8_t* const window = at.in;
  const size_t end = std::min<size_t>(kWindow, at.in_end - window - kMargin);
  measure_elements(window, end, sizes.data());
  const uint8_t* const out_begin = at.out_begin;
  const uint8_t* const out_limit = at.out_end - kMargin;
  uint8_t* out = at.out;
  const uint8_t* const first_out = out;
  size_t next = 0;
  size_t elements = 0;
  size_t careful = 0;
  for (; next < end && out < out_limit; ++elements) {
    const size_t tag = window[next];
    const uint8_t* literal = window + next + 1;
    const size_t length = kTags.length[tag];
    const size_t offset =
        (load<uint32_t>(reinterpret_cast<const char*>(literal)) & kTags.offset_mask[tag]) +
        kTags.offset_rest[tag];
    const bool is_inside = offset <= static_cast<size_t>(out - out_begin);
    if (HWY_LIKELY(is_inside && offset >= length)) {
      const uint8_t* from = out - offset;
      asm("" : "+r"(from), "+r"(literal));  // Or else the compiler would branch.
      from = tag % 4 == 0 ? literal : from;
      move_bytes<kWidth>(from, out);
      if (kWidth < kLongestCopy && HWY_UNLIKELY(length > kWidth))
        move_bytes<kLongestCopy>(from, out);
    } else if (is_inside && offset > 0 && length <= kLongestCopy) {
      repeat_pattern(out, offset);
    } else {
      at.in = window + next;
      at.out = out;
      take_carefully(at);
      if (at.has_failed) return {};
      ++careful;
      next = static_cast<size_t>(at.in - window);
      out = at.out;
      continue;
    }
    next += sizes[next];
    out += length;
  }
  at.in = window + next;
  at.out = out;
  return {elements, next, static_cast<size_t>(out - first_out), careful};
}

#if NUNIQ_VECTOR_LOOKUPS

/// The elements of some blocks of 64 bytes.
struct Moves {
  static constexpr size_t kBlocks = 16;
  static constexpr size_t kMostOfBlock = 32;
  /// In a length: the move overlaps its own output, or the element needs care.
  static constexpr uint8_t kUnusual = 128;

  alignas(64) std::array<uint8_t, kBlocks * kMostOfBlock> lengths;
  alignas(64) std::array<uint8_t, kBlocks * kMostOfBlock> types;
  /// Back from the output or, for a literal, from the end of the blocks.
  alignas(64) std::array<uint16_t, kBlocks * kMostOfBlock> offsets;
  /// Where each element begins in the blocks, and then where the next does.
  alignas(64) std::array<uint16_t, kBlocks * kMostOfBlock + 1> starts;
  size_t size = 0;
};

/// Lists where the elements of a block begin. `first` has the first in all its lanes, and becomes
/// that of the next block. The list is filled up with its last entry.
HWY_INLINE hn::Vec<Bytes> follow_chain(hn::Vec<Bytes> tags, hn::Vec<Bytes>& first) {
  const Bytes d;
  const auto own = hn::Iota(d, 0);
  const auto types = hn::And(tags, hn::Set(d, 3));
  const auto lengths = hn::Add(hn::ShiftRight<2>(tags), hn::Set(d, 1));
  const auto next =
      hn::Add(hn::Iota(d, 1), hn::IfThenElse(hn::Eq(types, hn::Zero(d)), lengths, types));
  // It leads 1, 2, 4, 8, 16 and then 32 elements on, but not out of the block.
  auto jump = hn::IfThenElse(hn::Lt(next, hn::Set(d, 64)), next, own);
  auto starts = first;
  HWY_UNROLL(5)
  for (uint8_t bit = 1; bit < Moves::kMostOfBlock; bit *= 2) {
    starts = hn::IfThenElse(hn::TestBit(own, hn::Set(d, bit)), look_up(jump, starts), starts);
    jump = look_up(jump, jump);
  }
  first = look_up(look_up(next, jump), first);
  first = hn::And(first, hn::Set(d, 63));
  return starts;
}

/// What follows an element that needs care is of no use. Each of the two loops is short enough for
/// several blocks to be under way at once.
HWY_INLINE void list_moves(const uint8_t* in, Moves& moves) {
  const Bytes d;
  const hn::Half<Bytes> half;
  const hn::Repartition<uint16_t, Bytes> wide;
  alignas(64) std::array<uint8_t, 64 * Moves::kBlocks> chains;
  auto first = hn::Zero(d);
  for (size_t at = 0; at < chains.size(); at += 64)
    hn::Store(follow_chain(hn::LoadU(d, in + at), first), d, &chains[at]);
  size_t size = 0;
  for (size_t at = 0; at < chains.size(); at += 64) {
    const auto chain = hn::Load(d, &chains[at]);
    const auto tags = look_up(hn::LoadU(d, in + at), chain);
    const auto types = hn::And(tags, hn::Set(d, 3));
    const auto is_literal = hn::Eq(types, hn::Zero(d));
    const auto is_short = hn::Eq(types, hn::Set(d, 1));
    const auto high_bits = hn::ShiftRight<2>(tags);
    const auto lengths =
        hn::IfThenElse(is_short, hn::Add(hn::And(high_bits, hn::Set(d, 7)), hn::Set(d, 4)),
                       hn::Add(high_bits, hn::Set(d, 1)));
    const auto low = look_up(hn::LoadU(d, in + at + 1), chain);
    const auto high = hn::IfThenElse(is_short, hn::ShiftRight<5>(tags),
                                     look_up(hn::LoadU(d, in + at + 2), chain));
    const auto overlaps = hn::And(hn::Eq(high, hn::Zero(d)), hn::Lt(low, lengths));
    const auto is_unusual =
        hn::Or(hn::And(is_literal, hn::Gt(lengths, hn::Set(d, 60))),
               hn::AndNot(is_literal, hn::Or(overlaps, hn::Eq(types, hn::Set(d, 3)))));
    const auto marked =
        hn::IfThenElse(is_unusual, hn::Or(lengths, hn::Set(d, Moves::kUnusual)), lengths);
    hn::StoreU(hn::LowerHalf(marked), half, &moves.lengths[size]);
    hn::StoreU(hn::LowerHalf(types), half, &moves.types[size]);

    const auto widen = [&](hn::Vec<Bytes> bytes)
                           HWY_ATTR { return hn::PromoteTo(wide, hn::LowerHalf(bytes)); };
    const auto starts = hn::Add(widen(chain), hn::Set(wide, static_cast<uint16_t>(at)));
    const auto offsets = hn::IfThenElse(hn::Eq(widen(types), hn::Zero(wide)),
                                        hn::Sub(hn::Set(wide, chains.size() - 1), starts),
                                        hn::Or(hn::ShiftLeft<8>(widen(high)), widen(low)));
    hn::StoreU(offsets, wide, &moves.offsets[size]);
    hn::StoreU(starts, wide, &moves.starts[size]);
    const auto last = hn::Set(d, chains[at + Moves::kMostOfBlock - 1]);
    size += static_cast<size_t>(std::countr_zero(bits_of(hn::Eq(chain, last)))) + 1;
  }
  moves.starts[size] = static_cast<uint16_t>(chains.size() + hn::GetLane(first));
  moves.size = size;
}

/// Makes moves until one needs care, and returns their number. Unless `kNearEnds`, the output has
/// room for them all, and no offset can reach before its beginning.
template <size_t kWidth, bool kNearEnds>
HWY_INLINE size_t make_moves(const Moves& moves, Cursor& at) {
  const uint8_t* const blocks_end = at.in + 64 * Moves::kBlocks;
  const uint8_t* const out_begin = at.out_begin;
  const uint8_t* const out_limit = at.out_end - kMargin;
  const size_t size = moves.size;
  uint8_t* out = at.out;
  size_t i = 0;
  HWY_UNROLL(4)
  for (; i < size; ++i) {
    const size_t offset = moves.offsets[i];
    const bool is_literal = moves.types[i] == 0;
    if (kNearEnds && HWY_UNLIKELY(out >= out_limit ||
                                  (is_literal ? 0 : offset) > static_cast<size_t>(out - out_begin)))
      break;
    const uint8_t* base = out;
    asm("" : "+r"(base));  // Or else the compiler would branch.
    const uint8_t* from = (is_literal ? blocks_end : base) - offset;
    size_t length = moves.lengths[i];
    if (HWY_LIKELY(length <= kWidth)) {
      move_bytes<kWidth>(from, out);
    } else if (length < Moves::kUnusual) {
      move_bytes<kLongestCopy>(from, out);
    } else if (!is_literal && moves.types[i] != 3 && offset > 0) {
      repeat_pattern(out, offset);
      length -= Moves::kUnusual;
    } else {
      break;
    }
    out += length;
  }
  at.out = out;
  return i;
}

/// As `take_window`.
template <size_t kWidth>
HWY_NOINLINE Sample take_blocks(Cursor& at) {
  constexpr ptrdiff_t kMostOutput = Moves::kBlocks * Moves::kMostOfBlock * kLongestCopy;
  if (at.in_end - at.in <= static_cast<ptrdiff_t>(64 * Moves::kBlocks) + kMargin)
    return take_window<kWidth>(at);
  Moves moves;
  list_moves(at.in, moves);
  const uint8_t* const first_out = at.out;
  const bool near_ends =
      at.out - at.out_begin <= UINT16_MAX || at.out_end - at.out <= kMostOutput + kMargin;
  const size_t made =
      near_ends ? make_moves<kWidth, true>(moves, at) : make_moves<kWidth, false>(moves, at);
  at.in += moves.starts[made];
  if (made < moves.size) take_carefully(at);
  return {made, moves.starts[made], static_cast<size_t>(at.out - first_out),
          made < moves.size ? 1U : 0U};
}

#endif

// Wide moves cost more, but spare a branch that long elements would often mispredict.
HWY_INLINE Sample take_some(Cursor& at, const Sample& last) {
  const bool are_long = last.output >= 13 * last.elements && last.elements > 0;
#if NUNIQ_VECTOR_LOOKUPS
  if (last.careful == 0 && last.input < 6 * last.elements) {
    if (last.output < 7 * last.elements) return take_blocks<kLongestCopy / 4>(at);
    return are_long ? take_blocks<kLongestCopy>(at) : take_blocks<kLongestCopy / 2>(at);
  }
#endif
  return are_long ? take_window<kLongestCopy>(at) : take_window<kLongestCopy / 2>(at);
}

}  // namespace

bool decode_snappy(std::string_view packed, std::span<char> text) {
  Cursor at(packed, text);
  for (Sample last; at.has_margins();) last = take_some(at, last);
  while (!at.has_failed && at.in < at.in_end) take_carefully(at);
  return !at.has_failed && at.out == at.out_end;
}

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nuniq::simd {

bool decode_snappy(std::string_view packed, std::span<char> text) {
  return NUNIQ_DISPATCH(decode_snappy)(packed, text);
}

}  // namespace nuniq::simd
#endif
