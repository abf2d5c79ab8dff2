#pragma once

#include <optional>
#include <string>
#include <vector>

#include "tools/cli/arguments.hpp"

namespace nuniq::cli {

/// Rows under a header: CSV, tab-separated or, on a terminal, aligned and with bars.
class Table {
 public:
  struct Heading {
    std::string name;
    bool numeric = false;
  };

  /// A label that is empty is missing. Numbers are given as their digits.
  using Row = std::vector<std::optional<std::string>>;

  Table(Style style, std::vector<Heading> headings);

  static bool is_aligned(Style style);

  /// `weight` is the length of the row's bar, in any unit.
  void add(const Row& row, double weight = 0);
  /// What `add` prints if the table is not aligned. Threads may call this side by side.
  void append_line(const Row& row, std::string& out) const;
  void finish();

 private:
  size_t width_to_tell_apart(size_t column, size_t width) const;
  std::vector<size_t> column_widths() const;

  Style style_;
  bool aligned_;
  bool output_is_terminal_;
  std::vector<Heading> headings_;
  std::vector<std::vector<std::string>> held_;  // Aligned rows wait for the widest.
  std::vector<double> weights_;
  std::string line_;
};

}  // namespace nuniq::cli
