#pragma once

#include <array>

#include "core/read/scan/request.hpp"

namespace nuniq {

/// In the order of `Format`, after `detect`.
inline constexpr std::array<const char*, 11> kFormatNames{
    "lines", "csv", "tsv", "jsonl", "parquet", "json", "combined", "w3c", "zeek", "alb", "logfmt"};

/// Throws `UsageError`, listing the names, if there is no such format.
Format format_named(std::string_view name);

/// Throws `UsageError` for options that are out of range, or that do not go together.
void check_format_options(const FormatOptions& options);

}  // namespace nuniq
