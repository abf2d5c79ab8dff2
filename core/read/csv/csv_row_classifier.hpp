#pragma once

#include "core/read/csv/csv_rows.hpp"

namespace nuniq {

/// Decides what the unusual rows of delimited text are. A row that cannot be mistaken for data is
/// left out, and a doubtful one is kept with a warning.
class CsvRowClassifier {
 public:
  CsvRowClassifier(Cursor& cursor, CsvRows& rows)
      : cursor_(cursor), layout_(cursor.layout), rows_(rows) {}

  /// The section that the row begins, if it is a header.
  std::optional<Section> section_from(size_t row) const;

  /// Whether a row that is no header is data. One that is malformed goes to the report.
  bool is_data(size_t row, uint8_t reasons, const Section& section) const;

  /// For a chunk's last row, which may be the file's.
  void note_last_row(size_t row) const;

  /// For a selected value that begins with a byte that `is_odd_start`.
  void note_value(size_t row, std::string_view value) const;

  static constexpr bool is_odd_start(char first) { return first == ' ' || first == '\\'; }
  /// Warns of NUL bytes inside rows. Those that lead a row have been taken off it.
  void note_nuls() const;

 private:
  bool has_other_delimiter(size_t row) const;
  bool is_well_formed(size_t row, size_t header_width) const;
  bool has_no_word_for_numbers(size_t row, const Section& section) const;
  void warn_if_doubtful(size_t row, uint8_t reasons, const Section& section) const;
  void warn(DiagnosticCode code, size_t row) const { cursor_.report.warn(code, rows_.starts[row]); }

  Cursor& cursor_;
  const Layout& layout_;
  CsvRows& rows_;
};

}  // namespace nuniq
