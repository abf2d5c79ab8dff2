#include "parallel/job/list_product.hpp"

#include "core/base/text.hpp"

namespace nuniq {
namespace {

constexpr uint64_t kMostGroupsOfRecord = 1'000'000;
constexpr uint64_t kMostPairsOfRecord = 10'000'000;

/// The lengths of lists, multiplied. One list alone is bounded by the size of its record.
struct ListProduct {
  double size = 1;
  size_t factors = 0;

  ListProduct times(const Column& list, uint32_t row) const {
    const auto [first, end] = entries_of(list, row);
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

std::vector<uint32_t> reject_large_products(const Batch& batch, const RejectRow& reject) {
  std::vector<const Column*> lists;
  add_new_lists(batch.groups, lists);
  const size_t group_lists = lists.size();
  if (group_lists > 0) add_new_lists(batch.values, lists);
  std::vector<uint32_t> rejected;
  for (uint32_t row = 0; lists.size() > 1 && row < batch.rows; ++row) {
    ListProduct groups;
    for (const Column* list : std::span(lists).first(group_lists))
      groups = groups.times(*list, row);
    const auto has_too_many_pairs = [&](const Column* values) {
      return groups.times(*values, row).exceeds(kMostPairsOfRecord);
    };
    if (groups.exceeds(kMostGroupsOfRecord)) {
      reject(row, concat("the lists of `by` multiply to more than the limit of ",
                         kMostGroupsOfRecord, " groups for one record"));
    } else if (std::ranges::any_of(std::span(lists).subspan(group_lists), has_too_many_pairs)) {
      reject(row, concat("a list of values and the lists of `by` multiply to more than the limit "
                         "of ",
                         kMostPairsOfRecord, " pairs for one record"));
    } else {
      continue;
    }
    rejected.push_back(row);
  }
  return rejected;
}

}  // namespace nuniq
