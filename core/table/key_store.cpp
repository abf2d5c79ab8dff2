#include <nuniq/detail/key_store.hpp>

#include <algorithm>
#include <numeric>

#include <nuniq/detail/flat_set.hpp>

#include "simd/hash.hpp"

namespace nuniq::detail {

void PartitionedKeys::assign(const KeyBatch& keys, uint64_t seed) {
  hashes_.resize(keys.size());
  words_.resize(keys.size());
  keys_.resize(keys.size());
  positions_.resize(keys.size());
  keys.hash_in_place(seed, hashes_.data());

  bounds_.fill(0);
  for (size_t i = 0; i < keys.size(); ++i) {
    if (!keys.is_missing(i)) ++bounds_[partition_of(hashes_[i]) + 1];
  }
  std::partial_sum(bounds_.begin(), bounds_.end(), bounds_.begin());
  auto next = bounds_;
  for (size_t i = 0; i < keys.size(); ++i) {
    if (keys.is_missing(i)) continue;
    const uint32_t position = next[partition_of(hashes_[i])]++;
    keys_[position] = {keys.bytes(i, words_[i]), hashes_[i]};
    positions_[position] = static_cast<uint32_t>(i);
  }
}

KeyStore::KeyStore(std::shared_ptr<MemoryBudget> budget, bool counts)
    : budget_(std::move(budget)), counts_(counts) {
  clear();
}

uint64_t KeyStore::seed() {
  static const uint64_t kSeed = fresh_multiplier();
  return kSeed;
}

void KeyStore::insert(const KeyBatch& keys) {
  constexpr size_t kSplitSize = 65536;
  if (tables_.size() == 1 && size() > kSplitSize) split();
  if (keys.size() < PartitionedKeys::kPartitions) {
    uint64_t word = 0;
    KeyTable::Entry entry = 0;
    for (size_t i = 0; i < keys.size(); ++i) {
      if (keys.is_missing(i)) continue;
      const std::string_view bytes = keys.bytes(i, word);
      const HashedKey key{bytes, simd::hash_bytes(bytes, seed())};
      insert_into(PartitionedKeys::partition_of(key.hash), {&key, 1}, &entry);
    }
    return;
  }
  thread_local PartitionedKeys sorted;
  sorted.assign(keys, seed());
  std::vector<KeyTable::Entry> entries(keys.size());
  for (size_t partition = 0; partition < PartitionedKeys::kPartitions; ++partition)
    insert_into(partition, sorted.keys(partition), entries.data());
}

void KeyStore::insert_into(size_t partition, std::span<const HashedKey> keys,
                           KeyTable::Entry* entries) {
  KeyTable& table = tables_[tables_.size() == 1 ? 0 : partition];
  table.insert(keys, entries);
  for (size_t i = 0; counts_ && i < keys.size(); ++i)
    table.set_value(entries[i], table.value(entries[i]) + 1);
}

void KeyStore::split() {
  if (tables_.size() > 1) return;
  std::vector<KeyTable> parts(PartitionedKeys::kPartitions, KeyTable(budget_, counts_));
  const KeyTable& whole = tables_.front();
  whole.for_each([&](KeyTable::Entry entry) {
    const HashedKey key{whole.key(entry), simd::hash_bytes(whole.key(entry), seed())};
    KeyTable& part = parts[PartitionedKeys::partition_of(key.hash)];
    const KeyTable::Entry moved = part.insert(key);
    if (counts_) part.set_value(moved, whole.value(entry));
  });
  tables_ = std::move(parts);
}

void KeyStore::for_each(const std::function<void(std::span<const std::string_view>)>& visit) const {
  constexpr size_t kBlock = 512;
  std::vector<std::string_view> block;
  for (const KeyTable& table : tables_) {
    table.for_each([&](KeyTable::Entry entry) {
      block.push_back(table.key(entry));
      if (block.size() < kBlock) return;
      visit(block);
      block.clear();
    });
  }
  visit(block);
}

size_t KeyStore::size() const {
  size_t size = 0;
  for (const KeyTable& table : tables_) size += table.size();
  return size;
}

size_t KeyStore::memory_bytes() const {
  size_t bytes = tables_.capacity() * sizeof(KeyTable);
  for (const KeyTable& table : tables_) bytes += table.memory_bytes();
  return bytes;
}

void KeyStore::clear() { tables_.assign(1, KeyTable(budget_, counts_)); }

}  // namespace nuniq::detail
