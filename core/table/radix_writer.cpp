#include <array>
#include <bit>

#include "core/table/radix_set.hpp"

namespace nuniq::detail {
namespace {

constexpr size_t kKeysAtOnce = 512;
constexpr size_t kRoomsAhead = 12;

/// A hash of a word that is cheaper than XXH3. The multiplier is odd, and unknown outside the run.
uint64_t mixed_word(uint64_t word, uint64_t multiplier) {
  word *= multiplier;
  return (word ^ word >> 32) * multiplier;
}

/// A partition that has no page yet has a null address, to which nothing may be added.
void prefetch_to_write(const char* address, size_t offset) {
  // NOLINTNEXTLINE(performance-no-int-to-ptr)
  __builtin_prefetch(reinterpret_cast<const char*>(reinterpret_cast<uintptr_t>(address) + offset),
                     1);
}

}  // namespace

RadixSet::Writer::Writer(RadixSet& set)
    : set_(set),
      seed_(set.seed_),
      shift_(65 - std::countr_zero(set.partitions_.size())),
      rooms_(set.partitions_.size()),
      pages_(rooms_.size()) {}

inline char* RadixSet::Writer::room_for(Room* rooms, size_t partition, size_t bytes) {
  Room& room = rooms[partition];
  if (static_cast<size_t>(room.end - room.next) < bytes) [[unlikely]]
    turn_page(partition, bytes);
  char* at = room.next;
  room.next = at + bytes;
  ++room.records;

  return at;
}

// A store that misses the cache holds up those after it, so each address is asked for beforehand.
void RadixSet::Writer::add_words(std::span<const uint64_t> words) {
  std::array<uint32_t, kKeysAtOnce + kRoomsAhead> partitions;
  const uint64_t seed = seed_;
  for (size_t i = 0; i < words.size(); ++i)
    partitions[i] = static_cast<uint32_t>(mixed_word(words[i], seed) >> shift_) * 2;
  std::fill_n(&partitions[words.size()], kRoomsAhead, 0);
  Room* rooms = rooms_.data();
  for (size_t i = 0; i < words.size(); ++i) {
    prefetch_to_write(rooms[partitions[i + kRoomsAhead]].next, sizeof(uint64_t));
    std::memcpy(room_for(rooms, partitions[i], sizeof(uint64_t)), &words[i], sizeof(uint64_t));
  }
}

void RadixSet::Writer::add(const KeyBatch& keys) {
  for (size_t first = 0; first < keys.size(); first += kKeysAtOnce) {
    const KeyBatch part = keys.part(first, kKeysAtOnce);
    holds_words(keys) ? add_words({&part.element<uint64_t>(0), part.size()}) : add_text(part);
  }
}

void RadixSet::Writer::add_text(const KeyBatch keys) {
  std::array<uint64_t, kKeysAtOnce> hashes;
  keys.hash_in_place(seed_, hashes.data());
  struct Text {
    const char* data;
    uint32_t number;
    uint32_t partition;
    size_t size;
  };
  std::array<Text, kKeysAtOnce + kRoomsAhead> texts;
  size_t text_count = 0;
  size_t word_count = 0;
  std::array<const char*, kKeysAtOnce> word_addresses;
  std::array<uint64_t, kKeysAtOnce> words;
  const int shift = shift_;
  for (uint32_t i = 0; i < keys.size(); ++i) {
    if (keys.is_missing(i)) continue;
    const std::string_view key = keys.bytes(i, words[i]);
    texts[text_count] = {key.data(), i, static_cast<uint32_t>(hashes[i] >> shift) * 2 + 1,
                         key.size()};
    word_addresses[word_count] = key.data();
    text_count += key.size() != sizeof(uint64_t) ? 1 : 0;
    word_count += key.size() == sizeof(uint64_t) ? 1 : 0;
  }
  for (size_t i = 0; i < word_count; ++i) words[i] = simd::load<uint64_t>(word_addresses[i]);
  add_words({words.data(), word_count});
  if (text_count == 0) return;

  // Slices lie in one buffer, so a short one that is well before the last is copied without a
  // branch on its length.
  const Text last = texts[text_count - 1];
  const auto bound = keys.layout() == KeyBatch::Layout::slices
                         ? reinterpret_cast<uintptr_t>(last.data + last.size)
                         : 0;
  std::fill_n(&texts[text_count], kRoomsAhead, last);
  Room* rooms = rooms_.data();
  for (size_t i = 0; i < text_count; ++i) {
    const char* ahead = rooms[texts[i + kRoomsAhead].partition].next;
    prefetch_to_write(ahead, 0);
    prefetch_to_write(ahead, 64);
    const auto [data, number, partition, size] = texts[i];
    char* to = TextRecord::write_header(static_cast<uint32_t>(hashes[number]) | 1, size,
                                        room_for(rooms, partition, TextRecord::size_for(size)));
    if (size <= KeyPage::kSlack && reinterpret_cast<uintptr_t>(data) + KeyPage::kSlack <= bound) {
      std::memcpy(to, data, KeyPage::kSlack);
    } else {
      std::copy_n(data, size, to);
    }
  }
}

void RadixSet::Writer::turn_page(size_t partition, size_t bytes) {
  PagePool::Page& page = pages_[partition];
  if (const Room room = std::exchange(rooms_[partition], {}); page) {
    page->size = static_cast<size_t>(room.next - page->begin());
    page->records = room.records;
    set_.hand_in(partition, std::move(page));
  }
  if (bytes == 0) return;
  // A page for one long key is handed in at the next turn, so that few are held at a time.
  if (long_page_) turn_page(*std::exchange(long_page_, std::nullopt), 0);
  page = set_.pool_->take(bytes);
  if (page->is_oversized()) long_page_ = partition;
  rooms_[partition] = {page->begin(), page->begin() + page->capacity};
}

void RadixSet::Writer::flush() {
  for (size_t partition = 0; partition < pages_.size(); ++partition) turn_page(partition, 0);
}

}  // namespace nuniq::detail
