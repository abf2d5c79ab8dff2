// Rare forms of table are rewritten as CSV, row for row, so that the one CSV reader serves them
// too.
#pragma once

#include "core/read/scan/request.hpp"

#include "core/io/stream/source.hpp"

namespace nuniq {

/// Text with a delimiter of any length, an escape character, or NUL at the ends of rows.
std::unique_ptr<Source> with_plain_delimiters(std::unique_ptr<Lookahead> text,
                                              std::string delimiter, bool quotes,
                                              const FormatOptions& options);

/// Columns that are aligned with spaces. `cuts` are where those after the first begin, in
/// characters. Without any, blanks separate the fields.
std::unique_ptr<Source> with_columns_cut(std::unique_ptr<Lookahead> text, std::vector<size_t> cuts,
                                         size_t width, const FormatOptions& options);

/// The offset of each character of a line, and then the line's size.
std::vector<size_t> character_offsets(std::string_view line);

/// The parts of a line between runs of at least so many blanks.
std::vector<std::string_view> split_at_blanks(std::string_view line, size_t least);

}  // namespace nuniq
