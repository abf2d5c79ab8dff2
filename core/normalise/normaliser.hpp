// From the batch that a scan gives to the one that is counted.
#pragma once

#include <deque>

#include "core/column/keys.hpp"
#include "core/filter/row_filter.hpp"
#include "core/normalise/cleaner.hpp"
#include "core/time/completing.hpp"
#include "core/time/period_reader.hpp"

namespace nuniq {

/// Filters the rows, cleans each column, joins tuples, turns times into periods, and drops the rows
/// that are malformed or have no time. It belongs to one thread, and to one job.
class Normaliser {
 public:
  /// The result points into the batch and into this object.
  Batch normalise(const Batch& batch, const ValueRules& rules, Report& report);

  /// Comes before the first batch of each input, if one thread reads them all.
  void begin_input() {
    for (Years& years : years_) years.begin_input();
  }

  /// Where a row of the last result is in its unit.
  uint64_t place_of_result(size_t row) const {
    return place_of(dropped_.empty() ? row : kept_[row]);
  }

 private:
  struct Scratch {
    Cleaner cleaner;
    KeyReader keys;
  };

  /// Returns false if the row has been dropped already.
  bool drop(size_t row);
  void reject(size_t row, const std::function<std::string()>& reason);
  void read_periods(const Column& times, const ValueRules& rules);
  Column join_tuples(size_t members);
  Column clean(const Column& column, Cleaner::Role role, const ValueRules& rules);
  void filter_rows(const ValueRules& rules);
  Column with_year(const Column& times, size_t column, const ValueRules& rules);
  uint64_t place_of(size_t row) const { return batch_->place_of(passed_[row]); }
  size_t drop_rows();

  const Batch* batch_ = nullptr;
  Report* report_ = nullptr;
  std::deque<Scratch> scratch_;
  size_t cleaned_ = 0;
  std::vector<Column> filters_;
  std::optional<RowFilter> filter_;
  RowSelection passed_;
  RowSelection kept_;
  std::vector<Column> columns_;  // The values, the groups and the times.
  TextBuffer tuples_;
  ClockJoiner clock_joiner_;
  std::deque<Years> years_;  // For each condition, and for the time.
  PeriodReader period_reader_;
  std::optional<Calendar> utc_seconds_;
  std::vector<Periods> periods_;
  std::vector<uint8_t> dropped_;  // A flag for each row, or empty if none is dropped.
};

}  // namespace nuniq
