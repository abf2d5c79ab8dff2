// From the options and the top of a file to its layout.
#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "core/read/scan/request.hpp"
#include "core/read/text/layout.hpp"

namespace nuniq {

struct Sample {
  std::string_view file_name;
  std::string_view text;
  bool complete = false;
  /// No longer sample will be given, so that a header without the wanted names is an error.
  bool final = true;
  /// It has been made CSV by `Layout::rewrite`.
  bool is_rewritten = false;
};

/// Returns nothing if the header may lie beyond the sample. Throws `UsageError` for an unknown
/// column, and `DataError` for a file that is no table.
std::optional<Layout> detect_layout(const Request& request, const Sample& sample);

}  // namespace nuniq
