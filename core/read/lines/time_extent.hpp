#pragma once

#include <string_view>
#include "core/read/scan/request.hpp"

namespace nuniq {

/// How much of the rest of a line belongs to a time whose first blank-separated field is `length`
/// long.
size_t time_extent(std::string_view rest, size_t length, const FormatOptions& options);

}  // namespace nuniq
