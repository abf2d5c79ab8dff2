#pragma once

#include <functional>
#include <shared_mutex>

#include "core/base/for_each.hpp"
#include "core/group/label_lists.hpp"
#include "core/group/label_table.hpp"
#include "core/group/partition.hpp"
#include "core/state/shared_exact.hpp"

namespace nuniq {

/// A label's number in its partition, times the number of partitions, plus the partition.
using GroupId = uint32_t;

/// The states of one column, by label. Without groups there is one, whose id is 0.
class GroupTable {
 public:
  /// The most that a table has.
  static constexpr size_t kPartitions = PartitionLocks::kPartitions;

  struct Entry {
    std::string_view label;
    const State* state;
    uint64_t sort_key = 0;
  };

  /// A partition takes kilobytes, so the more `columns` have a table, the fewer each table has.
  GroupTable(const StateRules& rules, std::shared_ptr<detail::MemoryBudget> budget, size_t columns);

  size_t partitions() const { return size_t{1} << partition_bits_; }
  size_t partition_in(GroupId id) const { return id & (partitions() - 1); }
  uint32_t number_in(GroupId id) const { return id >> partition_bits_; }
  const std::shared_ptr<detail::MemoryBudget>& budget() const { return budget_; }

  // Threads may make these calls at the same time, and share the table a partition at a time.

  /// Comes before any rows are added. Returns the rules for a state of the caller's own.
  StateRules begin_adding();
  /// Writes what the states keep of each key that is not missing: its hash, or its number.
  void hash(const KeyBatch& keys, uint64_t* out);
  /// The store of an exact count that has no groups, or null.
  detail::SharedExact* ungrouped_keys() { return ungrouped_keys_.get(); }
  /// `Labels` is `LabelList` or `SingleLabels`.
  template <class Labels>
  void find(const Labels& labels, GroupId* out);
  /// Unless it `waits`, returns false and does nothing if another thread has the partition.
  bool change(GroupId id, bool waits, const std::function<void(State&, const StateRules&)>& change);
  /// Returns the bytes of rows that are worth gathering for the next call.
  size_t add(size_t partition, RowQueue queue, size_t spare_bytes);
  void add_traits(KeyTraits traits);
  /// Makes the table refuse to give results.
  void note_lost_rows() { has_lost_rows_ = true; }

  // These are for when no rows are being added.

  const StateRules& rules() const { return rules_; }
  /// Does ahead, for one partition, what reading the entries would do for all on one thread.
  void compact(size_t partition) const;
  void put(std::string_view label, State state);
  void merge(std::string_view label, const State& state, const StateRules& state_rules);
  /// Brings the table down to a size that is no larger than its own.
  void fold(const StateRules& rules);
  /// Lets the lists of an exact table be taken over from one with the same keys.
  void share_keys_of(const GroupTable& other);

  size_t size() const;
  /// In no order. They last until the table changes.
  std::vector<Entry> entries() const;
  std::vector<Entry> sorted_entries(size_t members, const ForEach& for_each = one_by_one) const;

 private:
  struct InternedKeys {
    explicit InternedKeys(detail::KeyStore keys) : store(std::move(keys)), shared(store) {}
    detail::KeyStore store;
    detail::SharedKeys shared;
  };

  struct Part {
    Part(const std::shared_ptr<detail::MemoryBudget>& budget, const StateRules& rules)
        : labels(budget, rules.spec.kind == Kind::exact), states(rules.budget ? nullptr : budget) {}
    LabelTable labels;
    alignas(128) std::mutex changing;  // Guards the states.
    Partition states;
  };

  Part& part(size_t index) {
    Part* made = by_partition_[index].load(std::memory_order_acquire);
    return made != nullptr ? *made : make_part(index);
  }

  Part& make_part(size_t index);
  void drop_outgrown_indexes();
  void intern_keys_of_sketches();
  /// If the step throws, the table has lost rows.
  template <class Step>
  void at_risk(const Step& step) const;
  GroupId find(std::string_view label);

  int partition_bits_;
  StateRules rules_;
  std::shared_ptr<detail::MemoryBudget> budget_;
  std::shared_ptr<InternedKeys> interned_;
  std::unique_ptr<detail::SharedExact> ungrouped_keys_;
  std::array<std::atomic<Part*>, kPartitions> by_partition_{};  // Each is made on first use.
  std::mutex making_parts_;
  std::vector<std::unique_ptr<Part>> parts_;
  std::mutex changing_rules_;
  std::shared_mutex indexes_;              // Threads that find labels hold it shared.
  std::atomic<bool> has_sketches_{false};  // Whether `change` may have left one.
  mutable std::atomic<bool> has_lost_rows_{false};
};

}  // namespace nuniq
