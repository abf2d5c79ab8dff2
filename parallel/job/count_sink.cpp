#include "parallel/job/count_sink.hpp"

#include "core/column/values.hpp"
#include "parallel/job/list_product.hpp"

namespace nuniq {
namespace {

/// Adds each value once for each group of its row, unless the row is among the `rejected`.
template <class Add>
void add_elements(const Column& values, const Batch& batch, std::span<const uint32_t> rejected,
                  const Add& add) {
  const size_t count = batch.groups.size();
  std::vector<std::vector<uint32_t>> entries(count + 1);  // The values' come last.
  std::vector<Periods> periods;
  const auto flush = [&] {
    std::vector<Column> groups;
    for (size_t g = 0; g < count; ++g)
      groups.push_back(select(batch.groups[g], entries[g], entries[g]));
    std::vector<uint32_t> selection;
    add(select(values, entries[count], selection), groups, periods, entries[count].data());
    for (std::vector<uint32_t>& each : entries) each.clear();
    periods.clear();
  };
  std::vector<uint32_t> chosen(count);
  for (uint32_t i = 0; i < values.size; ++i) {
    const uint32_t row = values.rows == nullptr ? i : values.rows[i];
    for (bool more = !std::ranges::binary_search(rejected, row); more;) {
      if (entries[count].size() == kBatchRows) flush();
      entries[count].push_back(i);
      if (!batch.periods.empty()) periods.push_back(batch.periods[row]);
      more = false;
      for (size_t g = 0; g < count; ++g) {
        size_t earlier = 0;
        while (earlier < g && !have_same_elements(batch.groups[earlier], batch.groups[g]))
          ++earlier;
        if (earlier < g || have_same_elements(values, batch.groups[g])) {
          entries[g].push_back(earlier < g ? entries[earlier].back() : i);
          continue;
        }
        const auto [first, end] = entries_of(batch.groups[g], row);
        entries[g].push_back(first + chosen[g]);
        if (more) continue;
        more = ++chosen[g] < end - first;
        if (!more) chosen[g] = 0;
      }
    }
  }
  flush();
}

void raise(std::atomic<bool>& flag) {
  if (!flag.load(std::memory_order_relaxed)) flag = true;
}

}  // namespace

CountSink::CountSink(detail::CountsData& data, const Workers& workers, SketchMerger* merger,
                     ColumnMemory memory)
    : data_(data), merger_(merger), memory_(std::move(memory)) {
  for (const auto& table : data.tables)
    tables_.emplace_back(*table, *data.budget, data.tables.size(), workers);
}

// An exact count takes a lock for each partition of each batch, and wide rows leave few values for
// each column.
size_t CountSink::batch_bytes() const {
  constexpr size_t kManyColumns = 4;
  const bool is_exact = data_.rules.spec.kind == Kind::exact;
  constexpr size_t kVeryManyColumns = 256;
  if (tables_.size() > kVeryManyColumns) return size_t{256} << 10;
  if (data_.is_grouped()) return is_exact ? size_t{128} << 10 : Sink::batch_bytes();
  return is_exact || tables_.size() > kManyColumns ? size_t{256} << 10 : Sink::batch_bytes();
}

void CountSink::consume(const Batch& batch, OrderedHashes& /*ordered*/, const RejectRow& reject) {
  for (const Periods& periods : batch.periods) {
    if (periods.day_first == periods.month_first) continue;
    raise(readings_differ_);
    if (periods.month_first == Periods::kImpossible) raise(day_first_seen_);
    if (periods.day_first == Periods::kImpossible) raise(month_first_seen_);
  }
  const bool is_grouped = data_.is_grouped();
  if (is_grouped && grouped_rows_.load(std::memory_order_relaxed) < Workers::kRowsPerTask)
    grouped_rows_ += batch.rows;
  const auto is_array = [](const Column& column) { return column.rows != nullptr; };
  const std::vector<uint32_t> rejected = reject_large_products(batch, reject);
  for (size_t i = 0; i < batch.values.size(); ++i) {
    const Column& all = batch.values[i];
    // The values are those entries of the batch's column, or all of them.
    const auto add = [&](const Column& values, std::span<const Column> groups,
                         std::span<const Periods> periods, const uint32_t* entries) {
      if (merger_ == nullptr) return tables_[i].add(values, groups, periods);
      merger_->add(i, values, groups, periods, [&](size_t number, const Error& error) {
        const size_t entry = entries == nullptr ? number : entries[number];
        reject(is_array(all) ? all.rows[entry] : entry, error.what());
      });
    };
    if (is_grouped && (is_array(all) || std::ranges::any_of(batch.groups, is_array))) {
      add_elements(all, batch, rejected, add);
    } else {
      add(all, batch.groups, batch.periods, nullptr);
    }
  }
}

std::unique_ptr<detail::CountsData> CountSink::flush(Workers& workers) {
  for (size_t i = 0; i < tables_.size(); ++i) {
    tables_[i].flush(workers);
    if (grouped_rows_ >= Workers::kRowsPerTask)
      workers.for_each(GroupTable::kPartitions,
                       [&](size_t partition) { data_.tables[i]->compact(partition); });
  }
  if (!readings_differ_) return std::make_unique<detail::CountsData>(data_);
  if (!knows_date_order()) {
    throw DataError(
        std::string(day_first_seen_
                        ? "some dates have the day first and others the month"
                        : "the dates do not show whether the day or the month comes first") +
        "; give their form with `time_format`, such as %d/%m/%Y or %m/%d/%Y");
  }
  return data_.relabelled(data_.shape, [&](std::string_view old, std::string& out) {
    const int64_t period =
        day_first_seen_ ? label::periods_of(old).day_first : label::periods_of(old).month_first;
    out += label::without_periods(old);
    label::append(Periods{period, period}, out);
  });
}

}  // namespace nuniq
