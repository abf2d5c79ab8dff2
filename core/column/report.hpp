#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include <nuniq/diagnostic.hpp>

namespace nuniq {

/// Where something is in a scan's unit.
struct UnitPosition {
  /// In the scan's own terms: bytes of text, or rows of a table.
  uint64_t offset = 0;
  /// The lines before it. A scan whose offsets are bytes works this out when it has read the unit.
  uint64_t line_number = offset;
};

/// A malformed record.
struct Fault {
  UnitPosition position;
  std::string reason;
};

/// What a scan and the queries found in one unit, beside its values. It belongs to one thread.
struct Report {
  /// Only the first of each code is kept.
  struct Warning {
    Diagnostic diagnostic;
    UnitPosition position;
    bool concerns_whole_input = false;
  };

  /// A warning about some number of records, which is to become its first argument.
  struct Tally {
    Diagnostic diagnostic;
    uint64_t count = 0;
  };

  /// The rows that came to the filters of one query.
  struct Filtering {
    uint64_t passed = 0;
    uint64_t failed = 0;
  };

  bool has(DiagnosticCode code) const {
    return std::ranges::any_of(
        warnings, [code](const Warning& each) { return each.diagnostic.code == code; });
  }

  void warn(DiagnosticCode code, uint64_t offset) {
    if (!has(code)) warnings.push_back({{code}, {offset}});
  }

  void warn_of_whole_input(Diagnostic warning) {
    if (!has(warning.code)) warnings.push_back({std::move(warning), {}, true});
  }

  void count(const Diagnostic& diagnostic, uint64_t records) {
    const auto found = std::ranges::find(tallies, diagnostic, &Tally::diagnostic);
    (found != tallies.end() ? *found : tallies.emplace_back(Tally{diagnostic})).count += records;
  }

  /// `reason` is called only for what may be the first.
  template <class Reason>
  void reject(uint64_t offset, const Reason& reason) {
    ++bad_records;
    if (!first_fault || offset < first_fault->position.offset)
      first_fault = Fault{{offset}, reason()};
  }

  /// Adds all but the warnings and the faults, whose positions only hold within a unit.
  void add_counts(const Report& other);

  uint64_t lines = 0;
  uint64_t records = 0;  ///< Those that the scan found well-formed.
  /// The records that were not read, since none of them could pass the predicate.
  uint64_t pruned = 0;
  uint64_t bad_records = 0;
  /// The lines, after their first, of the malformed records.
  uint64_t bad_extra_lines = 0;
  std::optional<Fault> first_fault;
  /// A fault after which nothing can be trusted, so that it cannot be skipped.
  std::optional<Fault> fatal_fault;
  std::vector<Warning> warnings;
  std::vector<Tally> tallies;
  std::vector<Filtering> filtering;  ///< For each query.
  /// For each column of the schema that only the records can show, whether any has it.
  std::vector<uint8_t> found;
};

}  // namespace nuniq
