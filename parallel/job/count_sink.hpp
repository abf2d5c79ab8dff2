#pragma once

#include <deque>

#include "core/group/counts_data.hpp"
#include "core/store/sketch_merger.hpp"
#include "parallel/job/column_memory.hpp"
#include "parallel/job/sink.hpp"
#include "parallel/shard/shared_table.hpp"

namespace nuniq {

/// Fills the tables of a `CountsData`, which must outlive it.
///
/// Until some date shows which of 03/04 is the day, records are kept under both readings. At the
/// end, the states are joined by the right one.
class CountSink final : public Sink {
 public:
  /// With a merger, which must outlive it too, the values are stored sketches.
  CountSink(detail::CountsData& data, const Workers& workers, SketchMerger* merger,
            ColumnMemory memory);

  void consume(const Batch& batch, OrderedHashes& ordered, const RejectRow& reject) override;
  size_t batch_bytes() const override;
  size_t most_threads() const override { return memory_.most_threads(); }

  /// Whether the order of day and month is known, as far as it matters.
  bool knows_date_order() const {
    return !readings_differ_ || day_first_seen_ != month_first_seen_;
  }

  /// While no batch is in flight: the counts so far. Throws `DataError` unless `knows_date_order`.
  std::unique_ptr<detail::CountsData> flush(Workers& workers);

 private:
  detail::CountsData& data_;
  SketchMerger* merger_;
  ColumnMemory memory_;
  std::deque<SharedTable> tables_;
  std::atomic<uint64_t> grouped_rows_{0};
  std::atomic<bool> readings_differ_{false};
  std::atomic<bool> day_first_seen_{false};
  std::atomic<bool> month_first_seen_{false};
};

}  // namespace nuniq
