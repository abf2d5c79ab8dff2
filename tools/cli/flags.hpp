// The one definition of each command and flag, from which parsing, help, the manual page and the
// shell completions all work. The flags for input are made from the table of input options.
#pragma once

#include <functional>
#include <span>
#include <string_view>

#include "tools/cli/arguments.hpp"
#include "tools/options/input_options.hpp"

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

  options::Section section;
  std::string name;
  char letter;  ///< 0 if it has none.
  /// What its value is called, or its choices with | between them. Empty if it takes none.
  std::string_view value;
  unsigned commands;  ///< A bit for each `Command` that has it.
  std::string_view help;
  /// Throws `UsageError` saying what the value must be.
  std::function<void(Arguments&, std::string_view value)> apply;
  /// The flag before it in the help. Without one, it follows the input options of its section.
  std::string_view follows = {};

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
std::string_view title_of(options::Section section);

/// The flag that sets a parameter of the library, with the value that a message suggests for it.
std::string as_flag(std::string_view parameter, std::string_view suggested);

}  // namespace nuniq::cli
