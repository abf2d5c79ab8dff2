// What the commands that read records do before and after.
#pragma once

#include <functional>

#include "tools/cli/arguments.hpp"
#include "tools/cli/terminal.hpp"

namespace nuniq::cli {

/// Throws `UsageError` now for what would be refused of the results.
CountOptions count_options(Arguments& arguments);

/// Sets up progress and interrupts, and finds out now what would keep the result from being saved.
RunOptions prepare_run(const Arguments& arguments, Messages& messages);

/// What has become of a result.
struct Delivery {
  bool is_partial = false;
  bool is_saved = false;
};

/// Call this once, as soon as the input has been read. A later interrupt cuts nothing short.
Delivery begin_delivery();

/// Calls `write` with the path of --save. No interrupt leaves a file half written.
void save_result(const Arguments& arguments, Delivery& delivery,
                 const std::function<void(const std::filesystem::path&)>& write);

/// Returns the exit status.
int finish(const Arguments& arguments, const Delivery& delivery, Messages& messages);

/// A stored file, which must be of the system that --compat names, if it is given.
Counts load_stored(const std::filesystem::path& file, const Arguments& arguments);

}  // namespace nuniq::cli
