// The text of typed values, which is what labels a group.
#pragma once

#include "core/column/values.hpp"

namespace nuniq {

/// For a column without entries. Text is itself. docs/groups.md has the other types.
Slices spell(const Column& column, TextBuffer& scratch);

/// The same, as a CSV file would have it: a date has no clock, and a 32-bit float its own digits.
Slices usual_text(const Column& column, TextBuffer& scratch);

/// For a message, such as "integers".
std::string_view name_of(Column::Type type);

/// Without an exponent, and without zeros at the end of its fraction.
void append_decimal(const Column& column, size_t position, std::string& out);

/// The label of a value of one of the four types of time.
void append_time(Column::Type type, Instant time, std::string& out);

}  // namespace nuniq
