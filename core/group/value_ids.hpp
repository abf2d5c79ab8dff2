#pragma once

#include <optional>

#include <nuniq/detail/key_table.hpp>

#include "core/column/entries.hpp"
#include "core/group/word_ids.hpp"

namespace nuniq {

/// Numbers the values of a group column from 0, batch after batch, and spells none that is a number
/// or a time. Rows with one id have one value, but a value that comes in two types has two ids.
///
/// Unless it `compares_text`, it tells text apart by a secret hash of 64 bits. Among 65,536 values,
/// two of those agree with a chance of 10^-10.
class ValueIds {
 public:
  explicit ValueIds(bool compares_text);

  /// Writes the id of each row. Every new id is that of some row.
  void read(const Column& column, uint32_t* out);

  uint32_t size() const { return size_; }
  size_t memory_bytes() const {
    return ids_.memory_bytes() + (texts_ ? texts_->memory_bytes() : 0);
  }

 private:
  void read_flat(const Column& flat, uint32_t* out);
  const uint64_t* words_of_text(const Slices& text);

  uint32_t size_ = 0;
  Column form_;  // Of the words in `ids_`: their type and unit.
  WordIds ids_;
  uint32_t missing_id_ = kMissing;
  std::optional<detail::KeyTable> texts_;
  UsedEntries entries_;
  std::vector<uint32_t> entry_ids_;

  std::vector<uint32_t> indices_;
  std::vector<uint64_t> words_;
  std::vector<uint8_t> missing_;
  std::vector<detail::HashedKey> keys_;
  TextBuffer text_;
};

}  // namespace nuniq
