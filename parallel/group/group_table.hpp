#pragma once

#include <deque>
#include <functional>
#include <optional>
#include <shared_mutex>

#include "core/records/normaliser.hpp"
#include "parallel/group/cell.hpp"

namespace nuniq {

/// The labels of a batch's values. Neighbours with one label form a run, which is looked up once.
class LabelRuns {
 public:
  void clear();

  /// `write(out)` appends the label of the value at `position`.
  template <class Write>
  void add(size_t position, const Write& write) {
    const size_t start = text_.size();
    write(text_);
    const std::string_view all = text_;
    if (!firsts_.empty() && firsts_.back() + sizes_.back() == position &&
        all.substr(starts_.back(), lengths_.back()) == all.substr(start)) {
      text_.resize(start);
      return extend();
    }
    starts_.push_back(static_cast<uint32_t>(start));
    lengths_.push_back(static_cast<uint32_t>(all.size() - start));
    firsts_.push_back(static_cast<uint32_t>(position));
    sizes_.push_back(1);
  }

  /// The next value has the label of the last.
  void extend() { ++sizes_.back(); }

  /// Whether it is time to hand the runs to a table.
  bool is_full() const { return text_.size() > (size_t{4} << 20); }

  KeyBatch labels() const { return {text_.data(), starts_.data(), lengths_}; }
  size_t first(size_t run) const { return firsts_[run]; }
  size_t size(size_t run) const { return sizes_[run]; }

 private:
  std::string text_;
  std::vector<uint32_t> starts_;
  std::vector<uint32_t> lengths_;
  std::vector<uint32_t> firsts_;
  std::vector<uint32_t> sizes_;
};

/// The cells of one column. Threads share the table, a partition at a time, so its memory does not
/// multiply with them.
class GroupTable {
 public:
  struct Entry {
    std::string_view label;
    const Cell* cell;
  };

  GroupTable(const CellRules& rules, std::shared_ptr<detail::MemoryBudget> budget);

  const CellRules& rules() const { return rules_; }

  /// Before values with these traits are added or merged.
  void expect_traits(KeyTraits traits);

  /// Writes what the cells keep of each value that is not missing. Any thread may call this.
  void hash(const KeyBatch& values, uint64_t* out);

  /// Empties `runs`. Any thread may call this, after `hash`.
  void add(LabelRuns& runs, const KeyBatch& values, const uint64_t* hashes);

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
  struct Partition {
    explicit Partition(const std::shared_ptr<detail::MemoryBudget>& budget)
        : labels(budget, true), share(budget) {}

    Cell& cell_at(detail::KeyTable::Entry entry);

    /// Follows a change in the cells' memory, in steps that are rare enough to be free.
    void account(size_t before, size_t after);

    detail::KeyTable labels;  // A label's value is the address of its cell.
    std::deque<Cell> cells;
    detail::MemoryShare share;
    size_t bytes = 0;
  };

  struct InternedKeys {
    explicit InternedKeys(const std::shared_ptr<detail::MemoryBudget>& budget)
        : store(budget, false), shared(store) {}

    detail::KeyStore store;
    detail::SharedKeys shared;
  };

  Partition& partition(size_t index);
  void change(std::string_view label, const std::function<void(Cell&)>& change);
  void add_run(Cell& cell, const KeyBatch& values, const uint64_t* hashes, size_t first,
               size_t size) const;

  CellRules rules_;
  std::shared_ptr<detail::MemoryBudget> budget_;
  std::shared_ptr<InternedKeys> interned_;
  std::array<std::unique_ptr<Partition>, PartitionLocks::kPartitions> partitions_;
  std::shared_mutex rules_mutex_;  // Threads that add hold it shared.
  PartitionLocks locks_;
};

}  // namespace nuniq
