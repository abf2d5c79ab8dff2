#include "core/column/row_selection.hpp"

#include "simd/bits.hpp"

namespace nuniq {

void RowSelection::reset(size_t rows) {
  batch_rows_ = size_ = rows;
  scratch_taken_ = 0;
}

void RowSelection::narrow_to(const uint8_t* flags) {
  if (size_ < batch_rows_) return narrow([flags](size_t row) { return flags[row] != 0; });
  size_ = simd::list_flags({flags, size_}, room_for(kept_, size_));
}

std::vector<uint32_t>& RowSelection::take_scratch() {
  if (scratch_taken_ == scratch_.size()) scratch_.emplace_back();
  return scratch_[scratch_taken_++];
}

Column RowSelection::of(const Column& column, const uint8_t* elements) {
  if (size_ == batch_rows_ && elements == nullptr) return column;
  std::vector<uint32_t>& scratch = take_scratch();
  if (column.rows == nullptr) return select(column, {kept_.data(), size_}, scratch);
  uint32_t* kept = room_for(scratch, column.size);
  uint32_t* rows = room_for(take_scratch(), column.size);
  size_t size = 0;
  for (uint32_t i = 0, row = 0; i < column.size && row < size_; ++i) {
    if ((*this)[row] < column.rows[i] && ++row == size_) break;
    kept[size] = i;
    rows[size] = row;
    size += (*this)[row] == column.rows[i] && (elements == nullptr || elements[i] != 0) ? 1 : 0;
  }
  Column selected = select(column, {kept, size}, scratch);
  selected.rows = rows;
  return selected;
}

}  // namespace nuniq
