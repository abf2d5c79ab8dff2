#include "core/table/distinct_words.hpp"

#include <algorithm>
#include <bit>

#include <nuniq/detail/flat_set.hpp>

#include "simd/probe.hpp"

namespace nuniq::detail {
namespace {

/// The table is kept nearly empty, so that the search seldom takes a step.
size_t list_by_slots(std::span<const uint64_t> words, uint64_t* slots, uint64_t multiplier,
                     int bits, uint64_t* out) {
  const size_t mask = (size_t{1} << bits) - 1;
  size_t count = 0;
  for (const uint64_t word : words) {
    size_t at = simd::home_bucket(word, multiplier, bits);
    uint64_t found = slots[at];
    for (; std::min(found, found ^ word) != 0; found = slots[at]) at = (at + 1) & mask;
    slots[at] = out[count] = word;
    count += found != word ? 1 : 0;
  }
  return count;
}

}  // namespace

std::span<const uint64_t> distinct_words(std::span<const uint64_t> some,
                                         std::span<const uint64_t> more) {
  constexpr size_t kMostForSlots = 256;
  constexpr size_t kKeptScratch = size_t{1} << 18;
  thread_local AlignedVector<uint64_t> slots;
  thread_local std::vector<uint64_t> kept;
  thread_local const uint64_t kMultiplier = fresh_multiplier();
  const size_t size = some.size() + more.size();
  const bool uses_buckets = size > kMostForSlots;
  const auto bits = static_cast<int>(
      std::bit_width(uses_buckets ? (size + size / 2) / simd::kBucketSlots : 6 * size));
  slots.assign((uses_buckets ? simd::kBucketSlots : 1) << bits, 0);
  if (kept.size() < size || kept.size() > kKeptScratch) kept = std::vector<uint64_t>(size);
  size_t count = 0;
  uint64_t zeros = 0;
  for (const std::span<const uint64_t> words : {some, more}) {
    uint64_t* out = kept.data() + count;
    count += uses_buckets ? simd::place_and_list(words, slots.data(), kMultiplier, bits, out)
                          : list_by_slots(words, slots.data(), kMultiplier, bits, out);
    for (const uint64_t word : words) zeros |= ~word & (word - 1);
  }
  // Zero looks like an empty slot, so it has not been listed.
  if (zeros >> 63 != 0) kept[count++] = 0;
  if (slots.size() > kKeptScratch) slots = AlignedVector<uint64_t>();
  return {kept.data(), count};
}

}  // namespace nuniq::detail
