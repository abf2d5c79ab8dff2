#include "core/table/sieve.hpp"

#include <array>
#include <bit>

#include "nuniq/detail/flat_set.hpp"
#include "nuniq/error.hpp"
#include "simd/probe.hpp"

namespace nuniq::detail {
namespace {

/// The locator of a text record is this times its page, plus its offset, plus one. The offset is
/// always smaller, because a record that needs a larger page is alone in it.
constexpr size_t kLocatorsPerPage = std::bit_ceil(KeyPage::kBytes);

[[noreturn]] void refuse_more() {
  throw LimitError("too many keys to count exactly; use a sketch in place of `exact`");
}

/// A page's records, and the slots of their hashes. The next page is asked for meanwhile.
struct TextList {
  static constexpr size_t kMost = KeyPage::kBytes / TextRecord::kHeader + 1;

  TextList(const KeyPage& page, const char* next, uint32_t* table, int bits) : size(page.records) {
    std::array<uint32_t, kMost> hashes;
    const char* at = page.begin();
    for (size_t i = 0; i < size; ++i) {
      starts[i] = at;
      hashes[i] = TextRecord{at}.hash();
      __builtin_prefetch(next + (at - page.begin()));
      at = TextRecord{at}.key().end();
    }
    starts[size] = at;
    simd::find_or_place_tags({hashes.data(), size}, table, bits, slots.data());
  }

