#pragma once

#include <array>
#include <optional>

#include <nuniq/column.hpp>

namespace nuniq {

/// What is known of some rows of a column before they are read. The default is nothing at all.
struct ColumnRange {
  /// A column of their type, with no rows; or with the one row that stands for all of them.
  Column form = {};
  /// A row each: a value that is no greater than any of theirs, and one that is no less.
  std::optional<std::array<Column, 2>> bounds = {};
  bool may_have_values = true;
  bool may_be_missing = true;

  bool is_constant() const { return form.size == 1; }
};

}  // namespace nuniq
