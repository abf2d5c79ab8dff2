// Each command returns its exit status.
#pragma once

#include "tools/cli/arguments.hpp"
#include "tools/cli/terminal.hpp"

namespace nuniq::cli {

int run_count(Arguments& arguments, Messages& messages);
int run_moments(Arguments& arguments, Messages& messages);
int run_overlap(Arguments& arguments, Messages& messages);
int run_merge(Arguments& arguments, Messages& messages);
int run_inspect(Arguments& arguments, Messages& messages);
int run_plan(Arguments& arguments, Messages& messages);

/// Refuses a single result that is no number, so that `$(nuniq ...)` never gets one.
void refuse_saturated(const Counts& counts, const Arguments& arguments);

}  // namespace nuniq::cli
