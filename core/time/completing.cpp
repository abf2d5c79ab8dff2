#include "core/time/completing.hpp"

#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/column/spelling.hpp"
#include "core/time/time_parser.hpp"

namespace nuniq {
namespace {

constexpr int64_t kDaysOfLeapYear = 366;

}  // namespace

Column ClockJoiner::join(const Column& dates, const Column& clocks) {
  if (dates.rows != nullptr || clocks.rows != nullptr)
    throw UsageError("`time` cannot be the elements of an array");
  const Slices days = usual_text(flatten(dates, indices_), dates_);
  const Slices times = usual_text(flatten(clocks, indices_), clocks_);
  joined_.write(days.size, [&](size_t i, std::string& out) {
    if (days.is_missing(i) || times.is_missing(i) || trimmed(times[i]).empty()) return false;
    std::string_view day = trimmed(days[i]);
    // A spreadsheet gives its dates a clock that shows midnight.
    for (const std::string_view midnight : {"T00:00:00Z", "T00:00:00", " 00:00:00", " 00:00"}) {
      if (day.ends_with(midnight)) day.remove_suffix(midnight.size());
    }
    return out.append(day).append(" ").append(trimmed(times[i])), !day.empty();
  });
  return joined_.column();
}

// Within a file, time runs forward but for records that are a little late. A new file begins in
// whichever year puts it nearest to the last one.
void Years::follow(int64_t day_of_year) {
  constexpr int64_t kLateness = 31;
  if (last_day_ && is_first_) {
    const auto distance = [&](int year) {
      const int64_t day = year * kDaysOfLeapYear + day_of_year;
      return std::min(std::abs(day - file_days_[0]), std::abs(day - file_days_[1]));
    };
    const auto first_year = static_cast<int>(file_days_[0] / kDaysOfLeapYear);
    year_ =
        std::ranges::min(std::array{year_, year_ + 1, first_year, first_year - 1}, {}, distance);
  } else if (last_day_ && day_of_year < *last_day_ - kLateness) {
    ++year_;
  } else if (last_day_ && day_of_year > *last_day_ + kDaysOfLeapYear - kLateness) {
    --year_;
  }
  last_day_ = day_of_year;
  file_days_[1] = year_ * kDaysOfLeapYear + day_of_year;
  if (std::exchange(is_first_, false)) file_days_[0] = file_days_[1];
}

Column Years::complete(const Column& times, const TimeFormat* format) {
  constexpr int64_t kFirstDayOf2000 = 10'957;
  if (times.type != Column::Type::text || times.rows != nullptr ||
      (format != nullptr && !format->wants_year()))
    return times;
  const Slices texts = read_bytes(flatten(times, indices_), given_);
  std::string in_leap_year;
  const auto read_in_leap_year = [&](std::string_view text) {
    in_leap_year.assign(text).append(" 2000");
    return format != nullptr ? format->parse(in_leap_year, utc_)
                             : parse_time(in_leap_year, utc_).day_first;
  };
  completed_.write(texts.size, [&](size_t i, std::string& out) {
    if (texts.is_missing(i)) return false;
    std::string_view text = trimmed(texts[i]);
    if (text.starts_with('[') && text.ends_with(']') && format == nullptr)
      text = text.substr(1, text.size() - 2);
    std::optional<int64_t> seconds = read_in_leap_year(text);
    if (!seconds && without_punctuation(text).size() < text.size()) {
      text = without_punctuation(text);
      seconds = read_in_leap_year(text);
    }
    if (!seconds) return out += texts[i], true;
    follow(floor_divide(*seconds, 86400) - kFirstDayOf2000);
    return out.append(text).append(" ").append(padded(static_cast<uint64_t>(year_), 4)), true;
  });
  return completed_.column();
}

}  // namespace nuniq
