#include <nuniq/detail/sharded_words.hpp>

#include <algorithm>
#include <bit>
#include <utility>

#include <nuniq/detail/flat_set.hpp>

#include "core/table/distinct_words.hpp"
#include "simd/probe.hpp"

namespace nuniq::detail {

void ShardedWords::add(std::span<const uint64_t> words) {
  constexpr size_t kStep = 8192;
  // All sets have the same, so that they merge shard by shard.
  static const uint64_t kMultiplier = fresh_multiplier();
  std::array<uint16_t, kStep> shard_of;
  std::array<uint64_t, kStep> sorted;
  while (!words.empty()) {
    const size_t size = std::min(kStep, words.size());
    std::array<uint32_t, kShards> ends{};
    simd::find_partitions(words.first(size), kMultiplier, std::countr_zero(kShards),
                          shard_of.data());
    for (size_t i = 0; i < size; ++i) ++ends[shard_of[i]];
    std::array<uint32_t, kShards> begins;
    uint32_t total = 0;
    for (size_t i = 0; i < kShards; ++i) total += std::exchange(ends[i], begins[i] = total);
    for (size_t i = 0; i < size; ++i) sorted[ends[shard_of[i]]++] = words[i];

    // A shard that another thread has is put off until the others are done.
    uint64_t waiting = UINT64_MAX;
    for (const bool waits : {false, true}) {
      for (size_t i = 0; i < kShards; ++i) {
        if ((waiting >> i & 1) == 0 || begins[i] == ends[i]) continue;
        std::unique_lock lock(shards_[i].mutex, std::defer_lock);
        if (waits) lock.lock();
        if (!waits && !lock.try_lock()) continue;
        append(shards_[i], {sorted.data() + begins[i], sorted.data() + ends[i]});
        waiting &= ~(uint64_t{1} << i);
      }
    }
    words = words.subspan(size);
  }
}

void ShardedWords::append(Shard& shard, std::span<const uint64_t> words) {
  constexpr size_t kSmallestList = 256;
  std::vector<uint64_t>& list = shard.words;
  shard.may_repeat = words.size() <= list.capacity() - list.size();
  if (shard.may_repeat) {
    list.insert(list.end(), words.begin(), words.end());
    return;
  }
  const std::span<const uint64_t> kept = distinct_words(list, words);
  if (2 * kept.size() > list.capacity()) {
    // Dropping repeats was of little use if there were few, so it is then put off for longer.
    const size_t factor = 4 * kept.size() > 3 * (list.size() + words.size()) ? 4 : 2;
    std::vector<uint64_t> larger;
    larger.reserve(std::max(factor * kept.size(), kSmallestList));
    bytes_ += (larger.capacity() - list.capacity()) * sizeof(uint64_t);
    list = std::move(larger);
  }
  list.assign(kept.begin(), kept.end());
}

void ShardedWords::compact(size_t shard) {
  Shard& own = shards_.at(shard);
  const std::lock_guard lock(own.mutex);
  if (!own.may_repeat) return;
  const std::span<const uint64_t> kept = distinct_words(own.words);
  own.words.assign(kept.begin(), kept.end());
  own.may_repeat = false;
}

void ShardedWords::merge(const ShardedWords& other) {
  for (size_t i = 0; i < kShards; ++i) {
    const Shard& from = other.shards_.at(i);
    Shard& to = shards_.at(i);
    if (from.words.empty()) continue;
    if (to.words.capacity() > 0) {
      append(to, from.words);
      continue;
    }
    to.words = from.words;
    to.may_repeat = from.may_repeat;
    bytes_ += to.words.capacity() * sizeof(uint64_t);
  }
}

size_t ShardedWords::size() const {
  size_t size = 0;
  for (const Shard& shard : shards_) size += shard.words.size();
  return size;
}

std::vector<uint64_t> ShardedWords::words() const {
  std::vector<uint64_t> all;
  all.reserve(size());
  for (const Shard& shard : shards_) all.insert(all.end(), shard.words.begin(), shard.words.end());
  return all;
}

}  // namespace nuniq::detail
