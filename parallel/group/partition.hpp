#pragma once

#include <deque>

#include <nuniq/detail/memory_budget.hpp>

#include "parallel/group/cell.hpp"
#include "parallel/group/inbox.hpp"

namespace nuniq {

/// The cells whose labels hash to one partition of a table, by the numbers of those labels. One
/// thread at a time uses it.
class Partition {
 public:
  explicit Partition(std::shared_ptr<detail::MemoryBudget> budget) : share_(std::move(budget)) {}

  /// A cell is made when it is first changed.
  template <class Change>
  void change(size_t number, const Change& change) {
    settled_ = false;
    if (number >= cells_.size()) make_cells(number + 1);
    Cell& cell = cells_[number];
    const size_t before = cell.memory_bytes();
    change(cell);
    if (const size_t after = cell.memory_bytes(); after != before) account(before, after);
  }

  void take(Inbox inbox, const CellRules& rules);

  /// Must follow any change before any cell is read.
  void settle(const CellRules& rules);

  size_t size() const { return cells_.size(); }
  size_t memory_bytes() const { return bytes_; }
  /// The memory that the last `take` added, beyond a shortest list for each cell.
  size_t last_growth() const { return last_growth_; }

  const Cell& operator[](size_t number) const { return cells_[number]; }

 private:
  void make_cells(size_t count);
  void account(size_t before, size_t after);

  std::deque<Cell> cells_;
  detail::MemoryShare share_;
  size_t bytes_ = 0;
  size_t last_growth_ = 0;
  bool settled_ = true;
};

}  // namespace nuniq
