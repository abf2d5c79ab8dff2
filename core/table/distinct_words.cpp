#include "core/table/distinct_words.hpp"

#include <algorithm>
#include <bit>

#include <nuniq/detail/flat_set.hpp>

#include "simd/probe.hpp"

namespace nuniq::detail {

std::span<const uint64_t> distinct_words(std::span<const uint64_t> some,
                                         std::span<const uint64_t> more) {
  constexpr size_t kKeptScratch = size_t{1} << 18;
  thread_local AlignedVector<uint64_t> slots;
  thread_local std::vector<uint64_t> kept;
  thread_local const uint64_t kMultiplier = fresh_multiplier();
  const size_t size = some.size() + more.size();
  const auto bits = static_cast<int>(std::bit_width((size + size / 2) / simd::kBucketSlots));
  slots.assign(simd::kBucketSlots << bits, 0);
  if (kept.size() < size || kept.size() > kKeptScratch) kept = std::vector<uint64_t>(size);
  size_t count = 0;
  uint64_t zeros = 0;
  for (const std::span<const uint64_t> words : {some, more}) {
    count += simd::place_and_list(words, slots.data(), kMultiplier, bits, kept.data() + count);
    for (const uint64_t word : words) zeros |= ~word & (word - 1);
  }
  // Zero looks like an empty slot, so it has not been listed.
  if (zeros >> 63 != 0) kept[count++] = 0;
  if (slots.size() > kKeptScratch) slots = AlignedVector<uint64_t>();
  return {kept.data(), count};
}

}  // namespace nuniq::detail
