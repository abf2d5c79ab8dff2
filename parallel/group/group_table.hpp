#pragma once

#include <functional>
#include <optional>
#include <shared_mutex>

#include "parallel/group/label_runs.hpp"
#include "parallel/group/label_table.hpp"
#include "parallel/group/partition.hpp"
#include "parallel/shard/workers.hpp"

namespace nuniq {

/// The cells of one column. Threads share the table, a partition at a time, so its memory does not
/// multiply with them.
class GroupTable {
 public:
  struct Entry {
    std::string_view label;
    const Cell* cell;
    uint64_t sort_key = 0;
  };

  /// One thread's records, for each partition.
  using Outbox = std::array<Parcel, PartitionLocks::kPartitions>;

  /// The budget is shared by the tables of so many columns.
  GroupTable(const CellRules& rules, std::shared_ptr<detail::MemoryBudget> budget, size_t columns);

  const CellRules& rules() const { return rules_; }

  /// Before values with these traits are added or merged.
  void expect_traits(KeyTraits traits);

  // Any thread may add values, in these three steps.

  /// Writes what the cells keep of each value that is not missing.
  void hash(const KeyBatch& values, uint64_t* out);
  /// Puts the values in the outbox. `Runs` is `LabelRuns` or `ColumnRuns`.
  template <class Runs>
  void address(const Runs& runs, const KeyBatch& values, const uint64_t* hashes, Outbox& outbox);
  /// Empties the outbox into the table. A fuller one takes fewer locks a value.
  void deliver(Outbox& outbox);

  /// Brings the cells up to date, which reading them would do on one thread.
  void flush(Workers& workers);

  void put(std::string_view label, Cell cell);
  void merge(std::string_view label, const Cell& cell, const CellRules& cell_rules);

  /// Brings the table down to a size that is no larger than its own.
  void fold(const CellRules& rules);

  /// Lets the lists of an exact table be taken over from one with the same keys.
  void share_keys_of(const GroupTable& other);

  /// In no order. They last until the table changes.
  std::vector<Entry> entries() const;
  std::vector<Entry> sorted_entries(size_t members) const;

 private:
  struct InternedKeys {
    explicit InternedKeys(detail::KeyStore keys) : store(std::move(keys)), shared(store) {}

    detail::KeyStore store;
    detail::SharedKeys shared;
  };

  /// The inbox is guarded by the table's lock for that partition, and the cells by
  /// `taking`.
  struct Part {
    Part(const std::shared_ptr<detail::MemoryBudget>& budget, bool exact)
        : labels(budget, exact), cells(budget) {}

    LabelTable labels;
    alignas(128) Inbox inbox;
    std::atomic<size_t> inbox_limit{0};
    std::mutex taking;
    Partition cells;
  };

  Part& part(size_t index) {
    Part* made = by_partition_[index].load(std::memory_order_acquire);
    return made != nullptr ? *made : make_part(index);
  }

  Part& make_part(size_t index);
  void drop_outgrown_indexes();
  /// If the step throws, the table has lost rows, and will refuse to give results.
  template <class Step>
  void at_risk(const Step& step) const;
  void take(Part& part, Inbox inbox) const;
  void change(std::string_view label, const std::function<void(Cell&)>& change);

  CellRules rules_;
  std::shared_ptr<detail::MemoryBudget> budget_;
  size_t columns_;
  std::shared_ptr<InternedKeys> interned_;
  std::array<std::atomic<Part*>, PartitionLocks::kPartitions>
      by_partition_{};  // Each is made on first use.
  std::mutex making_parts_;
  std::vector<std::unique_ptr<Part>> parts_;

  mutable std::shared_mutex rules_mutex_;  // Threads that add hold it shared.
  mutable std::atomic<bool> has_lost_rows_{false};
  std::unique_ptr<PartitionLocks> locks_;  // Made before values are first added.
};

}  // namespace nuniq
