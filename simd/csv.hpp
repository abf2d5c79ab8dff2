// Finding the structure of delimited text. Nothing here allocates.
//
// A quote opens a quoted field only at the start of a field; anywhere else it is plain text.
// Outside quotes, both CR and LF end a row, so that CRLF leaves an empty row between them.
#pragma once

#include <span>

#include "simd/batch.hpp"

namespace nuniq::simd {

struct CsvSyntax {
  char delimiter = ',';
  bool quotes = true;
};

/// What a scan must know of the text before it. The default is the start of a row. Each is 0 or 1.
struct CsvState {
  uint64_t in_quotes = 0;
  uint64_t after_separator = 1;
  uint64_t after_closing_quote = 0;
  uint64_t after_carriage_return = 0;
};

struct CsvScan {
  size_t rows = 0;
  size_t separators = 0;
  size_t line_breaks = 0;  ///< Quoted ones included; CRLF is one.
  bool ascii = true;
  bool has_quotes = false;
  bool has_text_after_quote = false;
  bool has_nul = false;
};

/// What `find_rows` writes. A separator is an unquoted delimiter or row end.
struct CsvIndex {
  /// A bit for each byte from `begin`, with room for a multiple of 4096.
  uint64_t* separators;
  /// For each row, the offset of its end, and the number of separators from `begin` to after that.
  uint32_t* row_ends;
  uint32_t* separators_so_far;
};

CsvScan find_rows(const char* text, uint32_t begin, uint32_t end, CsvSyntax syntax, CsvState& state,
                  CsvIndex index);

/// The offset just past the last row end in `text`, or 0 if there is none.
size_t skip_rows(std::span<const char> text, CsvSyntax syntax, CsvState& state);

}  // namespace nuniq::simd
