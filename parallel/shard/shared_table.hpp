// How the rows of many threads reach the states of one table. There are three ways:
//
// - Without groups, and for the busiest groups, a thread has a state of its own, merged at the end.
// - With few groups, it gathers each group's hashes, and adds them a few hundred at a time.
// - With many, it sorts rows by partition. They wait in that partition's queue, which all threads
//   share, so that memory does not multiply with the threads.
#pragma once

#include "core/group/group_table.hpp"
#include "parallel/shard/workers.hpp"

namespace nuniq {

class TableWriter;

/// A table while a job adds to it.
class SharedTable {
 public:
  /// Buffers and the budget are shared by the tables of so many columns.
  SharedTable(GroupTable& table, const detail::MemoryBudget& budget, size_t columns,
              const Workers& workers);
  SharedTable(const SharedTable&) = delete;
  SharedTable& operator=(const SharedTable&) = delete;

  /// While no thread adds: puts all the rows of its writers in the table.
  void flush(std::span<TableWriter* const> writers, const ForEach& in_parallel);

 private:
  friend class TableWriter;

  struct alignas(128) Queue {
    RowQueue rows;
    std::mutex mutex;  // For a table of one partition, which has no `locks_`.
    std::atomic<size_t> limit{0};
  };

  /// Empties one thread's rows for each partition into the queues.
  void enqueue(std::span<std::vector<QueuedRow>> rows);

  GroupTable& table_;
  const StateRules own_rules_;
  const detail::MemoryBudget& budget_;
  size_t columns_;
  const Workers& workers_;
  std::atomic<size_t> spare_taken_{0};  // By the writers, for buffers.
  std::once_flag making_queues_;
  std::unique_ptr<PartitionLocks> locks_;
  std::vector<Queue> queues_;
};

}  // namespace nuniq
