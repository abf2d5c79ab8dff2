// Printing estimates under their labels.
#pragma once

#include <optional>
#include <string>

#include "tools/cli/table.hpp"
#include "tools/cli/terminal.hpp"

namespace nuniq::cli {

/// Rounded to a whole number.
std::string whole(double number);

/// The members of a JSON object for an estimate; of a share, such as Jaccard's, if `fraction`.
std::string json_members(const Estimate& estimate, bool fraction = false);

/// The headings and cells of an estimate, which follow those of its label.
void add_estimate_headings(Style style, std::vector<Table::Heading>& headings);
void add_estimate_cells(Style style, const Estimate& estimate, Table::Row& row,
                        bool fraction = false);

/// Finds out, before anything is saved, what would keep the results from being printed. A single
/// result that is no number is refused, so that `$(nuniq ...)` never gets one.
void check_printable(const Counts& counts, const Arguments& arguments);

/// `json_extra` is more members for each JSON object, each followed by a comma.
void print_counts(const Counts& counts, const Arguments& arguments, bool partial,
                  Messages& messages, const std::string& json_extra = {});

void print_moments(const Moments& moments, const Arguments& arguments, bool partial,
                   Messages& messages);

}  // namespace nuniq::cli
