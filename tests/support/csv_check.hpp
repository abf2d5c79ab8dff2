// Compares the parallel CSV reader with the sequential one. Tests and the fuzzer share it.
#pragma once

#include <nuniq/count.hpp>
#include <nuniq/exact.hpp>

#include "tests/support/sequential_csv.hpp"

namespace nuniq::test {

inline constexpr std::string_view kCsvHeader = "x,y,z\n";

struct CsvOutcome {
  std::array<Exact, 2> values;  // Of z and x.
  uint64_t records = 0;
  uint64_t skipped = 0;
  std::optional<size_t> error_line;
};

inline CsvOutcome sequential_outcome(std::string_view text, bool skip_bad) {
  const CsvText parsed = SequentialCsv::read(text, ',');
  CsvOutcome outcome;
  outcome.error_line = parsed.unclosed_line;
  for (CsvRow row : std::span(parsed.rows).subspan(1)) {
    for (size_t i = 3; i < row.values.size(); ++i)
      row.malformed =
          row.malformed || row.values[i].find_first_not_of(" \t\"") != std::string::npos;
    if (row.malformed && !skip_bad) {
      outcome.error_line = row.line;
      break;
    }
    ++(row.malformed ? outcome.skipped : outcome.records);
    row.values.resize(3);
    for (size_t i = 0; i < 2 && !row.malformed; ++i) {
      if (!row.values[2 - 2 * i].empty()) outcome.values.at(i).add(row.values[2 - 2 * i]);
    }
  }
  return outcome;
}

/// The file has `text`, which is ASCII and begins with `kCsvHeader`. Returns what differs, or
/// nothing.
inline std::string csv_difference(const std::filesystem::path& file, std::string_view text,
                                  bool skip_bad, const RunOptions& run) {
  const CsvOutcome wanted = sequential_outcome(text, skip_bad);
  const InputOptions input{.columns = {"z", "x"},
                           .delimiter = ',',
                           .encoding = "utf-8",
                           .skip_rows = 0,
                           .skip_bad = skip_bad};
  try {
    const Counts counts =
        count_files({file}, {.input = input, .sketch = {.kind = Kind::exact}, .run = run});
    if (wanted.error_line) return "no error at line " + std::to_string(*wanted.error_line);
    if (counts.results()[0].records != wanted.records || counts.remarks().skipped != wanted.skipped)
      return "the number of records";
    return *counts.sketch(0) == wanted.values[0] && *counts.sketch(1) == wanted.values[1]
               ? ""
               : "the values";
  } catch (const DataError& error) {
    const std::string place =
        file.string() + ":" + std::to_string(wanted.error_line.value_or(0)) + ":";
    return std::string_view(error.what()).starts_with(place)
               ? ""
               : "wanted " + place + ", got " + error.what();
  }
}

}  // namespace nuniq::test
