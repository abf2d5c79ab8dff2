// Labels are users' text. These keep it text, wherever it is written and whatever its bytes.
#pragma once

#include <string>
#include <string_view>

namespace nuniq::cli {

/// With its quotes. A byte that is not UTF-8 becomes the character of that number.
std::string json_string(std::string_view text);

/// Control characters, those that reorder text, and bytes that are not UTF-8 become escapes such as
/// \t. With `reversible`, a backslash is doubled.
std::string printable(std::string_view text, bool reversible = true);

/// Quoted if need be, and with an apostrophe before what a spreadsheet would take for a formula.
std::string csv_field(std::string_view text);

/// The columns that printable text takes on a terminal.
size_t display_width(std::string_view text);

/// Printable text, cut short with an ellipsis if it is wider than `width`.
std::string shortened(std::string_view text, size_t width);

}  // namespace nuniq::cli
