#include "parallel/group/group_table.hpp"

#include <algorithm>

#include "parallel/group/label.hpp"
#include "simd/hash.hpp"

namespace nuniq {

using detail::KeyTable;

void LabelRuns::clear() {
  text_.clear();
  starts_.clear();
  lengths_.clear();
  firsts_.clear();
  sizes_.clear();
}

Cell& GroupTable::Partition::cell_at(KeyTable::Entry entry) {
  if (labels.value(entry) == 0) {
    constexpr size_t kAllocatorOverhead = 16;
    account(0, sizeof(Cell) + kAllocatorOverhead);
    labels.set_value(entry, std::bit_cast<uint64_t>(&cells.emplace_back()));
  }
  return *std::bit_cast<Cell*>(labels.value(entry));
}

void GroupTable::Partition::account(size_t before, size_t after) {
  bytes = std::max(bytes + after, before) - before;
  if (bytes > share.bytes() || bytes < share.bytes() / 2) share.resize(bytes + bytes / 16);
}

GroupTable::GroupTable(const CellRules& rules, std::shared_ptr<detail::MemoryBudget> budget)
    : rules_(rules), budget_(std::move(budget)) {
  rules_.keys = nullptr;
}

GroupTable::Partition& GroupTable::partition(size_t index) {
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

void GroupTable::add_run(Cell& cell, const KeyBatch& values, const uint64_t* hashes, size_t first,
                         size_t size) const {
  cell.records += size;
  if (size == 1 && !values.is_missing(first)) return cell.insert(hashes[first], rules_);
  for (size_t at = first; at < first + size; ++at) {
    const size_t begin = at;
    while (at < first + size && !values.is_missing(at)) ++at;
    cell.insert({hashes + begin, at - begin}, rules_);
    cell.missing += at < first + size ? 1 : 0;
  }
}

void GroupTable::add(LabelRuns& runs, const KeyBatch& values, const uint64_t* hashes) {
  thread_local detail::PartitionedKeys sorted;
  thread_local std::vector<KeyTable::Entry> entries;
  thread_local std::vector<Cell*> cells;
  sorted.assign(runs.labels(), detail::KeyStore::seed());
  const std::shared_lock reading(rules_mutex_);
  locks_.for_each(sorted, [&](size_t index) {
    Partition& part = partition(index);
    const auto positions = sorted.positions(index);
    entries.resize(positions.size());
    cells.resize(positions.size());
    // Each pass starts the cache misses of the next.
    part.labels.insert(sorted.keys(index), entries.data());
    for (size_t i = 0; i < positions.size(); ++i)
      __builtin_prefetch(cells[i] = &part.cell_at(entries[i]));
    for (size_t i = 0; i < positions.size(); ++i)
      cells[i]->prefetch(hashes[runs.first(positions[i])]);
    for (size_t i = 0; i < positions.size(); ++i) {
      const size_t before = cells[i]->memory_bytes();
      add_run(*cells[i], values, hashes, runs.first(positions[i]), runs.size(positions[i]));
      if (const size_t after = cells[i]->memory_bytes(); after != before)
        part.account(before, after);
    }
  });
  runs.clear();
}

void GroupTable::change(std::string_view label, const std::function<void(Cell&)>& change) {
  const detail::HashedKey key{label, simd::hash_bytes(label, detail::KeyStore::seed())};
  Partition& part = partition(detail::PartitionedKeys::partition_of(key.hash));
  Cell& cell = part.cell_at(part.labels.insert(key));
  const size_t before = cell.memory_bytes();
  change(cell);
  part.account(before, cell.memory_bytes());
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
    for (Cell& cell : part->cells) cell.fold(rules_);
  }
}

std::vector<GroupTable::Entry> GroupTable::entries() const {
  std::vector<Entry> all;
  size_t count = 0;
  for (const auto& part : partitions_) count += part ? part->cells.size() : 0;
  all.reserve(count);
  for (const auto& part : partitions_) {
    if (!part) continue;
    part->labels.for_each([&](KeyTable::Entry entry) {
      if (part->labels.value(entry) != 0)
        all.push_back(
            {part->labels.key(entry), std::bit_cast<const Cell*>(part->labels.value(entry))});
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
