#pragma once

#include <functional>

#include "core/column/values.hpp"

namespace nuniq {

/// Remembers an id for each combination of the entries of several dictionaries, so that its label
/// is spelled and looked up only once. It begins anew when any of the dictionaries changes.
class EntryCombinations {
 public:
  /// Writes the id of each row of some columns.
  using Find = std::function<void(std::span<const Column>, uint32_t*)>;

  /// Whether the columns all have dictionaries, which have few combinations.
  static bool suits(std::span<const Column> columns);

  /// Writes the id of each row. `find` is given the first row of each new combination.
  void read(std::span<const Column> columns, uint32_t* out, const Find& find);

  size_t memory_bytes() const { return ids_.capacity() * sizeof(uint32_t); }

 private:
  std::vector<uint64_t> dictionaries_;  // The id and the size of each.
  std::vector<uint32_t> ids_;
  std::vector<uint32_t> combinations_;  // Of each row.
  std::vector<uint32_t> scratch_;
};

}  // namespace nuniq
