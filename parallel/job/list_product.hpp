// Records whose columns are lists. A value is in a group for each element of a list, and for each
// choice of one element from several lists. Fields of the same elements go together.
#pragma once

#include <algorithm>

#include "parallel/job/sink.hpp"

namespace nuniq {

/// The entries of a column that belong to a row.
inline std::pair<uint32_t, uint32_t> entries_of(const Column& column, uint32_t row) {
  if (column.rows == nullptr) return {row, row + 1};
  const auto [first, end] = std::equal_range(column.rows, column.rows + column.size, row);
  return {first - column.rows, end - column.rows};
}

inline bool have_same_elements(const Column& a, const Column& b) {
  return a.rows != nullptr && b.rows != nullptr && a.list == b.list;
}

/// Rejects the rows whose lists multiply beyond the limits, and returns them in ascending order.
std::vector<uint32_t> reject_large_products(const Batch& batch, const RejectRow& reject);

}  // namespace nuniq
