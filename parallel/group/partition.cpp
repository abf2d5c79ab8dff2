#include "parallel/group/partition.hpp"

#include <algorithm>

namespace nuniq {

void Partition::find(std::span<const detail::HashedKey> labels, uint64_t* numbers) {
  constexpr size_t kAllocatorOverhead = 16;
  labels_.insert(labels, numbers);
  for (uint64_t& entry : std::span(numbers, labels.size())) {
    if (labels_.value(entry) == 0) {
      account(0, sizeof(Cell) + kAllocatorOverhead);
      cells_.emplace_back();
      labels_.set_value(entry, cells_.size());
    }
    entry = labels_.value(entry) - 1;
  }
}

// The budget hears of it in steps that are rare enough to be free.
void Partition::account(size_t before, size_t after) {
  bytes_ = std::max(bytes_ + after, before) - before;
  if (bytes_ > share_.bytes() || bytes_ < share_.bytes() / 2) share_.resize(bytes_ + bytes_ / 16);
}

void Partition::take(Inbox& inbox, const CellRules& rules) {
  thread_local std::vector<const Inbox::Run*> runs;
  thread_local std::vector<detail::HashedKey> labels;
  runs.clear();
  labels.clear();
  inbox.for_each([&](const Inbox::Run& run) {
    runs.push_back(&run);
    labels.push_back(run.label());
  });
  std::vector<uint64_t> numbers(labels.size());
  find(labels, numbers.data());

  constexpr size_t kAhead = 12;

  for (size_t i = 0; i < numbers.size(); ++i) {
    if (i + 2 * kAhead < numbers.size()) {
      __builtin_prefetch(&cells_[numbers[i + 2 * kAhead]]);
      cells_[numbers[i + kAhead]].prefetch();
    }
    const Inbox::Run& run = *runs[i];
    change(numbers[i], [&](Cell& cell) {
      cell.records += run.values + run.missing;
      cell.missing += run.missing;
      cell.append(run.hashes(), rules);
    });
  }
  inbox.clear();
}

void Partition::settle(const CellRules& rules) {
  for (size_t i = 0; !settled_ && i < cells_.size(); ++i)
    change(i, [&](Cell& cell) { cell.settle(rules); });
  settled_ = true;
}

}  // namespace nuniq
