#pragma once

#include <functional>

#include "core/column/values.hpp"
#include "core/group/run.hpp"

namespace nuniq {

/// The labels of some rows. Neighbours that have one label share an entry.
struct LabelRuns {
  Label operator[](size_t i) const {
    return lengths == nullptr ? Label{words[i]} : Label{words[i], {text + starts[i], lengths[i]}};
  }

  size_t size = 0;
  /// Label i is that of the rows from `firsts[i]` up to `firsts[i + 1]`.
  const uint32_t* firsts = nullptr;
  const uint64_t* words = nullptr;
  /// The label of each row, if they are all words.
  const uint64_t* row_words = nullptr;
  /// These are null if all the labels are words.
  const char* text = nullptr;
  const uint32_t* starts = nullptr;
  const uint32_t* lengths = nullptr;
};

/// Visits the labels of all the rows in order, some at a time. The visitor must not call this.
void read_labels(std::span<const Column> groups, std::span<const int64_t> periods, size_t rows,
                 const std::function<void(const LabelRuns&)>& visit);

/// Throws `TypeError` unless the column can make groups.
void check_group_column(const Column& column);

}  // namespace nuniq
