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

}  // namespace nuniq::cli
