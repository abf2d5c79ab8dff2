#pragma once

#include <cstdint>
#include <cstring>
#include <span>
#include <string_view>

#include <nuniq/detail/aligned.hpp>
#include <nuniq/detail/memory_budget.hpp>

namespace nuniq::detail {

struct HashedKey {
  std::string_view key;
  uint64_t hash;
};

/// A set of byte strings, each with an optional 64-bit value. It compares the keys themselves, so a
/// hash only decides where to look.
///
/// Entries lie end to end in an arena: the value, the length, the key. A slot holds 28 bits of the
/// hash above an entry's position, so the table grows without a look at any key.
class KeyTable {
 public:
  /// An entry's position, which never changes and is never 0.
  using Entry = uint64_t;
  static constexpr int kEntryBits = 36;

  KeyTable(std::shared_ptr<MemoryBudget> budget, bool has_values);

  /// Finds the key, or adds it with the value 0.
  Entry insert(const HashedKey& key);

  /// The same for many keys, whose cache misses overlap. Writes an entry for each.
  void insert(std::span<const HashedKey> keys, Entry* entries);

  size_t size() const { return size_; }
  size_t memory_bytes() const { return share_.bytes(); }

  std::string_view key(Entry entry) const {
    const char* at = arena_.data() + entry + value_bytes_;
    uint64_t length = static_cast<uint8_t>(*at++);
    if (length == kLongKey) {
      std::memcpy(&length, at, sizeof length);
      at += sizeof length;
    }
    return {at, length};
  }

  uint64_t value(Entry entry) const {
    uint64_t value = 0;
    std::memcpy(&value, arena_.data() + entry, sizeof value);
    return value;
  }

  void set_value(Entry entry, uint64_t value) {
    std::memcpy(arena_.data() + entry, &value, sizeof value);
  }

  /// Calls `visit(entry)` in the order of insertion.
  template <class Visit>
  void for_each(const Visit& visit) const {
    for (Entry entry = kFirstEntry; entry < used_;) {
      visit(entry);
      const std::string_view text = key(entry);
      entry = static_cast<Entry>(text.data() + text.size() - arena_.data());
    }
  }

 private:
  static constexpr uint64_t kLongKey = 255;  // In place of a length byte: 8 bytes of length follow.
  static constexpr Entry kFirstEntry = 1;

  uint64_t tag_of(uint64_t hash) const { return (hash * multiplier_) >> kEntryBits; }
  size_t home_of(uint64_t tag) const { return tag >> (64 - kEntryBits - bits_); }
  Entry find_or_append(const HashedKey& key);
  Entry append(std::string_view key);
  void reserve_slots(size_t more);

  MemoryShare share_;  // First, so that a copy is charged before it allocates.
  AlignedVector<uint64_t> slots_;
  GrowingBytes arena_;
  uint64_t multiplier_;
  size_t used_ = kFirstEntry;
  size_t size_ = 0;
  size_t value_bytes_;
  int bits_ = 0;
};

}  // namespace nuniq::detail