  size_t size;
  std::array<const char*, kMost> starts;
  std::array<uint32_t, kMost> slots;
};

using Sixteen [[gnu::vector_size(16)]] = uint64_t;

/// The bits in which two records differ. Each has its length among its first bytes.
Sixteen differences(const char* a, const char* b, size_t size) {
  static constexpr auto kOnes = [] {
    std::array<char, 2 * KeyPage::kSlack> bytes{};
    std::fill_n(bytes.begin(), KeyPage::kSlack, -1);
    return bytes;
  }();
  if (size > KeyPage::kSlack) return Sixteen{TextRecord{a}.bytes() != TextRecord{b}.bytes(), 0};
  const char* wanted = &kOnes[KeyPage::kSlack - size];
  const auto part = [&](size_t at) {
    return (simd::load<Sixteen>(a + at) ^ simd::load<Sixteen>(b + at)) &
           simd::load<Sixteen>(wanted + at);
  };
  return part(0) | part(16);
}

}  // namespace

Sieve::Sieve(Pages& kept, bool has_words, size_t more, PagePool& pool,
             AlignedVector<uint32_t>& scratch)
    : kept_(kept), pool_(pool), has_words_(has_words), multiplier_(fresh_multiplier()) {
  for (const auto& page : kept) more += page->records;
  bits_ = static_cast<int>(std::bit_width((more + more / 4) / simd::kBucketSlots + 1));
  if (bits_ > 28) refuse_more();
  scratch.assign(2 * simd::kBucketSlots << bits_, 0);
  table_ = scratch.data();
  for (size_t i = 0; i < kept.size(); ++i) {
    const char* next = kept[std::min(i + 1, kept.size() - 1)]->begin();
    has_words ? sift_words(*kept[i], next, true) : index_text(i, next);
  }
}

void Sieve::add(const KeyPage& page, const KeyPage* next) {
  const char* ahead = (next != nullptr ? next : &page)->begin();
  if (has_words_) {
    sift_words(page, ahead, false);
  } else if (page.is_oversized()) {
    // `sift_text` takes room before it knows that a record is new, and gives what is left to
    // others.
    keep_if_new({page.begin()});
  } else {
    sift_text(page, ahead);
  }
}

KeyPage& Sieve::page_with_room(size_t bytes) {
  if (!kept_.empty() && kept_.back()->capacity - kept_.back()->size >= bytes) return *kept_.back();
  if (kept_.size() >= UINT32_MAX / kLocatorsPerPage) refuse_more();
  return *kept_.emplace_back(pool_.take(bytes));
}

void Sieve::sift_words(const KeyPage& page, const char* next, bool is_kept) {
  std::array<uint64_t, KeyPage::kBytes / 8> fresh;
  const std::span words(reinterpret_cast<const uint64_t*>(page.begin()), page.records);
  uint64_t zeros = 0;
  for (const uint64_t word : words) zeros |= ~word & (word - 1);
  for (size_t at = 0; at < page.size; at += 64) simd::prefetch(next + at);
  size_t count = simd::place_and_list(words, reinterpret_cast<uint64_t*>(table_), multiplier_,
                                      bits_, fresh.data());
  // Zero looks like an empty slot, so it is never listed.
  if (zeros >> 63 != 0 && !std::exchange(has_zero_, true)) fresh[count++] = 0;
  for (size_t done = 0; !is_kept && done < count;) {
    KeyPage& to = page_with_room(8);
    const size_t step = std::min(count - done, (to.capacity - to.size) / 8);
    std::memcpy(to.begin() + to.size, &fresh[done], 8 * step);
    to.size += 8 * step;
    to.records += step;
    done += step;
  }
}

TextRecord Sieve::kept_at(uint32_t locator) const {
  return {kept_[(locator - 1) / kLocatorsPerPage]->begin() + (locator - 1) % kLocatorsPerPage};
}

void Sieve::index_text(size_t page_number, const char* next) {
  const TextList list(*kept_[page_number], next, table_, bits_);
  for (size_t i = 0; i < list.size; ++i) {
    uint32_t& usual = table_[list.slots[i]];
    (usual == 0 ? usual : locator_by_comparing({list.starts[i]})) = static_cast<uint32_t>(
        page_number * kLocatorsPerPage + (list.starts[i] - list.starts[0]) + 1);
  }
}

// Whether a record is new is a coin toss, so nothing branches on it. Records with equal hashes are
// taken as repeats, and compared afterwards.
void Sieve::sift_text(const KeyPage& page, const char* next) {
  const TextList list(page, next, table_, bits_);
  uint32_t* table = table_;
  std::array<uint64_t, TextList::kMost> repeats;  // Each one's number, above its twin's locator.
  size_t repeat_count = 0;
  for (size_t i = 0; i < list.size;) {
    KeyPage& to = page_with_room(static_cast<size_t>(list.starts[i + 1] - list.starts[i]));
    const size_t first_locator = (kept_.size() - 1) * kLocatorsPerPage + 1;
    const size_t capacity = to.capacity;
    const size_t new_before = i - repeat_count;
    size_t used = to.size;
    for (const size_t end = list.size; i < end; ++i) {
      const auto size = static_cast<size_t>(list.starts[i + 1] - list.starts[i]);
      if (used + size > capacity) break;
      const uint32_t found = table[list.slots[i]];
      const uint64_t if_new = 0 - uint64_t{found == 0};
      table[list.slots[i]] = static_cast<uint32_t>(found | (if_new & (first_locator + used)));
      repeats[repeat_count] = i << 32 | found;
      repeat_count += 1 + if_new;
      std::memcpy(to.begin() + used, list.starts[i], KeyPage::kSlack);
      if (size > KeyPage::kSlack) std::memcpy(to.begin() + used, list.starts[i], size);
      used += size & if_new;
    }
    to.size = used;
    to.records += i - repeat_count - new_before;
  }
  std::array<const char*, TextList::kMost> twins;
  for (size_t i = 0; i < repeat_count; ++i) {
    twins[i] = kept_at(static_cast<uint32_t>(repeats[i])).at;
    __builtin_prefetch(twins[i]);
    __builtin_prefetch(twins[i] + KeyPage::kSlack - 1);
  }
  Sixteen any{};
  for (size_t i = 0; i < repeat_count; ++i) {
    const char* const* start = &list.starts[repeats[i] >> 32];
    any |= differences(start[0], twins[i], static_cast<size_t>(start[1] - start[0]));
  }
  for (size_t i = 0; (any[0] | any[1]) != 0 && i < repeat_count; ++i)
    keep_if_new({list.starts[repeats[i] >> 32]});
}

void Sieve::keep_if_new(TextRecord record) {
  uint32_t& locator = locator_by_comparing(record);
  if (locator != 0) return;
  const std::string_view bytes = record.bytes();
  KeyPage& to = page_with_room(bytes.size());
  locator = static_cast<uint32_t>((kept_.size() - 1) * kLocatorsPerPage + to.size + 1);
  to.size += bytes.copy(to.begin() + to.size, bytes.size());
  ++to.records;
}

uint32_t& Sieve::locator_by_comparing(TextRecord record) {
  const size_t mask = (simd::kBucketSlots << bits_) - 1;
  for (size_t slot = simd::kBucketSlots * (record.hash() >> (32 - bits_));;
       slot = (slot + 1) & mask) {
    uint32_t* tag = table_ + slot + slot / simd::kBucketSlots * simd::kBucketSlots;
    uint32_t& locator = tag[simd::kBucketSlots];
    if (*tag == 0) {
      *tag = record.hash();
      return locator;
    }
    if (*tag == record.hash() && kept_at(locator).bytes() == record.bytes()) return locator;
  }
}

}  // namespace nuniq::detail
