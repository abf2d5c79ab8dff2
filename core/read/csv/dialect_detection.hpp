// Finding the delimiter and the header of delimited text from its first rows.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "simd/csv.hpp"

namespace nuniq {

struct DialectQuery {
  std::string_view sample;
  /// Whether the file ends where the sample does. If not, its last, unfinished row is ignored.
  bool complete = false;
  /// Those to try. The first is taken if no row has any.
  std::string delimiters;
  bool quotes = true;
  bool has_header = true;
  /// Whether titles and comments may stand above the header.
  bool search_header = true;
  /// Names that the header should have.
  std::span<const std::string> wanted;
};

struct Dialect {
  struct Row {
    std::vector<std::string_view> fields;
    size_t begin = 0;
    size_t end = 0;
    size_t filled = 0;  // Fields that are not blank.
    bool after_empty_row = false;

    bool is_comment() const { return fields[0].starts_with('#') || fields[0].starts_with("//"); }
  };
  simd::CsvSyntax syntax;
  /// The header's fields as UTF-8, or those of the first row. Empty if the sample has no row.
  std::vector<std::string> names;
  size_t begin = 0;  ///< Of that row.
  size_t end = 0;
  /// Rows above it that are not empty.
  size_t skipped_rows = 0;
  /// Whether the header was recognised by the wanted names, and not only by its shape.
  bool by_name = false;
  /// Whether, besides, no row above it could be a header.
  bool is_sure = false;
  /// The fields that most rows below it have, and that the widest row has.
  size_t usual_width = 0;
  size_t widest = 0;
  /// Some field is like the second of `a, "b, c"`, which is split although it looks quoted.
  bool has_spaced_quotes = false;
  /// Another delimiter that fits as well, or 0.
  char rival = 0;
  /// The first rows below it that are not empty.
  std::vector<Row> rows;
};

Dialect find_dialect(const DialectQuery& query);

}  // namespace nuniq
