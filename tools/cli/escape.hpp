// Labels are users' text. These keep it text, wherever it is written and whatever its bytes.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace nuniq::cli {

/// With its quotes. A byte that is not UTF-8 becomes U+FFFD, an x and two hexadecimal digits. A
/// lone surrogate would be shorter, but strict parsers refuse it and others make all such bytes
/// alike.
std::string json_string(std::string_view text);

/// Control characters, those that reorder text, and bytes that are not UTF-8 become escapes such as
/// \t. With `reversible`, a backslash is doubled.
std::string printable(std::string_view text, bool reversible = true);

/// Printable, and never beginning with a quote that a reader would take off. The empty text is "".
std::string tsv_field(std::string_view text);

/// As `tsv_field`, but invisible characters are escaped too, and a label is put in quotes if it has
/// white space at an end or is the word for a missing one.
std::string terminal_label(const std::optional<std::string>& label);

/// Quoted if need be, and with an apostrophe before what a spreadsheet would take for a formula. A
/// formula that has apostrophes before it already gets one more.
std::string csv_field(std::string_view text);

/// The columns that printable text takes on a terminal.
size_t display_width(std::string_view text);

/// Printable text, cut short with an ellipsis if it is wider than `width`.
std::string shortened(std::string_view text, size_t width);

}  // namespace nuniq::cli
