// The layout of each family of formats. Those that return nothing need a longer sample.
#pragma once

#include "core/read/detect/detect.hpp"
#include "core/read/log/log_format.hpp"

namespace nuniq {

Layout line_layout(const Request& request, const Sample& sample);

Layout log_layout(const LogFormat& format, const Request& request, const Sample& sample);

bool begins_as_json(std::string_view text, const Projection& projection);
std::optional<Layout> json_layout(const Request& request, const Sample& sample);

std::optional<Layout> table_layout(const Request& request, const Sample& sample);

/// For a table whose columns are aligned with spaces and have the wanted names; or else nothing.
std::optional<Layout> aligned_layout(std::span<const std::string> wanted,
                                     const FormatOptions& options, const Sample& sample);

}  // namespace nuniq
