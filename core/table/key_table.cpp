#include <nuniq/detail/key_table.hpp>

#include <algorithm>
#include <bit>
#include <utility>

#include <nuniq/detail/flat_set.hpp>
#include <nuniq/error.hpp>

namespace nuniq::detail {
namespace {

constexpr uint64_t kEntryMask = (uint64_t{1} << KeyTable::kEntryBits) - 1;

[[noreturn]] void refuse_growth() {
  throw LimitError("too many keys to count exactly; use a sketch in place of --exact");
}

}  // namespace

KeyTable::KeyTable(std::shared_ptr<MemoryBudget> budget, bool has_values)
    : share_(std::move(budget)),
      multiplier_(fresh_multiplier()),
      value_bytes_(has_values ? sizeof(uint64_t) : 0) {}

KeyTable::Entry KeyTable::insert(const HashedKey& key) {
  reserve_slots(1);
  return find_or_append(key);
}

void KeyTable::insert(std::span<const HashedKey> keys, Entry* entries) {
  // A lookup misses the cache twice: at the slot, then at the entry. A group of keys takes each
  // step together.
  constexpr size_t kGroup = 32;
  const auto group_at = [&](size_t first) {
    first = std::min(first, keys.size());
    return keys.subspan(first, std::min(kGroup, keys.size() - first));
  };
  const auto fetch_slots = [&](std::span<const HashedKey> group) {
    for (const HashedKey& key : group) __builtin_prefetch(&slots_[home_of(tag_of(key.hash))]);
  };
  for (size_t first = 0; first < keys.size(); first += kGroup) {
    const auto group = group_at(first);
    reserve_slots(group.size());
    if (first == 0) fetch_slots(group);
    fetch_slots(group_at(first + kGroup));
    const size_t mask = slots_.size() - 1;
    for (const HashedKey& key : group) {
      const uint64_t tag = tag_of(key.hash);
      size_t at = home_of(tag);
      while (slots_[at] != 0 && slots_[at] >> kEntryBits != tag) at = (at + 1) & mask;
      __builtin_prefetch(arena_.data() + (slots_[at] & kEntryMask));
    }
    for (const HashedKey& key : group) *entries++ = find_or_append(key);
  }
}

KeyTable::Entry KeyTable::find_or_append(const HashedKey& key) {
  const uint64_t tag = tag_of(key.hash);
  size_t at = home_of(tag);
  for (; slots_[at] != 0; at = (at + 1) & (slots_.size() - 1)) {
    const Entry entry = slots_[at] & kEntryMask;
    if (slots_[at] >> kEntryBits == tag && this->key(entry) == key.key) return entry;
  }
  const Entry entry = append(key.key);
  slots_[at] = tag << kEntryBits | entry;
  ++size_;
  return entry;
}

KeyTable::Entry KeyTable::append(std::string_view key) {
  const uint64_t length = key.size();
  const size_t header = value_bytes_ + 1 + (length >= kLongKey ? sizeof length : 0);
  const size_t end = used_ + header + length;
  if (end > arena_.size()) {
    if (end > kEntryMask) refuse_growth();
    const size_t capacity = std::max({end, arena_.size() + arena_.size() / 2, size_t{64}});
    const size_t others = share_.bytes() - arena_.size();
    share_.resize(share_.bytes() + capacity);
    AlignedVector<char> larger(capacity);
    std::copy_n(arena_.data(), std::min(used_, arena_.size()), larger.data());
    arena_ = std::move(larger);
    share_.resize(others + capacity);
  }
  char* at = arena_.data() + used_;
  at[value_bytes_] = static_cast<char>(std::min(length, kLongKey));
  if (length >= kLongKey) std::memcpy(at + value_bytes_ + 1, &length, sizeof length);
  std::copy(key.begin(), key.end(), at + header);
  return std::exchange(used_, end);
}

void KeyTable::reserve_slots(size_t more) {
  const size_t needed = (size_ + more) * 4 / 3 + 1;
  if (needed <= slots_.size()) return;
  const int bits = std::max(3, static_cast<int>(std::bit_width(needed - 1)));
  if (bits > 64 - kEntryBits) refuse_growth();
  const size_t old_bytes = slots_.size() * sizeof(uint64_t);
  share_.resize(share_.bytes() + (sizeof(uint64_t) << bits));
  AlignedVector<uint64_t> old(size_t{1} << bits);
  old.swap(slots_);
  bits_ = bits;
  for (const uint64_t slot : old) {
    if (slot == 0) continue;
    size_t at = home_of(slot >> kEntryBits);
    while (slots_[at] != 0) at = (at + 1) & (slots_.size() - 1);
    slots_[at] = slot;
  }
  share_.resize(share_.bytes() - old_bytes);
}

}  // namespace nuniq::detail
