#include <algorithm>
#include <atomic>

#include "parallel/count/count_sink.hpp"
#include "parallel/group/label.hpp"

namespace nuniq {
namespace {

using records::Batch;
using records::Column;
using records::Periods;

label::Member member_of(const Column& column, size_t i) {
  return column.is_missing(i) ? label::Member() : column[i];
}

/// The entries of a column that belong to a row.
std::pair<size_t, size_t> entries_of(const Column& column, size_t row) {
  if (column.rows.empty()) return {row, row + 1};
  const auto begin = column.rows.begin();
  const auto [first, end] =
      std::equal_range(begin, begin + static_cast<ptrdiff_t>(column.size), row);
  return {first - begin, end - begin};
}

bool same_label(const Batch& batch, size_t row, size_t other) {
  return (batch.periods.empty() || batch.periods[row] == batch.periods[other]) &&
         std::all_of(batch.groups.begin(), batch.groups.end(), [&](const Column& group) {
           return member_of(group, row) == member_of(group, other);
         });
}

/// Until some date shows which of 03/04 is the day, records are kept under both readings. At the
/// end, the cells are joined by the right one.
class GroupSink final : public CountSink {
 public:
  explicit GroupSink(detail::CountsState& state) : state_(state) {}

  void consume(const Batch& batch, ChunkHashes& /*ordered*/) override {
    note_date_order(batch.periods);
    for (size_t i = 0; i < batch.values.size(); ++i)
      add_column(batch, batch.values[i], *state_.tables[i]);
  }

  size_t batch_bytes() const override {
    return state_.shape.by.empty() ? Sink::batch_bytes() : size_t{256} << 10;
  }

  bool is_settled() const override {
    return !readings_differ_ || day_first_seen_ != month_first_seen_;
  }

  std::unique_ptr<detail::CountsState> settle() override {
    if (!readings_differ_) return nullptr;
    if (!is_settled()) {
      throw DataError(
          std::string(day_first_seen_
                          ? "some dates have the day first and others the month"
                          : "the dates do not show whether the day or the month comes first") +
          "; give their form with --time-format, such as %d/%m/%Y or %m/%d/%Y");
    }
    return state_.relabelled(state_.shape, [&](std::string_view old, std::string& out) {
      const int64_t period =
          day_first_seen_ ? label::periods_of(old).day_first : label::periods_of(old).month_first;
      out += label::without_periods(old);
      label::append(Periods{period, period}, out);
    });
  }

 private:
  void note_date_order(std::span<const Periods> all) {
    for (const Periods& periods : all) {
      if (periods.day_first == periods.month_first) continue;
      raise(readings_differ_);
      if (periods.month_first == Periods::kImpossible) raise(day_first_seen_);
      if (periods.day_first == Periods::kImpossible) raise(month_first_seen_);
    }
  }

  static void raise(std::atomic<bool>& flag) {
    if (!flag.load(std::memory_order_relaxed)) flag = true;
  }

  static void add_column(const Batch& batch, const Column& column, GroupTable& table) {
    thread_local std::vector<uint64_t> hashes;
    thread_local LabelRuns runs;
    const KeyBatch values = column.keys(batch.traits);
    table.hash(values, records::room_for(hashes, values.size()));
    runs.clear();

    // A record is in a group for each element of a JSON array. `chosen` counts through them.
    std::vector<size_t> chosen(batch.groups.size());
    const bool has_arrays = std::any_of(batch.groups.begin(), batch.groups.end(),
                                        [](const Column& group) { return !group.rows.empty(); });
    for (size_t i = 0; i < column.size; ++i) {
      const size_t row = column.row_of(i);
      if (i > 0 && !has_arrays && same_label(batch, row, column.row_of(i - 1))) {
        runs.extend();
        continue;
      }
      do {
        if (runs.is_full()) table.add(runs, values, hashes.data());
        runs.add(i, [&](std::string& out) {
          for (size_t g = 0; g < chosen.size(); ++g)
            label::append(
                member_of(batch.groups[g],
                          has_arrays ? entries_of(batch.groups[g], row).first + chosen[g] : row),
                out);
          if (!batch.periods.empty()) label::append(batch.periods[row], out);
        });
      } while (has_arrays && choose_next(batch.groups, row, chosen));
    }
    table.add(runs, values, hashes.data());
  }

  static bool choose_next(std::span<const Column> groups, size_t row, std::vector<size_t>& chosen) {
    for (size_t g = 0; g < groups.size(); ++g) {
      const auto [first, end] = entries_of(groups[g], row);
      if (++chosen[g] < end - first) return true;
      chosen[g] = 0;
    }
    return false;
  }

  detail::CountsState& state_;
  std::atomic<bool> readings_differ_{false};
  std::atomic<bool> day_first_seen_{false};
  std::atomic<bool> month_first_seen_{false};
};

}  // namespace

std::unique_ptr<CountSink> make_group_sink(detail::CountsState& state) {
  return std::make_unique<GroupSink>(state);
}

}  // namespace nuniq
