#pragma once

#include <deque>

#include "core/group/counts_data.hpp"
#include "core/query/aggregate.hpp"
#include "core/time/date_order.hpp"
#include "parallel/aggregate/column_memory.hpp"
#include "parallel/shard/shared_table.hpp"

namespace nuniq {

/// An aggregate that fills the tables of some counts.
class CountsAggregate : public Aggregate {
 public:
  /// The keys of the query go to so many of the tables. What it refers to must outlive the
  /// aggregate.
  struct Target {
    detail::CountsData& data;
    size_t first_column;
    size_t columns;
    const DateOrder& date_order;
  };

  explicit CountsAggregate(const Target& given) : target(given) {}

  /// Keeps the memory that has been set aside for the columns.
  void hold(ColumnMemory memory) { memory_.emplace(std::move(memory)); }

  void finalize(const ForEach& for_each) override;
  size_t batch_bytes() const override;
  size_t most_threads() const override { return memory_ ? memory_->most_threads() : SIZE_MAX; }

  /// What `finalize` has made. It shares the tables of the counts, unless some periods were
  /// provisional.
  std::unique_ptr<detail::CountsData> take_result() { return std::move(result_); }

 protected:
  const Target target;

 private:
  std::optional<ColumnMemory> memory_;
  std::unique_ptr<detail::CountsData> result_;
};

/// The distinct keys of each column, group and period.
class DistinctCounts final : public CountsAggregate {
 public:
  DistinctCounts(const Target& given, const Workers& workers);

  std::unique_ptr<Local> make_local() override;
  void combine(std::span<Local* const> locals, const ForEach& for_each) override;
  void finalize(const ForEach& for_each) override;

 private:
  class Writers;

  std::deque<SharedTable> tables_;
};

}  // namespace nuniq
