// From a column to its keys. The key rules of all typed values are applied here, and only here.
#pragma once

#include <functional>

#include "core/column/entries.hpp"

namespace nuniq {

/// Appends the key of a decimal that is spelled as `append_decimal` does, and returns its traits.
KeyTraits append_decimal_key(std::string_view text, std::string& out);

/// One thread's scratch for one column. Each result lasts until the next call.
class KeyReader {
 public:
  struct Hashes {
    const uint64_t* values;
    const uint8_t* missing;  ///< A flag for each row, or null if no row is missing.
  };

  /// A key for each row.
  KeyBatch aligned(const Column& column) { return read(column, true); }

  /// The keys in order. Missing rows may be left out, so that numbers keep their type.
  KeyBatch present(const Column& column) { return read(column, false); }

  /// For a count that repeats do not change: gives `add` each dictionary entry only once. `add`
  /// returns how many of its keys are not missing, and this returns that for the column's rows.
  size_t add_distinct(const Column& column, const std::function<size_t(const KeyBatch&)>& add);

  /// A hash for each row. `hash` writes one for each of its keys, and sees an entry only once.
  Hashes hashes(const Column& column, const std::function<void(const KeyBatch&, uint64_t*)>& hash);

  /// Of all the keys so far that were not missing, in the two calls above.
  KeyTraits traits() const { return traits_; }

 private:
  KeyBatch read(const Column& column, bool aligned);
  KeyBatch read_numbers(const Column& column, const uint64_t* words, bool aligned);
  KeyBatch read_text(const Column& column, bool aligned);
  void note_missing_entries(const KeyBatch& fresh);

  TextBuffer text_;
  std::vector<uint32_t> indices_;
  std::vector<uint64_t> words_;
  std::vector<std::string_view> views_;
  UsedEntries entries_;
  std::vector<uint64_t> entry_hashes_;
  std::vector<uint8_t> entry_missing_;
  bool any_entry_missing_ = false;
  std::vector<uint64_t> hashes_;
  std::vector<uint8_t> missing_;
  KeyTraits traits_ = KeyTraits::none;
};

}  // namespace nuniq
