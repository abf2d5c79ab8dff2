#pragma once

#include <deque>

#include <nuniq/detail/state.hpp>

#include "core/group/row_queue.hpp"

namespace nuniq {

using detail::State;
using detail::StateRules;

/// The states whose labels hash to one partition of a table, by the numbers of those labels. One
/// thread at a time uses it.
class Partition {
 public:
  /// Without a budget, the states account for their own memory.
  explicit Partition(std::shared_ptr<detail::MemoryBudget> budget)
      : accounts_(budget != nullptr), share_(std::move(budget)) {}

  /// A state is made when it is first changed.
  template <class Change>
  void change(size_t number, const Change& change) {
    is_compact_ = false;
    if (number >= states_.size()) make_states(number + 1);
    State& state = states_[number];
    if (!accounts_) return change(state);
    const size_t before = state.memory_bytes();
    change(state);
    if (const size_t after = state.memory_bytes(); after != before) account(before, after);
  }

  /// `labels` is more than any number in the queue.
  void add(RowQueue queue, size_t labels, const StateRules& rules);

  /// Must follow any change before any state is read.
  void compact(const StateRules& rules);

  size_t size() const { return states_.size(); }
  const State& operator[](size_t number) const { return states_[number]; }

  /// How many bytes of rows are worth gathering for the next `add`, when `spare` are to be had.
  size_t best_queue_bytes(size_t spare) const;

 private:
  void make_states(size_t count);
  void account(size_t before, size_t after);

  std::deque<State> states_;
  bool accounts_;
  detail::MemoryShare share_;
  size_t bytes_ = 0;
  size_t last_growth_ = 0;  // Of the lists, in the last `add`.
  bool is_compact_ = true;
};

/// Counts so many rows, of which all but those with `hashes` are missing.
inline void add_rows(State& state, std::span<const uint64_t> hashes, uint64_t missing,
                     const StateRules& rules) {
  state.records += hashes.size() + missing;
  state.missing += missing;
  state.add_hashes(hashes, rules);
}

}  // namespace nuniq
