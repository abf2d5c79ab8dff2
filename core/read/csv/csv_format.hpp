#pragma once

#include "core/read/scan/file_format.hpp"
#include "core/read/text/splitter.hpp"

namespace nuniq {

/// Refuses a delimiter or an escape character that cannot be one, whatever the format.
void check_delimiter_options(const FormatOptions& options);

/// For a table whose columns are aligned with spaces and have the wanted names; or else nothing.
std::optional<Layout> aligned_layout(std::span<const std::string> wanted,
                                     const FormatOptions& options, const Sample& sample);

std::unique_ptr<Splitter> make_csv_splitter();

}  // namespace nuniq
