#include "parallel/shard/shared_table.hpp"

#include "parallel/shard/table_writer.hpp"

namespace nuniq {
namespace {

constexpr size_t kSmallestQueue = size_t{6} << 10;
/// With thousands of columns, the queues are smaller still, so that they take this much together.
constexpr size_t kAllSmallestQueues = size_t{6} << 20;

}  // namespace

SharedTable::SharedTable(GroupTable& table, const detail::MemoryBudget& budget, size_t columns,
                         const Workers& workers)
    : table_(table),
      own_rules_(table.begin_adding()),
      budget_(budget),
      columns_(columns),
      workers_(workers) {}

void SharedTable::enqueue(std::span<std::vector<QueuedRow>> rows) {
  uint64_t waiting = 0;
  for (size_t i = 0; i < rows.size(); ++i) {
    waiting |= uint64_t{!rows[i].empty()} << i;
    // In sorted input, each partition in turn gets all the rows.
    if (rows[i].empty() && rows[i].capacity() * sizeof(QueuedRow) > kSmallestQueue)
      rows[i] = std::vector<QueuedRow>();
  }
  if (waiting == 0) return;
  std::call_once(making_queues_, [&] {
    if (rows.size() > 1) locks_ = std::make_unique<PartitionLocks>();
    queues_ = std::vector<Queue>(rows.size());
  });
  const size_t smallest = std::min(kSmallestQueue, kAllSmallestQueues / (rows.size() * columns_));
  const auto append = [&](size_t i, std::unique_lock<std::mutex>& lock) {
    Queue& queue = queues_[i];
    queue.rows.append(rows[i]);
    rows[i].clear();
    // The limits are staggered, or all threads would be adding, and in the allocator, at once.
    if (queue.rows.bytes() < std::max(queue.limit - queue.limit * i / (3 * rows.size()), smallest))
      return;
    // Other threads go on queueing while this one takes the long step.
    RowQueue full = std::exchange(queue.rows, {});
    lock.unlock();
    queue.limit = table_.add(i, std::move(full), budget_.limit() / (16 * rows.size() * columns_));
  };
  if (locks_) return locks_->for_each(waiting, append);
  std::unique_lock lock(queues_[0].mutex);
  append(0, lock);
}

void SharedTable::flush(std::span<TableWriter* const> writers, const ForEach& in_parallel) {
  // Starting threads takes longer than a small table does.
  const auto for_each = [&](size_t count, bool is_much, const std::function<void(size_t)>& job) {
    for (size_t i = 0; !is_much && i < count; ++i) job(i);
    if (is_much) in_parallel(count, job);
  };
  try {
    for_each(writers.size(), std::ranges::any_of(writers, &TableWriter::holds_much),
             [&](size_t i) { writers[i]->flush(); });
    if (detail::SharedExact* exact = table_.ungrouped_keys()) exact->settle(in_parallel);
  } catch (...) {
    table_.note_lost_rows();
    throw;
  }
  const auto is_long = [](const Queue& queue) { return queue.limit > 4 * kSmallestQueue; };
  for_each(queues_.size(), std::ranges::any_of(queues_, is_long), [&](size_t i) {
    if (queues_[i].rows.size() > 0) table_.add(i, std::exchange(queues_[i].rows, {}), 0);
  });
}

}  // namespace nuniq
