#include "parallel/aggregate/column_memory.hpp"

#include <nuniq/error.hpp>

#include "core/base/text.hpp"

namespace nuniq {
namespace {

// These amounts are among the buffers that the limit leaves out.
constexpr size_t kFreeSharedBytes = size_t{8} << 20;
constexpr size_t kFreeBytesPerThread = size_t{4} << 20;

size_t excess_over(size_t allowance, size_t bytes) { return bytes - std::min(bytes, allowance); }

}  // namespace

ColumnCost ColumnCost::of_count(bool is_exact, bool spills) {
  ColumnCost cost{.shared = size_t{5} << 10, .per_thread = size_t{6} << 10};
  // An exact count has 64 tables, and a lock for each.
  if (is_exact) cost.shared += size_t{28} << 10;
  if (is_exact && !spills) cost.outgrown = size_t{512} << 10;
  // A set that spills keeps some full pages, and each thread has a page open in each partition.
  if (spills) {
    cost.shared += size_t{128} << 10;
    cost.per_thread += size_t{64} << 10;
  }
  return cost;
}

ColumnMemory::ColumnMemory(const std::shared_ptr<detail::MemoryBudget>& budget, size_t columns,
                           ColumnCost cost, const Workers& workers)
    : share_(budget) {
  // A default limit leaves a fifth of the free memory anyway, and is not known yet.
  const size_t outgrown =
      budget->limit() == SIZE_MAX ? 0 : std::min(columns * cost.outgrown, budget->limit() / 5);
  const size_t tables = excess_over(kFreeSharedBytes, columns * cost.shared + outgrown);
  const size_t scratch = excess_over(kFreeBytesPerThread, columns * cost.per_thread);
  try {
    share_.resize(tables + scratch);
    if (scratch == 0) return;
    most_threads_ = std::clamp<size_t>(budget->limit() / 4 / scratch, 1, workers.count());
    share_.resize(tables + most_threads_ * scratch);
  } catch (const LimitError&) {
    throw LimitError(concat("counting ", columns, " columns needs more memory than the limit of ",
                            size_text(budget->limit()),
                            "; raise `max_memory`, or count fewer columns at a time"));
  }
}

}  // namespace nuniq
