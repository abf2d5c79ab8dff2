#pragma once

#include <bit>
#include <vector>

#include "core/group/partition.hpp"

namespace nuniq {

/// The union of a queue of states. A merge cannot be undone, so the queue has two parts. The newer
/// states are kept as one union. When the older states run out, the newer replace them.
///
/// Of the older states, the union of the newest n is needed for a falling n. Only a few of those
/// are kept, by the octal digits of n: for 0213, those of 0100, 0200, 0210, 0211, 0212 and 0213
/// states. The others are made from these when their turn comes. So each digit costs at most seven
/// unions of memory, and one merge for each state.
class Window {
 public:
  Window(const StateRules& rules, std::shared_ptr<detail::MemoryBudget> budget)
      : rules_(rules), share_(std::move(budget)) {}

  /// The most unions that a window of so many states is charged for at once.
  static size_t most_unions(size_t states) {
    size_t unions = 3;
    for (; states > 0; states >>= kDigitBits) unions += std::min(states, kLargestDigit);
    return unions;
  }

  /// The group's table must not change while the window lasts.
  void push(const StoredGroup& group) {
    newer_.push_back(group);
    newer_union_.merge(group.read(scratch_), rules_, rules_);
    newer_union_.compact(rules_);
    account();
  }

  void pop() {
    if (older_.empty()) {
      older_.assign(newer_.rbegin(), newer_.rend());
      newer_.clear();
      newer_union_ = State();
    }
    older_.pop_back();
    if (!unions_.empty()) {
      union_bytes_ -= unions_.back().state.memory_bytes();
      unions_.pop_back();
    }
    while (covered() < older_.size()) add_union();
    account();
  }

  State all() const {
    State all = newer_union_;
    if (unions_.empty()) return all;
    all.merge(unions_.back().state, rules_, rules_);
    all.compact(rules_);
    return all;
  }

 private:
  static constexpr size_t kDigitBits = 3;
  static constexpr size_t kLargestDigit = (size_t{1} << kDigitBits) - 1;

  /// The union of the first `count` of the older states.
  struct Union {
    size_t count = 0;
    State state;
  };

  size_t covered() const { return unions_.empty() ? 0 : unions_.back().count; }

  void add_union() {
    const auto top_bit = static_cast<size_t>(std::bit_width(older_.size() - covered())) - 1;
    const size_t end = covered() + (size_t{1} << (top_bit / kDigitBits * kDigitBits));
    Union next = unions_.empty() ? Union() : unions_.back();
    for (; next.count < end; ++next.count)
      next.state.merge(older_[next.count].read(scratch_), rules_, rules_);
    next.state.compact(rules_);
    union_bytes_ += next.state.memory_bytes();
    unions_.push_back(std::move(next));
    account();
  }

  /// This includes room for the result of `all`.
  void account() {
    const size_t last = unions_.empty() ? 0 : unions_.back().state.memory_bytes();
    share_.resize(union_bytes_ + last + 2 * newer_union_.memory_bytes());
  }

  const StateRules& rules_;
  detail::MemoryShare share_;
  std::vector<StoredGroup> older_;  // The oldest is last.
  std::vector<Union> unions_;       // The last covers all the older states.
  size_t union_bytes_ = 0;
  std::vector<StoredGroup> newer_;
  State newer_union_;
  State scratch_;
};

}  // namespace nuniq
