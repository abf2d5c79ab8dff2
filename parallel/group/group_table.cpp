#include "parallel/group/group_table.hpp"

#include <algorithm>

#include "parallel/group/label.hpp"
#include "simd/hash.hpp"

namespace nuniq {

namespace {

void add_run(Cell& cell, const KeyBatch& values, const uint64_t* hashes, size_t first, size_t end,
             const CellRules& rules) {
  for (size_t at = first; at < end; ++at) {
    const size_t begin = at;
    while (at < end && !values.is_missing(at)) ++at;
    cell.add({hashes + begin, at - begin}, rules);
    cell.records += at < end ? 1 : 0;
    cell.missing += at < end ? 1 : 0;
  }
}

}  // namespace

GroupTable::GroupTable(const CellRules& rules, std::shared_ptr<detail::MemoryBudget> budget)
    : rules_(rules), budget_(std::move(budget)) {
  rules_.keys = nullptr;
}

Partition& GroupTable::partition(size_t index) {
  if (!partitions_.at(index)) partitions_.at(index) = std::make_unique<Partition>(budget_);
  return *partitions_.at(index);
}

void GroupTable::expect_traits(KeyTraits traits) { rules_.traits = rules_.traits | traits; }

void GroupTable::share_keys_of(const GroupTable& other) {
  interned_ = other.interned_;
  rules_.keys = other.rules_.keys;
}

void GroupTable::hash(const KeyBatch& values, uint64_t* out) {
  std::shared_lock reading(rules_mutex_);
  if ((rules_.traits | values.traits()) != rules_.traits ||
      (rules_.spec.kind == Kind::exact && !interned_)) {
    reading.unlock();
    const std::lock_guard writing(rules_mutex_);
    expect_traits(values.traits());
    if (rules_.spec.kind == Kind::exact && !interned_) {
      interned_ = std::make_shared<InternedKeys>(budget_);
      rules_.keys = &interned_->shared;
    }
  }
  interned_ ? interned_->shared.add(values, out) : values.hash_in_place(rules_.spec.seed, out);
}

void GroupTable::add(LabelRuns& runs, const KeyBatch& values, const uint64_t* hashes) {
  thread_local detail::PartitionedKeys sorted;
  thread_local std::vector<uint64_t> scratch;
  sorted.assign(runs.labels(), detail::KeyStore::seed());
  scratch.resize(std::max(scratch.size(), runs.labels().size()));
  uint64_t* numbers = scratch.data();
  const std::shared_lock reading(rules_mutex_);
  locks_.for_each(sorted, [&](size_t index) {
    Partition& part = partition(index);
    const auto positions = sorted.positions(index);
    part.find(sorted.keys(index), numbers);
    for (size_t i = 0; i < positions.size(); ++i) {
      const size_t first = runs.first(positions[i]);
      const size_t size = runs.size(positions[i]);
      if (size == 1 && !values.is_missing(first)) {
        part.defer(numbers[i], hashes[first]);
      } else {
        part.change(numbers[i], [&](Cell& cell) {
          add_run(cell, values, hashes, first, first + size, rules_);
        });
      }
    }
    if (part.should_flush()) part.flush(rules_);
  });
  runs.clear();
}

void GroupTable::flush(Workers& workers) {
  constexpr size_t kCellsWorthThreads = 64;
  std::vector<Partition*> large;
  for (const auto& part : partitions_) {
    if (part && part->size() >= kCellsWorthThreads) large.push_back(part.get());
  }
  workers.for_each(large.size(), [&](size_t i) { large[i]->flush(rules_); });
}

void GroupTable::change(std::string_view label, const std::function<void(Cell&)>& change) {
  const detail::HashedKey key{label, simd::hash_bytes(label, detail::KeyStore::seed())};
  Partition& part = partition(detail::PartitionedKeys::partition_of(key.hash));
  uint64_t number = 0;
  part.find({&key, 1}, &number);
  part.change(number, change);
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
  for (const auto& part : partitions_) {
    if (same || !part) continue;
    for (size_t i = 0; i < part->size(); ++i)
      part->change(i, [&](Cell& cell) { cell.fold(rules_); });
  }
}

std::vector<GroupTable::Entry> GroupTable::entries() const {
  const std::lock_guard alone(rules_mutex_);
  size_t count = 0;
  for (const auto& part : partitions_) count += part ? part->size() : 0;
  std::vector<Entry> all;
  all.reserve(count);
  for (const auto& part : partitions_) {
    if (!part) continue;
    part->flush(rules_);
    part->for_each([&](std::string_view label, const Cell& cell) {
      all.push_back({label, &cell});
    });
  }
  return all;
}

std::vector<GroupTable::Entry> GroupTable::sorted_entries(size_t members) const {
  std::vector<Entry> all = entries();
  std::sort(all.begin(), all.end(), [members](const Entry& a, const Entry& b) {
    return label::before(a.label, b.label, members);
  });
  return all;
}

}  // namespace nuniq
