// What is asked of one input, and what detection finds out about it, whatever its format.
#pragma once

#include <memory>

#include "core/column/batch.hpp"
#include "core/column/text_buffer.hpp"
#include "core/normalise/options.hpp"

namespace nuniq {

/// Text that is the same in every row.
class Constant {
 public:
  explicit Constant(const std::optional<std::string>& text);
  Constant(const Constant&) = delete;
  Constant& operator=(const Constant&) = delete;

  Column column(size_t rows) const {
    return {
        .layout = Column::Layout::constant, .size = rows, .entries = &entry_, .dictionary_id = id_};
  }

 private:
  TextBuffer text_;
  Column entry_;
  uint64_t id_ = new_dictionary_id();
};

/// A column that a scan gives.
struct Selected {
  /// It is unknown if only the records can show it; see `Report::found`.
  enum class Presence { present, absent, unknown };

  static Selected absent(std::string name);

  std::string name;
  /// Nothing if it has no value.
  std::optional<Column::Type> type = Column::Type::text;
  Presence presence = Presence::present;
  bool is_list = false;
  uint32_t list = 0;  ///< As `Column::list`.
  /// Its value, if that does not come from the records.
  std::shared_ptr<const Constant> constant = {};
};

/// A folder that is named `key=value`.
struct PathColumn {
  std::string key;
  std::optional<std::string> value;
  /// Whether it is below a folder that was given, and so is one of all the columns.
  bool is_listed = false;
};

struct Request {
  /// The column that the file's path has by this name.
  std::optional<Selected> from_path(const std::string& name) const;
  /// What `all_columns` counts in a file that has these names.
  std::vector<std::string> all_names(std::vector<std::string> own) const;

  const ValueRules& rules;
  /// The columns that `all_columns` took from an earlier file.
  std::span<const std::string> listed;
  std::span<const PathColumn> path_columns;
};

struct Schema {
  size_t first_filter(const ValueRules& rules) const {
    return columns.size() - rules.other_columns() + rules.options.by.size();
  }

  /// For `all_columns`: where each label is among the file's names. Warns of a name that is left.
  std::vector<std::optional<size_t>> find_listed(std::span<const std::string> names);

  /// Numbers the lists. Throws `UsageError` for fields of the same elements that would have to be
  /// paired and cannot be.
  void pair_elements(const ValueRules& rules, bool can_pair);

  /// Whether all the columns are fields of the elements of one list.
  bool has_one_list() const;

  /// Fills in the constant columns.
  Batch batch(std::span<Column> given, size_t rows, const ValueRules& rules) const;

  /// The input's own spelling of each value column. Empty if it has nothing to name them.
  std::vector<std::string> labels;
  /// In the order of `ValueRules::with_other_names`.
  std::vector<Selected> columns;
  /// Names that the input is known to have, for a suggestion if a column is never found.
  std::vector<std::string> known_names;
  bool times_are_utc = false;  ///< As in `Batch`.
  std::vector<std::string> warnings;
  /// Is given only if no file of the job has its columns, or sets `Report::found`.
  std::string warning_if_alone;
  std::vector<std::string> notes;
};

/// A name for every column: an empty one gets its number, and a repeated one a number after it.
std::vector<std::string> unique_names(std::span<const std::string> header);

}  // namespace nuniq
