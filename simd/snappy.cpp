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
// then one load and one addition.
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

/// Takes the elements that begin in the next window of the input, and returns the mean length of
/// their output. Most are no longer than `kWidth`.
template <size_t kWidth>
HWY_NOINLINE size_t take_window(Cursor& at) {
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
      if (at.has_failed) return 0;
      next = static_cast<size_t>(at.in - window);
      out = at.out;
      continue;
    }
    next += sizes[next];
    out += length;
  }
  at.in = window + next;
  at.out = out;
  return static_cast<size_t>(out - first_out) / elements;
}

}  // namespace

// Wide moves cost more, but spare a branch that long elements would often mispredict.
bool decode_snappy(std::string_view packed, std::span<char> text) {
  constexpr size_t kLongMean = 13;
  Cursor at(packed, text);
  for (size_t mean = 0; at.has_margins();)
    mean = mean < kLongMean ? take_window<kLongestCopy / 2>(at) : take_window<kLongestCopy>(at);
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
