#pragma once

#include <vector>

#include "parallel/group/cell.hpp"

namespace nuniq {

/// The union of a queue of cells, at three merges a cell however long the queue is. A merge cannot
/// be undone, so the older cells are kept as unions of each with all after it, and the newer as one
/// union; when the older run out, the newer take their place.
class Window {
 public:
  Window(const CellRules& rules, std::shared_ptr<detail::MemoryBudget> budget)
      : rules_(rules), share_(std::move(budget)) {}

  bool empty() const { return older_.empty() && newer_.empty(); }

  /// The cell must outlive the window.
  void push(const Cell& cell) {
    newer_.push_back(&cell);
    join(newer_union_, cell);
  }

  void pop() {
    if (older_.empty()) {
      for (; !newer_.empty(); newer_.pop_back()) {
        Cell with_later = older_.empty() ? Cell() : older_.back();
        join(with_later, *newer_.back());
        share_.resize(share_.bytes() + with_later.memory_bytes());
        older_.push_back(std::move(with_later));
      }
      newer_union_ = Cell();
    }
    share_.resize(share_.bytes() - older_.back().memory_bytes());
    older_.pop_back();
  }

  Cell all() const {
    Cell all = newer_union_;
    if (!older_.empty()) join(all, older_.back());
    return all;
  }

 private:
  void join(Cell& into, const Cell& from) const {
    into.merge(from, rules_, rules_);
    into.settle(rules_);
  }

  const CellRules& rules_;
  detail::MemoryShare share_;
  std::vector<Cell> older_;  // The oldest is last.
  std::vector<const Cell*> newer_;
  Cell newer_union_;
};

}  // namespace nuniq
