#pragma once

#include <span>

#include <nuniq/column.hpp>

namespace nuniq {

/// The period of a record if its date has the day first, and if it has the month first.
struct Periods {
  static constexpr int64_t kImpossible = INT64_MIN;
  int64_t day_first = 0;
  int64_t month_first = 0;
  friend bool operator==(const Periods&, const Periods&) = default;
};

/// Up to a few thousand rows. A scan gives one; normalising gives another, in which the times have
/// become periods and the columns select the rows that are left.
struct Batch {
  size_t rows = 0;
  std::span<const Column> values;  ///< One for each result.
  std::span<const Column> groups = {};
  std::span<const Column> filters = {};  ///< One for each condition.
  const Column* clocks = nullptr;        ///< The time of day, if the times are dates.
  const Column* times = nullptr;
  /// Whether a time that states no offset is in UTC, and not on the clocks of the job's time zone.
  bool times_are_utc = false;
  std::span<const Periods> periods = {};  ///< One for each row, or none.

  /// Where each row is in its scan's unit, for a message. Without these, rows count from the first.
  const uint32_t* places = nullptr;
  uint64_t first_place = 0;
  uint64_t place_of(size_t row) const {
    return places != nullptr ? places[row] : first_place + row;
  }
  bool may_not_be_utf8 = false;
  /// Whether text that is trimmed to nothing is missing, as an empty field of the format is.
  bool empty_is_missing = false;
};

}  // namespace nuniq
