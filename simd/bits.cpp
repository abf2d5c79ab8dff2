#define NUNIQ_SCANS_TEXT

#include "simd/bits.hpp"

#include <algorithm>
#include <array>

#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/bits.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {
namespace {

#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
/// Up to this width, an integer lies within four bytes, and four integers within sixteen.
constexpr size_t kWidestShuffled = 25;

/// For four integers: the bytes of each, and the bits of the first byte that are not its own.
struct Quartet {
  std::array<uint8_t, 16> bytes;
  std::array<uint32_t, 4> shifts;
};

/// By width, for each half of a group.
constexpr auto kQuartets = [] {
  std::array<std::array<Quartet, 2>, kWidestShuffled + 1> all{};
  for (size_t width = 0; width < all.size(); ++width) {
    for (size_t i = 0; i < 8; ++i) {
      const size_t bit = i * width - (i < 4 ? 0 : width / 2 * 8);
      all[width][i / 4].shifts[i % 4] = bit % 8;
      for (size_t k = 0; k < 4; ++k) all[width][i / 4].bytes[i % 4 * 4 + k] = bit / 8 + k;
    }
  }
  return all;
}();

HWY_INLINE void shuffle_bits(const char* packed, size_t width, size_t groups, uint32_t* out) {
  const hn::Full128<uint8_t> bytes;
  const hn::Full128<uint32_t> d;
  const auto& [low, high] = kQuartets[width];
  const auto low_bytes = hn::LoadU(bytes, low.bytes.data());
  const auto high_bytes = hn::LoadU(bytes, high.bytes.data());
  const auto low_shifts = hn::LoadU(d, low.shifts.data());
  const auto high_shifts = hn::LoadU(d, high.shifts.data());
  const auto mask = hn::Set(d, (1U << width) - 1);
  const auto* at = reinterpret_cast<const uint8_t*>(packed);
  for (; groups > 0; --groups, at += width, out += 8) {
    const auto first = hn::TableLookupBytes(hn::LoadU(bytes, at), low_bytes);
    const auto second = hn::TableLookupBytes(hn::LoadU(bytes, at + width / 2), high_bytes);
    hn::StoreU(hn::And(hn::Shr(hn::BitCast(d, first), low_shifts), mask), d, out);
    hn::StoreU(hn::And(hn::Shr(hn::BitCast(d, second), high_shifts), mask), d, out + 4);
  }
}
#endif

HWY_INLINE void unpack_groups(const char* packed, size_t width, size_t groups, uint32_t* out) {
#if HWY_TARGET != HWY_SCALAR && HWY_TARGET != HWY_EMU128
  if (width <= kWidestShuffled) return shuffle_bits(packed, width, groups, out);
#endif
  for (size_t i = 0; i < 8 * groups; ++i)
    out[i] = static_cast<uint32_t>(bits_at(packed, i * width, width));
}

void unpack_bits(const char* packed, size_t width, size_t groups, uint32_t* out) {
  unpack_groups(packed, width, groups, out);
}

size_t unpack_runs(std::string_view& bytes, size_t width, size_t count, uint32_t* out) {
  const Offsets d;
  const size_t value_bytes = (width + 7) / 8;
  const auto value_mask = static_cast<uint32_t>((uint64_t{1} << 8 * value_bytes) - 1);
  const char* at = bytes.data();
  const char* const end = at + bytes.size();
  size_t done = 0;
  while (done < count && at < end) {
    const uint32_t two = load<uint16_t>(at);
    if ((two & 0x8080) == 0x8080) break;
    const size_t header = (two & 0x80) != 0 ? (two & 0x7f) | two >> 8 << 7 : two & 0x7f;
    const char* body = at + ((two & 0x80) != 0 ? 2 : 1);
    const bool is_packed = header % 2 != 0;
    const size_t size = header / 2 * (is_packed ? 8 : 1);
    const size_t body_bytes = is_packed ? header / 2 * width : value_bytes;
    if (size > count - done || static_cast<ptrdiff_t>(body_bytes) > end - body) break;
    if (is_packed) {
      unpack_groups(body, width, header / 2, out + done);
    } else {
      const auto value = hn::Set(d, load<uint32_t>(body) & value_mask);
      for (size_t i = 0; i < size; i += hn::Lanes(d)) hn::StoreU(value, d, out + done + i);
    }
    at = body + body_bytes;
    done += size;
  }
  bytes = {at, end};
  return done;
}

// `ends[i]` becomes one more than the greatest number before number i. Each pass doubles how far
// back that looks, and then each vector takes over from the one before.
bool rises_by_ones(std::span<const uint32_t> numbers, uint32_t count) {
  constexpr size_t kBlock = 1024;
  constexpr size_t kFront = 16;
  const Offsets d;
  const size_t lanes = hn::Lanes(d);
  alignas(64) std::array<uint32_t, kFront + kBlock + kFront> ends;
  std::fill_n(ends.begin(), kFront, 0);
  uint32_t* const block = ends.data() + kFront;
  auto rises_more = hn::Zero(d);
  for (size_t size = 0; (size = std::min(kBlock, numbers.size() / lanes * lanes)) > 0;
       numbers = numbers.subspan(size)) {
    for (size_t i = 0; i < size; i += lanes)
      hn::Store(hn::Add(hn::LoadU(d, &numbers[i]), hn::Set(d, 1)), d, block + i);
    for (size_t back = 1; back < lanes; back *= 2) {
      for (size_t i = size; i > 0; i -= lanes) {
        uint32_t* at = block + i - lanes;
        hn::Store(hn::Max(hn::Load(d, at), hn::LoadU(d, at - back)), d, at);
      }
    }
    auto before = hn::Set(d, count);
    for (size_t i = 0; i < size; i += lanes) {
      before = hn::Max(before, hn::LoadU(d, block + i - 1));
      rises_more = hn::Or(rises_more, hn::Xor(hn::Max(hn::LoadU(d, &numbers[i]), before), before));
    }
    count = std::max(hn::GetLane(hn::MaxOfLanes(d, before)), block[size - 1]);
  }
  for (const uint32_t number : numbers) {
    if (number > count) return false;
    count = std::max(count, number + 1);
  }
  return hn::AllTrue(d, hn::Eq(rises_more, hn::Zero(d)));
}

size_t list_flags(std::span<const uint8_t> flags, uint32_t* out) {
  const auto* bytes = reinterpret_cast<const char*>(flags.data());
  uint32_t* next = out;
  uint32_t at = 0;
  for (; at + 64 <= flags.size(); at += 64)
    next = append_positions<8, 8>(~bytes_equal(bytes + at, 0), at, next);
  for (; at < flags.size(); ++at) {
    *next = at;
    next += flags[at] != 0 ? 1 : 0;
  }
  return static_cast<size_t>(next - out);
}

size_t list_changes(std::span<const uint64_t> words, const uint32_t* ids, uint32_t* out) {
  const auto changes = [](auto d, const auto* at) HWY_ATTR {
    uint64_t bits = 0;
    for (size_t i = 0; i < 64; i += hn::Lanes(d)) {
      std::array<uint8_t, 8> some{};
      hn::StoreMaskBits(d, hn::Eq(hn::LoadU(d, at + i), hn::LoadU(d, at + i - 1)), some.data());
      const char* bytes = reinterpret_cast<const char*>(some.data());
      bits |= (hn::Lanes(d) > 8 ? uint64_t{load<uint16_t>(bytes)} : uint64_t{some[0]}) << i;
    }
    return ~bits;
  };
  uint32_t* next = out;
  *next++ = 0;
  uint32_t at = 1;
  for (; at + 64 <= words.size(); at += 64) {
    const uint64_t bits =
        changes(Words(), &words[at]) | (ids != nullptr ? changes(Offsets(), ids + at) : 0);
    next = append_positions<16, 16>(bits, at, next);
  }
  for (; at < words.size(); ++at) {
    *next = at;
    next += words[at] != words[at - 1] || (ids != nullptr && ids[at] != ids[at - 1]) ? 1 : 0;
  }
  return static_cast<size_t>(next - out);
}

/// A plain loop, which compilers vectorise.
uint32_t greatest_of(std::span<const uint32_t> numbers, uint32_t shift) {
  uint32_t greatest = 0;
  for (const uint32_t number : numbers) greatest = std::max(greatest, number + shift);
  return greatest;
}

}  // namespace
size_t list_bits(const uint64_t* bits, uint32_t size, uint32_t base, uint32_t* out) {
  uint32_t* next = out;
  for (uint32_t at = 0; at < size; at += 64) {
    const uint64_t valid = size - at >= 64 ? ~uint64_t{0} : (uint64_t{1} << (size - at)) - 1;
    next = append_positions<8, 4>(bits[at / 64] & valid, base + at, next);
  }
  return static_cast<size_t>(next - out);
}

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nuniq::simd {

void unpack_bits(const char* packed, size_t width, size_t groups, uint32_t* out) {
  NUNIQ_DISPATCH(unpack_bits)(packed, width, groups, out);
}

size_t unpack_runs(std::string_view& bytes, size_t width, size_t count, uint32_t* out) {
  return NUNIQ_DISPATCH(unpack_runs)(bytes, width, count, out);
}

bool rises_by_ones(std::span<const uint32_t> numbers, uint32_t count) {
  return NUNIQ_DISPATCH(rises_by_ones)(numbers, count);
}

size_t list_flags(std::span<const uint8_t> flags, uint32_t* out) {
  return NUNIQ_DISPATCH(list_flags)(flags, out);
}

size_t list_changes(std::span<const uint64_t> words, const uint32_t* ids, uint32_t* out) {
  return NUNIQ_DISPATCH(list_changes)(words, ids, out);
}

uint32_t greatest_of(std::span<const uint32_t> numbers, uint32_t shift) {
  return NUNIQ_DISPATCH(greatest_of)(numbers, shift);
}

size_t list_bits(const uint64_t* bits, uint32_t size, uint32_t base, uint32_t* out) {
  return NUNIQ_DISPATCH(list_bits)(bits, size, base, out);
}

}  // namespace nuniq::simd
#endif
