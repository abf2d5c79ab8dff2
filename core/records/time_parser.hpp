#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace nuniq::records {

class Calendar;

/// A time in whole seconds from the epoch. In 03/04/2026 either number may be the day, so there are
/// two readings; most forms give the same for both, and text that is no time gives neither.
struct TimeReadings {
  std::optional<int64_t> day_first;
  std::optional<int64_t> month_first;
  /// It is a number that gives an unlikely year as an epoch time, as 2026 and 202603 do, or that
  /// could be an hour, as 2026031412 could.
  bool is_odd_epoch = false;
  /// It begins as 2026-03-01T12:30:00 does.
  bool is_usual = false;
};

/// Reads the forms that docs/groups.md lists. A time without an offset is in the calendar's zone.
TimeReadings parse_time(std::string_view text, const Calendar& calendar);

/// How much of the rest of a line belongs to a time whose first blank-separated field is `length`
/// long.
size_t time_extent(std::string_view rest, size_t length, std::string_view format);

}  // namespace nuniq::records
