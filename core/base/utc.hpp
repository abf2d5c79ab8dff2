// Seconds from 1970-01-01T00:00:00Z.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

namespace nuniq {

constexpr int64_t floor_divide(int64_t a, int64_t b) { return a / b - (a % b < 0 ? 1 : 0); }

/// The times that can be read: the years 0 to 9999, as seconds from the epoch.
inline constexpr int64_t kEarliestTime = -62'167'219'200;
inline constexpr int64_t kLatestTime = 253'402'300'799;

inline std::optional<int64_t> in_time_range(int64_t seconds) {
  if (seconds < kEarliestTime || seconds > kLatestTime) return std::nullopt;
  return seconds;
}

struct UtcParts {
  int64_t year;
  std::array<char, 15> after_year;  ///< As -03-14T12:30:00.
};

UtcParts utc_parts(int64_t seconds);

/// As 2026-03-14T12:30:00Z. A year may have a sign, or more than four digits.
std::string utc_text(int64_t seconds);

}  // namespace nuniq
