#pragma once

#include <deque>
#include <string>
#include <vector>

#include "parallel/group/cell.hpp"
#include "parallel/group/inbox.hpp"

namespace nuniq {

/// The cells whose labels hash to one partition of a table. One thread at a time uses it.
class Partition {
 public:
  explicit Partition(const std::shared_ptr<detail::MemoryBudget>& budget)
      : labels_(budget, true), share_(budget) {}

  /// Writes the number of each label's cell, which is made if it is new.
  void find(std::span<const detail::HashedKey> labels, uint64_t* numbers);

  template <class Change>
  void change(size_t number, const Change& change) {
    settled_ = false;
    Cell& cell = cells_[number];
    const size_t before = cell.memory_bytes();
    change(cell);
    if (const size_t after = cell.memory_bytes(); after != before) account(before, after);
  }

  /// Empties the inbox.
  void take(Inbox& inbox, const CellRules& rules);

  /// Must follow any change before any cell is read.
  void settle(const CellRules& rules);

  size_t size() const { return cells_.size(); }
  size_t memory_bytes() const { return labels_.memory_bytes() + bytes_; }

  /// Calls `visit(label, cell)`.
  template <class Visit>
  void for_each(const Visit& visit) const {
    labels_.for_each([&](detail::KeyTable::Entry entry) {
      if (labels_.value(entry) != 0) visit(labels_.key(entry), cells_[labels_.value(entry) - 1]);
    });
  }

 private:
  void account(size_t before, size_t after);

  detail::KeyTable labels_;  // A label's value is the number of its cell, plus one.
  std::deque<Cell> cells_;
  detail::MemoryShare share_;
  size_t bytes_ = 0;
  bool settled_ = true;
};

}  // namespace nuniq
