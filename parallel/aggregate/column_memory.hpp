#pragma once

#include <nuniq/detail/memory_budget.hpp>

#include "parallel/shard/workers.hpp"

namespace nuniq {

/// The bytes that one column takes outside the budget. The figures are measured, with the
/// allocator's overhead.
struct ColumnCost {
  static ColumnCost of_count(bool is_exact, bool spills);

  size_t shared = 0;
  size_t per_thread = 0;
  /// What the allocator may keep of outgrown tables. It never counts for over a fifth of the limit.
  size_t outgrown = 0;
};

/// The memory that a job needs for each column, however few rows it has: an empty table, and each
/// thread's scratch. With thousands of columns that outgrows the buffers that the limit leaves out,
/// so the rest is taken from the budget. The job uses fewer threads if they would take much of it.
class ColumnMemory {
 public:
  /// Throws `LimitError` if the columns do not fit even with one thread.
  ColumnMemory(const std::shared_ptr<detail::MemoryBudget>& budget, size_t columns, ColumnCost cost,
               const Workers& workers);

  size_t most_threads() const { return most_threads_; }

 private:
  detail::MemoryShare share_;
  size_t most_threads_ = SIZE_MAX;
};

}  // namespace nuniq
