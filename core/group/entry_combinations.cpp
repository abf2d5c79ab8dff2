#include "core/group/entry_combinations.hpp"

#include "core/column/entries.hpp"

namespace nuniq {

bool EntryCombinations::suits(std::span<const Column> columns) {
  constexpr size_t kMostCombinations = size_t{1} << 16;
  size_t combinations = 1;
  for (const Column& column : columns) {
    if (!UsedEntries::suits(column) || column.entries->size >= kMostCombinations) return false;
    combinations *= column.entries->size + 1;
    if (combinations > kMostCombinations) return false;
  }
  return true;
}

void EntryCombinations::read(std::span<const Column> columns, uint32_t* out, const Find& find) {
  const size_t rows = columns[0].size;
  uint32_t* combinations = room_for(combinations_, rows);
  std::fill_n(combinations, rows, 0);
  std::vector<uint64_t> dictionaries;
  uint32_t count = 1;
  for (const Column& column : columns) {
    const uint32_t* indices = read_indices(column, scratch_);
    for (size_t i = 0; i < rows; ++i) combinations[i] += count * UsedEntries::slot_of(indices[i]);
    count *= static_cast<uint32_t>(column.entries->size + 1);
    dictionaries.insert(dictionaries.end(), {column.dictionary_id, column.entries->size});
  }
  // If `find` throws, nothing that has been remembered may be used again.
  if (std::exchange(dictionaries_, {}) != dictionaries) ids_.assign(count, kMissing);

  uint32_t* ids = ids_.data();
  std::vector<uint32_t> fresh_rows;
  for (uint32_t i = 0; i < rows; ++i) {
    out[i] = ids[combinations[i]];
    if (out[i] != kMissing) [[likely]]
      continue;
    ids[combinations[i]] = 0;
    fresh_rows.push_back(i);
  }
  if (!fresh_rows.empty()) {
    std::vector<std::vector<uint32_t>> selections(columns.size());
    std::vector<Column> fresh;
    for (const Column& column : columns)
      fresh.push_back(select(column, fresh_rows, selections[fresh.size()]));
    find(fresh, out);
    for (size_t i = 0; i < fresh_rows.size(); ++i) ids[combinations[fresh_rows[i]]] = out[i];
    for (size_t i = 0; i < rows; ++i) out[i] = ids[combinations[i]];
  }
  dictionaries_ = std::move(dictionaries);
}

}  // namespace nuniq
