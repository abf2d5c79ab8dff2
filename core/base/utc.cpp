#include "core/base/utc.hpp"

#include <chrono>

#include "core/base/text.hpp"

namespace nuniq {

UtcParts utc_parts(int64_t seconds) {
  // The standard's years end at 32767, but the calendar repeats every 400.
  constexpr int64_t kDaysIn400Years = 146'097;
  const int64_t days = floor_divide(seconds, 86400);
  const int64_t cycles = floor_divide(days, kDaysIn400Years);
  const std::chrono::year_month_day date(
      std::chrono::sys_days(std::chrono::days(days - cycles * kDaysIn400Years)));
  const auto clock = static_cast<unsigned>((seconds % 86400 + 86400) % 86400);
  const std::array numbers{static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                           clock / 3600, clock / 60 % 60, clock % 60};
  UtcParts parts{static_cast<int>(date.year()) + 400 * cycles, {}};
  for (size_t i = 0; i < numbers.size(); ++i) {
    parts.after_year[3 * i] = "--T::"[i];
    parts.after_year[3 * i + 1] = static_cast<char>('0' + numbers[i] / 10);
    parts.after_year[3 * i + 2] = static_cast<char>('0' + numbers[i] % 10);
  }
  return parts;
}

std::string utc_text(int64_t seconds) {
  const auto [year, after_year] = utc_parts(seconds);
  return concat(year < 0 ? "-" : "", padded(std::abs(year), 4),
                std::string_view(after_year.data(), after_year.size()), 'Z');
}

}  // namespace nuniq
