#pragma once

#include <map>

#include "core/column/row_selection.hpp"
#include "core/expr/function.hpp"

namespace nuniq {

/// The rows of a batch that a query still counts. It belongs to one thread.
///
/// A row passes the filters on a list if one element passes them all. Other columns of that list
/// then keep only those elements.
class LiveRows {
 public:
  void begin_batch(const Batch& batch, Report& report);
  /// Starts again with all the rows. A record that several queries drop is reported once.
  void begin_query();

  const Batch& batch() const { return *batch_; }
  Report& report() const { return *report_; }
  size_t size() const { return selection_.size(); }
  uint32_t batch_row(size_t row) const { return selection_[row]; }

  /// What is left of a column that has all the rows of the batch, until rows are next removed.
  Column of(const Column& column);

  /// Marks a row of the batch for removal. Returns whether that is still to be reported.
  bool drop(size_t batch_row);
  void reject(size_t batch_row, const Reason& reason);
  bool is_dropped(size_t batch_row) const { return !dropped_.empty() && dropped_[batch_row] != 0; }
  bool has_dropped_rows() const { return !dropped_.empty(); }

  /// `flags` has a byte for each row that is left or, for a list, for each element in the batch.
  /// Removes the rows that are dropped or do not pass, and returns the number of the latter.
  size_t filter(const Column& flags);

 private:
  const Batch* batch_ = nullptr;
  Report* report_ = nullptr;
  RowSelection selection_;
  // These two have a flag for each row of the batch, or are empty if none is set.
  std::vector<uint8_t> dropped_;
  std::vector<uint8_t> reported_;
  std::map<uint32_t, std::vector<uint8_t>> passed_elements_;  // For each list that has a filter.
  std::vector<uint8_t> has_element_;
};

}  // namespace nuniq
