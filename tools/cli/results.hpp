// Tables of estimates under their labels: a column, a group and a period.
#pragma once

#include "tools/cli/output/table.hpp"

namespace nuniq::cli {

/// Finds out, before anything is saved, what would keep the results from being printed. A single
/// result that is no number is refused, so that `$(nuniq ...)` never gets one.
void check_printable(const Counts& counts, const Arguments& arguments);

/// Warns of the caveat that an estimate has, if it has one.
void report_caveat(std::string_view note, Messages& messages, const std::string& location = {});

void print_counts(const Counts& counts, const Arguments& arguments, bool partial,
                  Messages& messages, std::vector<Property> properties = {});

void print_moments(const Moments& moments, const Arguments& arguments, bool partial,
                   Messages& messages);

}  // namespace nuniq::cli
