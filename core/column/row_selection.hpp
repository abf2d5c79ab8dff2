#pragma once

#include <deque>

#include "core/column/values.hpp"

namespace nuniq {

/// Some of a batch's rows. It belongs to one thread.
class RowSelection {
 public:
  /// Starts again, with all of so many rows. Earlier results are then gone.
  void reset(size_t rows);

  size_t size() const { return size_; }
  /// The batch's number of a row that is left.
  uint32_t operator[](size_t i) const { return size_ == batch_rows_ ? i : kept_[i]; }

  /// Keeps the i-th of the rows that are left only if `keep(i)`.
  template <class Keep>
  void narrow(const Keep& keep) {
    uint32_t* kept = room_for(kept_, size_);
    const size_t size = size_;
    size_t left = 0;
    if (size == batch_rows_) {
      for (uint32_t i = 0; i < size; ++i) kept[left] = i, left += keep(i) ? 1 : 0;
    } else {
      for (size_t i = 0; i < size; ++i) {
        const bool keeps = keep(i);
        kept[left] = kept[i];
        left += keeps ? 1 : 0;
      }
    }
    size_ = left;
  }

  /// The same, for a flag of each.
  void narrow_to(const uint8_t* flags);

  /// The rows of a column that are left, until they are narrowed again. Of the elements of an
  /// array, only those whose flag is set are kept, if there are flags.
  Column of(const Column& column, const uint8_t* elements = nullptr);

 private:
  std::vector<uint32_t>& take_scratch();

  size_t batch_rows_ = 0;
  size_t size_ = 0;
  std::vector<uint32_t> kept_;
  std::deque<std::vector<uint32_t>> scratch_;
  size_t scratch_taken_ = 0;
};

}  // namespace nuniq
