#include "parallel/group/partition.hpp"

#include <algorithm>
#include <numeric>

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

bool Partition::should_flush() const {
  // What is deferred takes no more memory than the cells do, and under 400 KB.
  return deferred_.size() >= std::clamp<size_t>(bytes_ / sizeof(Deferred), 256, 30'000);
}

void Partition::flush(const CellRules& rules) {
  if (deferred_.size() <= cells_.size() / 16) {
    for (const Deferred& each : deferred_)
      change(each.cell, [&](Cell& cell) { cell.add(std::array{uint64_t{each.hash}}, rules); });
    return deferred_.clear();
  }
  std::vector<uint32_t> firsts(cells_.size() + 1);
  for (const Deferred& each : deferred_) ++firsts[each.cell];
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  std::vector<uint64_t> hashes(deferred_.size());
  for (const Deferred& each : deferred_) hashes[--firsts[each.cell]] = each.hash;
  deferred_.clear();

  const auto hashes_of = [&](size_t number) {
    return std::span(hashes).subspan(firsts[number], firsts[number + 1] - firsts[number]);
  };
  for (size_t number = 0; number < cells_.size(); ++number) {
    if (number + 1 < cells_.size()) cells_[number + 1].prefetch(hashes_of(number + 1));
    if (!hashes_of(number).empty())
      change(number, [&](Cell& cell) { cell.add(hashes_of(number), rules); });
  }
}

}  // namespace nuniq
