#include "core/query/list_product.hpp"

#include "core/base/text.hpp"
#include "core/column/values.hpp"

namespace nuniq {
namespace {

constexpr uint64_t kMostGroupsOfRecord = 1'000'000;
constexpr uint64_t kMostPairsOfRecord = 10'000'000;

/// The entries of a column that belong to a row.
std::pair<uint32_t, uint32_t> entries_of_row(const Column& column, uint32_t row) {
  if (column.rows == nullptr) return {row, row + 1};
  const auto [first, end] = std::equal_range(column.rows, column.rows + column.size, row);
  return {first - column.rows, end - column.rows};
}

bool have_same_elements(const Column& a, const Column& b) {
  return a.rows != nullptr && b.rows != nullptr && a.list == b.list;
}

/// The lengths of lists, multiplied. One list alone is bounded by the size of its record.
struct ListProduct {
  double size = 1;
  size_t factors = 0;

  ListProduct times(const Column& list, uint32_t row) const {
    const auto [first, end] = entries_of_row(list, row);
    return end - first > 1 ? ListProduct{size * (end - first), factors + 1} : *this;
  }

  bool exceeds(uint64_t limit) const { return factors > 1 && size > static_cast<double>(limit); }
};

/// Adds one column for each list that `lists` lacks.
void add_new_lists(std::span<const Column> columns, std::vector<const Column*>& lists) {
  for (const Column& column : columns) {
    const auto is_same = [&](const Column* list) { return have_same_elements(*list, column); };
    if (column.rows != nullptr && std::ranges::none_of(lists, is_same)) lists.push_back(&column);
  }
}

}  // namespace

std::vector<uint32_t> reject_large_products(std::span<const Column> keys,
                                            std::span<const Column> group_columns, size_t rows,
                                            const RejectRow& reject) {
  std::vector<const Column*> lists;
  add_new_lists(group_columns, lists);
  const size_t group_lists = lists.size();
  if (group_lists > 0) add_new_lists(keys, lists);
  std::vector<uint32_t> rejected;
  for (uint32_t row = 0; lists.size() > 1 && row < rows; ++row) {
    ListProduct groups;
    for (const Column* list : std::span(lists).first(group_lists))
      groups = groups.times(*list, row);
    const auto has_too_many_pairs = [&](const Column* values) {
      return groups.times(*values, row).exceeds(kMostPairsOfRecord);
    };
    if (groups.exceeds(kMostGroupsOfRecord)) {
      reject(row, [] {
        return concat("the lists of `by` multiply to more than the limit of ", kMostGroupsOfRecord,
                      " groups for one record");
      });
    } else if (std::ranges::any_of(std::span(lists).subspan(group_lists), has_too_many_pairs)) {
      reject(row, [] {
        return concat(
            "a list of values and the lists of `by` multiply to more than the limit "
            "of ",
            kMostPairsOfRecord, " pairs for one record");
      });
    } else {
      continue;
    }
    rejected.push_back(row);
  }
  return rejected;
}

bool has_lists_to_pair(const KeyRows& rows) {
  const auto is_list = [](const Column& column) { return column.rows != nullptr; };
  const bool is_grouped = !rows.groups.empty() || !rows.periods.empty();
  return is_grouped && (is_list(rows.keys) || std::ranges::any_of(rows.groups, is_list));
}

void pair_keys_with_groups(const KeyRows& rows, std::span<const uint32_t> rejected,
                           const std::function<void(const KeyRows&, const uint32_t*)>& take) {
  const size_t count = rows.groups.size();
  std::vector<std::vector<uint32_t>> group_entries(count);
  std::vector<uint32_t> key_entries;
  std::vector<uint32_t> row_of_key;
  std::vector<int64_t> periods;
  const auto flush = [&] {
    std::vector<Column> groups;
    for (size_t g = 0; g < count; ++g)
      groups.push_back(select(rows.groups[g], group_entries[g], group_entries[g]));
    take({rows.result_column, select(rows.keys, key_entries, key_entries), groups, periods},
         row_of_key.data());
    for (std::vector<uint32_t>& each : group_entries) each.clear();
    key_entries.clear();
    row_of_key.clear();
    periods.clear();
  };
  // The choice of an element from each list counts up like the digits of a number.
  std::vector<uint32_t> chosen(count);
  for (uint32_t i = 0; i < rows.keys.size; ++i) {
    const uint32_t row = rows.keys.rows == nullptr ? i : rows.keys.rows[i];
    for (bool more = !std::ranges::binary_search(rejected, row); more;) {
      if (key_entries.size() == kBatchRows) flush();
      key_entries.push_back(i);
      row_of_key.push_back(row);
      if (!rows.periods.empty()) periods.push_back(rows.periods[row]);
      more = false;
      for (size_t g = 0; g < count; ++g) {
        size_t earlier = 0;
        while (earlier < g && !have_same_elements(rows.groups[earlier], rows.groups[g])) ++earlier;
        if (earlier < g || have_same_elements(rows.keys, rows.groups[g])) {
          group_entries[g].push_back(earlier < g ? group_entries[earlier].back() : i);
          continue;
        }
        const auto [first, end] = entries_of_row(rows.groups[g], row);
        group_entries[g].push_back(first + chosen[g]);
        if (more) continue;
        more = ++chosen[g] < end - first;
        if (!more) chosen[g] = 0;
      }
    }
  }
  if (!key_entries.empty()) flush();
}

}  // namespace nuniq
