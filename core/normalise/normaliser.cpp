#include "core/normalise/normaliser.hpp"

#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/base/varint.hpp"
#include "core/column/spelling.hpp"
#include "core/time/time_parser.hpp"

namespace nuniq {
namespace {

size_t row_of(const Column& column, size_t i) {
  return column.rows == nullptr ? i : column.rows[i];
}

/// As `append_member` has them, but with no test for room at each step.
[[gnu::flatten]] void write_tuples(std::span<const KeyBatch> members, TextBuffer& tuples) {
  constexpr size_t kLongestVarint = 10;
  struct {
    char* at;
    void push_back(char byte) { *at++ = byte; }
  } out{};
  const size_t rows = members[0].size();
  uint64_t word = 0;
  size_t room = 0;
  for (const KeyBatch member : members) {
    for (size_t row = 0; row < rows; ++row)
      room += member.is_missing(row) ? 0 : kLongestVarint + member.bytes(row, word).size();
  }
  if (room >= kMissing) throw LimitError("a few thousand values take more than 4 GiB");
  tuples.arena.resize(std::max(tuples.arena.size(), room));
  tuples.reset(tuples.arena.data(), rows);
  out.at = tuples.arena.data();
  for (size_t row = 0; row < rows; ++row) {
    const char* start = out.at;
    bool is_missing = false;
    for (const KeyBatch& member : members) {
      if (is_missing = member.is_missing(row); is_missing) break;
      const std::string_view bytes = member.bytes(row, word);
      append_varint(bytes.size(), out);
      out.at = std::ranges::copy(bytes, out.at).out;
    }
    tuples.starts[row] = static_cast<uint32_t>(start - tuples.text);
    tuples.lengths[row] = is_missing ? kMissing : static_cast<uint32_t>(out.at - start);
  }
}

/// The marks for no time and for an impossible one stay.
void turn_seconds_into_periods(const Calendar& calendar, std::span<Periods> times) {
  int64_t period = 0;
  int64_t start = 0;
  int64_t end = 0;
  const auto period_of = [&](int64_t seconds) {
    if (seconds == Periods::kImpossible) return seconds;
    if (seconds < start || seconds >= end) {
      period = calendar.period_of(seconds);
      start = calendar.start_of(period);
      end = calendar.start_of(period + 1);
    }
    return period;
  };
  for (Periods& time : times) {
    if (time != PeriodReader::kNoTime)
      time = {period_of(time.day_first), period_of(time.month_first)};
  }
}

}  // namespace

bool Normaliser::drop(size_t row) {
  dropped_.resize(passed_.size());
  return std::exchange(dropped_[row], 1) == 0;
}

void Normaliser::reject(size_t row, const std::function<std::string()>& reason) {
  if (drop(row)) report_->reject(place_of(row), reason);
}

void Normaliser::read_periods(const Column& times, const ValueRules& rules) {
  if (times.rows != nullptr) throw UsageError("`time` cannot be the elements of an array");
  const TimeFormat* format = rules.time_format ? &*rules.time_format : nullptr;
  periods_.resize(times.size);
  const bool changes_zone = batch_->times_are_utc && !rules.calendar->zone_name().empty();
  if (changes_zone && !utc_seconds_) utc_seconds_.emplace("1s", "");
  const PeriodReader::Findings found = period_reader_.read(
      times, changes_zone ? *utc_seconds_ : *rules.calendar, format, periods_.data());
  if (changes_zone) turn_seconds_into_periods(*rules.calendar, periods_);
  if (format != nullptr && !format->has_year()) report_->raise(Doubt::no_year, place_of(0));
  for (const auto& [doubt, row] : {std::pair{Doubt::odd_epoch, found.odd_epoch},
                                   {Doubt::serial_date, found.serial_date},
                                   {Doubt::cut_time, found.cut_time}}) {
    if (row) report_->raise(doubt, place_of(times.entries == nullptr ? *row : 0));
  }
  for (size_t i = 0; found.any_unread && i < times.size; ++i) {
    if (periods_[i] == PeriodReader::kNoTime && drop(i)) ++report_->without_time;
    if (periods_[i] != PeriodReader::kNotATime) continue;
    reject(i, [&] {
      std::vector<uint32_t> index;
      TextBuffer text;
      const std::string_view given = trimmed(spell(flatten(times.part(i, 1), index), text)[0]);
      const std::string value = quote(given);
      if (format == nullptr && parse_time(given, *rules.calendar).lacks_year)
        return value + " has no year; give that of the first time with `year`";
      if (times.type != Column::Type::text) return value + " is outside the years 0 to 9999";
      return value + (format == nullptr ? " is not a time in a known form; give its form with "
                                          "`time_format`, or a zone such as IST with `time_zone`"
                                        : " does not match `time_format`");
    });
  }
}

Column Normaliser::join_tuples(size_t members) {
  std::vector<KeyBatch> keys;
  KeyTraits traits = KeyTraits::tuple;
  for (size_t i = 0; i < members; ++i) {
    if (columns_[i].rows != nullptr ? columns_[i].list != columns_[0].list
                                    : columns_[0].rows != nullptr)
      throw UsageError("`tuple` cannot take the elements of an array together with other values");
    traits = traits | keys.emplace_back(scratch_[i].keys.aligned(columns_[i])).traits();
  }
  write_tuples(keys, tuples_);
  Column column = tuples_.column();
  column.traits = traits;
  column.rows = columns_[0].rows;
  column.list = columns_[0].list;
  return column;
}

size_t Normaliser::drop_rows() {
  kept_.reset(passed_.size());
  kept_.narrow([&](size_t row) { return dropped_[row] == 0; });
  for (size_t i = 0; !periods_.empty() && i < kept_.size(); ++i) periods_[i] = periods_[kept_[i]];
  for (Column& column : columns_) column = kept_.of(column);
  return kept_.size();
}

Column Normaliser::clean(const Column& column, Cleaner::Role role, const ValueRules& rules) {
  if (cleaned_ == scratch_.size()) scratch_.emplace_back();
  return scratch_[cleaned_++].cleaner.clean(
      column, role, {rules, *batch_, *report_, &passed_},
      [&](size_t i, const auto& reason) { reject(row_of(column, i), reason); });
}

Column Normaliser::with_year(const Column& times, size_t column, const ValueRules& rules) {
  if (!rules.options.year) return times;
  while (years_.size() <= column) years_.emplace_back(*rules.options.year);
  return years_[column].complete(times, rules.time_format ? &*rules.time_format : nullptr);
}

// This comes first, so that a row that does not pass costs nothing more and cannot be malformed.
void Normaliser::filter_rows(const ValueRules& rules) {
  if (!filter_) filter_.emplace(rules.conditions);
  filters_.clear();
  for (size_t i = 0; i < batch_->filters.size(); ++i) {
    const Column& column = batch_->filters[i];
    filters_.push_back(
        clean(rules.conditions[i].compares_times() ? with_year(column, i, rules) : column,
              Cleaner::role_of(rules.conditions[i]), rules));
  }
  if (!dropped_.empty()) passed_.narrow([&](size_t row) { return dropped_[row] == 0; });
  dropped_.clear();
  const size_t rows = passed_.size();
  filter_->narrow(filters_, passed_, report_->unfit);
  report_->filtered += rows - passed_.size();
  for (Column& column : columns_) column = filter_->passed(column, passed_);
}

Batch Normaliser::normalise(const Batch& batch, const ValueRules& rules, Report& report) {
  batch_ = &batch;
  report_ = &report;
  dropped_.clear();
  cleaned_ = 0;
  passed_.reset(batch.rows);
  columns_.assign(batch.values.begin(), batch.values.end());
  columns_.insert(columns_.end(), batch.groups.begin(), batch.groups.end());
  if (batch.times != nullptr) {
    columns_.push_back(with_year(
        batch.clocks != nullptr ? clock_joiner_.join(*batch.times, *batch.clocks) : *batch.times,
        batch.filters.size(), rules));
  }
  if (!batch.filters.empty()) filter_rows(rules);
  if (passed_.size() == 0) return {};
  for (size_t i = 0; i < batch.values.size() + batch.groups.size(); ++i) {
    columns_[i] = clean(
        columns_[i], i < batch.values.size() ? Cleaner::Role::value : Cleaner::Role::group, rules);
  }
  if (batch.times != nullptr) {
    read_periods(clean(columns_.back(), Cleaner::Role::time, rules), rules);
    columns_.pop_back();
  }
  const bool joins = rules.joins_tuples && !batch.values.empty();
  if (joins) columns_[0] = join_tuples(batch.values.size());
  const size_t rows = dropped_.empty() ? passed_.size() : drop_rows();
  return {.rows = rows,
          .values = std::span(columns_).first(joins ? 1 : batch.values.size()),
          .groups = std::span(columns_).last(batch.groups.size()),
          .periods = std::span(periods_).first(batch.times != nullptr ? rows : 0)};
}

}  // namespace nuniq
