#include "parallel/group/group_table.hpp"

#include <algorithm>

#include "parallel/group/label.hpp"

namespace nuniq {

namespace {

constexpr size_t kSmallestInbox = size_t{8} << 10;

/// Up to half the memory of the partition's cells, but room for about a record a cell, since taking
/// it visits them all. While the lists grow fast it takes more, memory that they would soon need
/// anyway; they are then copied less often.
size_t inbox_limit_for(const Partition& cells, size_t budget) {
  constexpr size_t kLargestUsual = size_t{224} << 10;
  constexpr size_t kLargest = size_t{1408} << 10;  // Its hashes are sorted within a core's cache.
  const size_t usual =
      std::max(std::min(cells.memory_bytes() / 2, kLargestUsual), 16 * cells.size());
  const size_t affordable = budget / (16 * PartitionLocks::kPartitions);
  return std::max(usual, std::min({16 * cells.last_growth(), kLargest, affordable}));
}

}  // namespace

GroupTable::GroupTable(const CellRules& rules, std::shared_ptr<detail::MemoryBudget> budget,
                       size_t columns)
    : rules_(rules), budget_(std::move(budget)), columns_(columns) {
  rules_.keys = nullptr;
}

GroupTable::Part& GroupTable::make_part(size_t index) {
  const std::lock_guard lock(making_parts_);
  if (by_partition_.at(index) == nullptr)
    by_partition_.at(index) =
        parts_.emplace_back(std::make_unique<Part>(budget_, rules_.spec.kind == Kind::exact)).get();
  return *by_partition_.at(index);
}

void GroupTable::expect_traits(KeyTraits traits) { rules_.traits = rules_.traits | traits; }

void GroupTable::share_keys_of(const GroupTable& other) {
  interned_ = other.interned_;
  rules_.keys = other.rules_.keys;
}

void GroupTable::hash(const KeyBatch& values, uint64_t* out) {
  std::shared_lock reading(rules_mutex_);
  const auto needs_own_keys = [&] {
    return rules_.spec.kind == Kind::exact && interned_.use_count() != 1;
  };
  if ((rules_.traits | values.traits()) != rules_.traits || needs_own_keys() || !locks_) {
    reading.unlock();
    std::unique_lock writing(rules_mutex_);
    expect_traits(values.traits());
    if (!locks_) locks_ = std::make_unique<PartitionLocks>();
    if (needs_own_keys()) {
      // Keys that are shared with another table are copied before any is added. Their numbers stay.
      interned_ = std::make_shared<InternedKeys>(interned_ ? interned_->store
                                                           : detail::KeyStore(budget_, false));
      rules_.keys = &interned_->shared;
    }
    writing.unlock();
    reading.lock();
  }
  interned_ ? interned_->shared.add(values, out) : values.hash_in_place(rules_.spec.seed, out);
}

template <class Step>
void GroupTable::at_risk(const Step& step) const {
  try {
    step();
  } catch (...) {
    has_lost_rows_ = true;
    throw;
  }
}

void GroupTable::take(Part& part, Inbox inbox) const {
  const std::lock_guard lock(part.taking);
  at_risk([&] { part.cells.take(std::move(inbox), rules_); });
  part.inbox_limit = inbox_limit_for(part.cells, budget_->limit() / columns_);
}

template <class Runs>
void GroupTable::address(const Runs& runs, const KeyBatch& values, const uint64_t* hashes,
                         Outbox& outbox) {
  const size_t size = runs.size();
  if (size == 0) return;
  std::array<LabelHash, kMostRuns> labels;
  std::array<const LabelTable::Slot*, kMostRuns> homes;
  std::array<uint32_t, kMostRuns> cells;
  runs.hash(labels.data());
  const std::shared_lock reading(rules_mutex_);
  const bool compares_text = rules_.spec.kind == Kind::exact;
  // A short loop for each step, so that the cache misses of many labels overlap.
  at_risk([&] {
    for (size_t i = 0; i < size; ++i) {
      homes[i] = part(partition_of(labels[i])).labels.home_of(labels[i]);
      __builtin_prefetch(homes[i]);
    }
    for (size_t i = 0; i < size; ++i) cells[i] = LabelTable::number_at(homes[i], labels[i]);
    for (size_t i = 0; i < size; ++i) {
      const size_t partition = partition_of(labels[i]);
      size_t cell = cells[i];
      if (cell == LabelTable::kEmpty || compares_text) [[unlikely]] {
        LabelTable& table = part(partition).labels;
        cell = compares_text ? LabelTable::kEmpty : table.find(labels[i], {});
        if (cell == LabelTable::kEmpty) cell = table.number_of(labels[i], runs.label(i));
      }
      outbox[partition].post(cell, values, hashes, runs.span(i).first, runs.span(i).size);
    }
  });
}

template void GroupTable::address(const LabelRuns&, const KeyBatch&, const uint64_t*, Outbox&);
template void GroupTable::address(const ColumnRuns&, const KeyBatch&, const uint64_t*, Outbox&);

// A thread may still be reading one, so this waits until none is in the table.
void GroupTable::drop_outgrown_indexes() {
  constexpr size_t kWorthAWait = size_t{2} << 20;
  size_t bytes = 0;
  for (const Part* each : by_partition_)
    bytes += each == nullptr ? 0 : each->labels.outgrown_bytes();
  if (bytes < kWorthAWait) return;
  const std::lock_guard alone(rules_mutex_);
  for (const auto& each : parts_) each->labels.drop_outgrown_indexes();
}

void GroupTable::deliver(Outbox& outbox) {
  uint64_t waiting = 0;
  for (size_t i = 0; i < outbox.size(); ++i) {
    waiting |= uint64_t{!outbox[i].words().empty()} << i;
    // In sorted input, each partition in turn gets all the records.
    if (outbox[i].words().empty() && outbox[i].memory_bytes() > kSmallestInbox) outbox[i] = {};
  }
  drop_outgrown_indexes();
  const std::shared_lock reading(rules_mutex_);
  const auto post = [&](size_t index, std::unique_lock<std::mutex>& lock) {
    Part& own = part(index);
    own.inbox.receive(outbox[index]);
    // The limits are staggered, or all threads would be taking, and in the allocator, at once.
    const size_t limit = own.inbox_limit - own.inbox_limit * index / (3 * outbox.size());
    if (own.inbox.bytes() < std::max(limit, kSmallestInbox)) return;
    // Other threads go on posting while this one takes the long step.
    Inbox full = std::exchange(own.inbox, {});
    lock.unlock();
    take(own, std::move(full));
  };
  if (waiting != 0) at_risk([&] { locks_->for_each(waiting, post); });
}

void GroupTable::flush(Workers& workers) {
  std::vector<Part*> large;
  for (const auto& part : parts_) {
    part->labels.drop_indexes();
    if (part->inbox_limit > 4 * kSmallestInbox) large.push_back(part.get());
  }
  workers.for_each(large.size(), [&](size_t i) {
    take(*large[i], std::exchange(large[i]->inbox, {}));
    large[i]->cells.settle(rules_);
  });
}

void GroupTable::change(std::string_view label, const std::function<void(Cell&)>& change) {
  const LabelHash hash = hash_label(label);
  Part& own = part(partition_of(hash));
  at_risk([&] { own.cells.change(own.labels.number_of(hash, label), change); });
}

void GroupTable::put(std::string_view label, Cell cell) {
  change(label, [&](Cell& place) { place = std::move(cell); });
}

void GroupTable::merge(std::string_view label, const Cell& cell, const CellRules& cell_rules) {
  expect_traits(cell_rules.traits);
  change(label, [&](Cell& place) { place.merge(cell, cell_rules, rules_); });
}

void GroupTable::fold(const CellRules& rules) {
  const bool same = rules.spec == rules_.spec;
  const CellRules old = std::exchange(rules_, rules);
  rules_.keys = old.keys;
  rules_.traits = old.traits;
  for (const auto& part : parts_) {
    for (size_t i = 0; !same && i < part->cells.size(); ++i)
      part->cells.change(i, [&](Cell& cell) { cell.fold(rules_); });
  }
}

std::vector<GroupTable::Entry> GroupTable::entries() const {
  const std::lock_guard alone(rules_mutex_);
  if (has_lost_rows_)
    throw LimitError("these counts lost rows when they ran out of memory, so they have no results");
  size_t count = 0;
  for (const auto& part : parts_) {
    if (part->inbox.bytes() > 0) take(*part, std::exchange(part->inbox, {}));
    part->labels.drop_indexes();
    part->cells.settle(rules_);
    count += part->cells.size();
  }
  std::vector<Entry> all;
  all.reserve(count);
  for (const auto& part : parts_) {
    for (size_t i = 0; i < part->cells.size(); ++i)
      all.push_back({part->labels[i], &part->cells[i]});
  }
  return all;
}

std::vector<GroupTable::Entry> GroupTable::sorted_entries(size_t members) const {
  std::vector<Entry> all = entries();
  label::sort(all, members);
  return all;
}

}  // namespace nuniq
