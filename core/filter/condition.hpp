#pragma once

#include <nuniq/input.hpp>
#include <nuniq/key.hpp>

#include <atomic>
#include <memory>
#include <span>
#include "core/filter/decimal.hpp"
#include "core/time/calendar.hpp"
#include "core/time/time_format.hpp"

namespace nuniq {

/// How a row's value stands to that of a condition. Each is a bit, and the first three ascend.
struct Order {
  static constexpr uint8_t kLess = 1;
  static constexpr uint8_t kEqual = 2;
  static constexpr uint8_t kGreater = 4;
  static constexpr uint8_t kMissing = 8;
  /// It is not a number or a time, and the condition's value is.
  static constexpr uint8_t kUnfit = 16;
};

/// One `NAME OP VALUE`, with VALUE read in every way that the type of a column may ask for.
struct Condition {
  enum class Test { presence, equality, order, pattern };

  /// What has become of a job's rows at this condition. The filters of all threads set it.
  struct Outcome {
    std::atomic<bool> any_tested = false;
    std::atomic<bool> any_passed = false;  ///< This condition and all the others.
  };

  /// Throws `UsageError` if it is not of that form, or cannot mean what it seems to.
  Condition(std::string_view written, const InputOptions& options);

  bool compares_numbers() const { return test == Test::order && number; }
  bool compares_times() const { return test == Test::order && is_iso_time; }
  bool compares_times_of_day() const { return test == Test::order && time_of_day; }
  bool compares_text() const {
    return test == Test::order && !number && !is_iso_time && !time_of_day;
  }

  std::string text;
  std::string name;
  Test test = Test::equality;
  /// The orders that pass. A value that has the pattern is equal, and any other is greater.
  uint8_t accepted = 0;
  /// Trimmed and folded as values are, unless it is a pattern.
  std::string value;
  bool ignores_case = false;
  /// A warning, if it may have been meant otherwise; or empty.
  std::string doubt;

  std::optional<Decimal> number;
  std::optional<bool> boolean;
  /// As a time of day or a duration.
  std::optional<Decimal> seconds;
  /// In nanoseconds from midnight, if it is written as a clock shows it.
  std::optional<int64_t> time_of_day;
  std::optional<Instant> instant;
  /// That instant on the clocks of the time zone.
  Instant local;
  bool is_iso_time = false;
  /// In lower case and with hyphens, or empty.
  std::string uuid;

  Calendar calendar;
  std::optional<TimeFormat> time_format;

  std::shared_ptr<Outcome> outcome = std::make_shared<Outcome>();
};

/// `unfit` has, for each condition, the number of values that were `Order::kUnfit`. `filtered` is
/// the number of rows that did not pass. It is needed only if a scan may have pruned them untested.
void add_condition_warnings(std::span<const Condition> conditions, std::span<const uint64_t> unfit,
                            std::vector<std::string>& warnings, uint64_t filtered = 0);

}  // namespace nuniq
