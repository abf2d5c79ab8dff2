#include "tools/cli/job.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>

#include "tools/cli/interrupt.hpp"

namespace nuniq::cli {
namespace {

namespace fs = std::filesystem;

/// Whether counting the folder would read a file at this path.
bool is_read_from(const fs::path& folder, const fs::path& path) {
  std::error_code unknown;
  const fs::path inside = fs::relative(fs::absolute(path, unknown), folder, unknown);
  return !inside.empty() && std::ranges::none_of(inside, [](const fs::path& part) {
    return part.native().starts_with('.') || part.native().starts_with('_');
  });
}

/// The name that a log had before it was rotated: `access.log` for `access.log.2.gz`.
std::string unrotated(fs::path path) {
  for (const char* codec : {".gz", ".bz2", ".xz", ".zst"}) {
    if (path.extension() == codec) path.replace_extension();
  }
  return path.native().substr(0, path.native().find_last_not_of("0123456789.-_") + 1);
}

/// Whether one glob may have made both names, as `day*.csv` and `access.log*` do.
bool are_of_one_glob(const fs::path& first, const fs::path& second) {
  return (first.has_extension() && first.extension() == second.extension()) ||
         (unrotated(first) == unrotated(second) && unrotated(second) != second.native());
}

}  // namespace

RunOptions prepare_run(const Arguments& arguments, Messages& messages) {
  if (arguments.save) {
    std::error_code unknown;
    const std::vector<fs::path> standard_input{"-"};
    for (const fs::path& file : arguments.files.empty() ? standard_input : arguments.files) {
      if (fs::equivalent(file == "-" ? "/dev/stdin" : file, *arguments.save, unknown) &&
          fs::is_regular_file(*arguments.save, unknown))
        throw WrongCall(fmt::format("--save would overwrite the input {}", file.string()));
      if (fs::is_directory(file, unknown) && is_read_from(file, *arguments.save))
        throw WrongCall(
            fmt::format("--save would write among the inputs in {}; choose another folder, "
                        "or a name that begins with _",
                        file.string()));
    }
    // With the output's own name forgotten, the first of the inputs is taken for it.
    const fs::path& save = *arguments.save;
    if (!arguments.files.empty() && are_of_one_glob(save, arguments.files[0]) &&
        fs::is_regular_file(save, unknown) && !is_stored_sketch(save)) {
      throw WrongCall(fmt::format(
          "--save would overwrite {}, which looks like an input and is no sketch", save.string()));
    }
    check_writable(*arguments.save);
  }
  if (arguments.files.empty() && isatty(STDIN_FILENO) != 0)
    messages.note("reading from the keyboard until Ctrl-D; `nuniq --help` has examples");
  catch_interrupts();
  RunOptions run = arguments.run;
  run.on_progress = [&messages, shows = !arguments.watch](const Progress& progress) {
    if (shows) messages.show_progress(progress);
    return caught_signal() == 0;
  };
  return run;
}

// An interrupt that ends the writer of a pipe first looks like the end of the input, so the signal
// decides what is partial.
Delivery begin_delivery() { return {.is_partial = caught_signal() != 0}; }

void save_result(const Arguments& arguments, Delivery& delivery,
                 const std::function<void(const fs::path&)>& write) {
  // A pipe or a device may block for ever, so an interrupt must still be able to end that.
  std::optional<InterruptsHeld> held;
  if (std::error_code unknown; !fs::is_other(*arguments.save, unknown)) held.emplace();
  write(*arguments.save);
  delivery.is_saved = true;
}

int finish(const Arguments& arguments, const Delivery& delivery, Messages& messages) {
  flush_output();
  if (caught_signal() == 0) return 0;
  const std::string_view saving = delivery.is_saved ? ", and was saved" : ", and was not saved";
  messages.warn(fmt::format("interrupted: the result is {}{}",
                            delivery.is_partial ? "partial" : "complete",
                            arguments.save ? saving : ""));
  return 128 + caught_signal();
}

CountOptions count_options(Arguments& arguments) {
  const SketchChoice choice = choose_sketch(arguments);
  arguments.results.estimate.estimator = choice.estimator;
  const InputOptions& input = arguments.input;
  if (arguments.compat && (input.tuple || (input.numbers && arguments.compat == "redis"))) {
    throw WrongCall(fmt::format("--compat {} has no rule for {}", *arguments.compat,
                                input.tuple ? "--tuple" : "--type number"));
  }
  if (arguments.compat && arguments.save &&
      (input.all_columns || input.columns.size() + input.fields.size() > 1)) {
    throw WrongCall("--compat saves one sketch, so count one column at a time");
  }
  if (arguments.compat && (!input.by.empty() || input.time))
    throw WrongCall("--compat has no groups or periods (--by, --time)");
  if (arguments.results.top > 0 && input.by.empty() && !input.time)
    throw WrongCall("--top needs groups or periods (--by, --time)");
  // What would be refused of the results is refused before any input is read.
  Counts(Shape{{}, input.by, input.every, input.time ? input.time_zone : ""}, choice.spec)
      .check(arguments.results);
  return {.input = input, .sketch = choice.spec, .exact_when_small = choice.exact_when_small};
}

Counts load_stored(const fs::path& file, const Arguments& arguments) {
  return arguments.compat ? Counts(load_as(file, kind_named(*arguments.compat)))
                          : Counts::load(file, arguments.run.max_memory);
}

}  // namespace nuniq::cli
