#pragma once

#include "core/table/key_page.hpp"

namespace nuniq::detail {

/// Adds to a list of pages the records that it does not have. Its table lasts only for that, and
/// covers one partition, so it stays in the cache.
class Sieve {
 public:
  /// `kept` has no repeats. At most `more` records will be added.
  Sieve(Pages& kept, bool has_words, size_t more, PagePool& pool, AlignedVector<uint32_t>& scratch);

  /// `next` is asked for from memory meanwhile.
  void add(const KeyPage& page, const KeyPage* next = nullptr);

  /// The memory that the table takes for so many records, at most.
  static size_t table_bytes(size_t records) { return 20 * records; }

 private:
  void sift_words(const KeyPage& page, const char* next, bool is_kept);
  void index_text(size_t page_number, const char* next);
  void sift_text(const KeyPage& page, const char* next);
  void keep_if_new(TextRecord record);
  /// The locator that belongs to this very key, which is 0 if it is new.
  uint32_t& locator_by_comparing(TextRecord record);
  TextRecord kept_at(uint32_t locator) const;
  KeyPage& page_with_room(size_t bytes);

  Pages& kept_;
  PagePool& pool_;
  bool has_words_;
  bool has_zero_ = false;
  int bits_ = 0;
  uint64_t multiplier_;
  uint32_t* table_ = nullptr;
};

}  // namespace nuniq::detail
