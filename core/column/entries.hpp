#pragma once

#include <algorithm>
#include <span>
#include <utility>

#include "core/column/values.hpp"

namespace nuniq {

/// Finds the entries of a dictionary as rows first use them, so that each is worked on once, and an
/// unused one never. What comes of that is kept by the caller, in a slot for each entry.
class UsedEntries {
 public:
  /// Whether a column is worth reading like this.
  static bool suits(const Column& column) { return column.dictionary_id != 0; }

  /// Slot 0 is for missing rows.
  static uint32_t slot_of(uint32_t index) { return index + 1; }

  /// Returns the values that no earlier column with this dictionary has used.
  Column read(const Column& column);

  /// Keeps `value(i)` for each of those values.
  template <class T, class Value>
  void keep(std::vector<T>& slots, const Value& value) const {
    slots.resize(std::max(slots.size(), slot_count_));
    T* const to = slots.data();
    for (size_t i = 0, first = known_ - fresh_count_; is_prefix_ && i < fresh_count_; ++i)
      to[1 + first + i] = value(i);
    for (size_t i = 0; !is_prefix_ && i < fresh_count_; ++i) to[slot_of(fresh_[i])] = value(i);
  }

  /// Writes what has been kept for each row.
  template <class T>
  void look_up(const std::vector<T>& slots, T* out) const {
    const T* from = slots.data();
    const uint32_t* indices = indices_.data();
    const size_t size = indices_.size();
#pragma GCC unroll 8
    for (size_t i = 0; i < size; ++i) out[i] = from[slot_of(indices[i])];
  }

  std::span<const uint32_t> indices() const { return indices_; }

 private:
  bool extend_prefix();
  void list_fresh();

  uint64_t id_ = 0;
  size_t slot_count_ = 0;
  size_t known_ = 0;
  bool is_prefix_ = true;  // Whether the known entries are just the first ones.
  std::vector<uint8_t> seen_;
  std::vector<uint32_t> fresh_;  // Unless they are the end of that prefix.
  size_t fresh_count_ = 0;
  std::vector<uint32_t> scratch_;
  std::span<const uint32_t> indices_;
};

}  // namespace nuniq
