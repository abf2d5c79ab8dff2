#pragma once

#include <map>

#include "core/group/group_table.hpp"
#include "parallel/shard/workers.hpp"

namespace nuniq {

class TableWriter;

/// A table while a job adds to it.
class SharedTable {
 public:
  /// The keys of an exact group that has so many rows that all threads must work on it.
  class BusyGroup {
   public:
    explicit BusyGroup(std::shared_ptr<detail::MemoryBudget> budget) : share_(std::move(budget)) {}

    /// Threads may call this at the same time.
    void add(std::span<const uint64_t> numbers);

   private:
    friend class SharedTable;

    std::unique_ptr<detail::ShardedWords> keys_ = std::make_unique<detail::ShardedWords>();
    std::mutex accounting_;
    detail::MemoryShare share_;
  };

  /// Buffers and the budget are shared by the tables of so many columns.
  SharedTable(GroupTable& given, size_t column_count, const Workers& job_workers)
      : table(given),
        own_rules(given.begin_adding()),
        columns(column_count),
        workers(job_workers) {}
  SharedTable(const SharedTable&) = delete;
  SharedTable& operator=(const SharedTable&) = delete;

  /// Any thread may ask. It lasts until the next `flush`.
  BusyGroup& busy_group(const Label& label);

  /// While no thread adds: puts all the rows of its writers in the table.
  void flush(std::span<TableWriter* const> writers, const ForEach& for_each);

  GroupTable& table;
  const StateRules own_rules;  ///< For a state of a thread's own.
  const size_t columns;
  const Workers& workers;

 private:
  void flush_busy_groups();

  std::mutex finding_busy_;
  std::map<std::pair<uint64_t, std::string>, BusyGroup> busy_groups_;
};

}  // namespace nuniq
