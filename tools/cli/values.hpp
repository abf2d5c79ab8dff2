// Reading the values of flags. Each throws `UsageError` saying what the value must be.
#pragma once

#include <chrono>
#include <cstdint>
#include <string_view>

namespace nuniq::cli {

uint64_t parse_whole(std::string_view text, uint64_t least, uint64_t most);

/// Any int, so that the library can give the range.
int parse_int(std::string_view text);

/// Such as 1e9.
double parse_positive(std::string_view text);

/// Such as 1% or 0.01; above 0 and below 1.
double parse_share(std::string_view text);

/// Such as 512M or 2GiB; the units are powers of 1024.
size_t parse_size(std::string_view text);

/// Such as 5s or 200ms.
std::chrono::milliseconds parse_duration(std::string_view text);

/// One character, or \t, or a name such as tab.
std::string parse_delimiter(std::string_view text);

/// Returns the text, which must be one of the choices. They have | between them.
std::string_view parse_choice(std::string_view text, std::string_view choices);

}  // namespace nuniq::cli
