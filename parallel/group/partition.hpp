#pragma once

#include <deque>
#include <vector>

#include "parallel/group/cell.hpp"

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
    Cell& cell = cells_[number];
    const size_t before = cell.memory_bytes();
    change(cell);
    account(before, cell.memory_bytes());
  }

  /// Notes a record for later. Among many cells, each visit misses the cache, so it pays to gather
  /// several values for each first.
  void defer(size_t number, uint64_t hash) {
    deferred_.push_back({hash, static_cast<uint32_t>(number)});
  }

  bool should_flush() const;
  void flush(const CellRules& rules);

  size_t size() const { return cells_.size(); }

  /// Calls `visit(label, cell)`. Nothing may be deferred.
  template <class Visit>
  void for_each(const Visit& visit) const {
    labels_.for_each([&](detail::KeyTable::Entry entry) {
      if (labels_.value(entry) != 0) visit(labels_.key(entry), cells_[labels_.value(entry) - 1]);
    });
  }

 private:
  struct [[gnu::packed]] Deferred {
    uint64_t hash;
    uint32_t cell;
  };

  void account(size_t before, size_t after);

  detail::KeyTable labels_;  // A label's value is the number of its cell, plus one.
  std::deque<Cell> cells_;
  std::vector<Deferred> deferred_;
  detail::MemoryShare share_;
  size_t bytes_ = 0;
};

}  // namespace nuniq
