// The one definition of each command and flag, from which parsing, help, the manual page and the
// shell completions all work.
#pragma once

#include <span>
#include <string_view>

#include "tools/cli/arguments.hpp"

namespace nuniq::cli {

struct CommandInfo {
  Command command;
  std::string_view name;
  std::string_view operands;
  std::string_view summary;
  std::string_view examples;  ///< A line each: the command, two spaces or more, and what it gives.
};

struct Flag {
  static constexpr unsigned kTablesOnly = 1U << 31;
  static constexpr unsigned kRepeatable = 1U << 30;

  std::string_view section;
  const char* name;
  char letter;  ///< 0 if it has none.
  /// What its value is called, or its choices with | between them. Empty if it takes none.
  std::string_view value;
  unsigned commands;  ///< A bit for each `Command` that has it.
  std::string_view help;
  /// Throws `UsageError` saying what the value must be.
  void (*apply)(Arguments&, std::string_view value);

  bool is_for(Command command) const {
    return (commands >> static_cast<unsigned>(command) & 1) != 0;
  }
  /// Whether `merge` has it only together with a column.
  bool is_for_tables() const { return (commands & kTablesOnly) != 0; }
  /// Whether each of its values adds to those before. Otherwise the last one is used.
  bool is_repeatable() const { return (commands & kRepeatable) != 0; }
};

std::span<const CommandInfo> all_commands();
const CommandInfo& info_of(Command command);
std::span<const Flag> all_flags();

/// A message of the library, with flags in place of its parameters.
std::string with_flags(std::string_view message);

}  // namespace nuniq::cli
