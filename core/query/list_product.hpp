// Records whose columns are lists. A key is in a group for each element of a list, and for each
// choice of one element from several lists. Fields of the same elements go together.
#pragma once

#include "core/query/aggregate.hpp"

namespace nuniq {

using RejectRow = std::function<void(size_t row, const Reason& reason)>;

/// Rejects the rows whose lists multiply beyond the limits, and returns them in ascending order.
std::vector<uint32_t> reject_large_products(std::span<const Column> keys,
                                            std::span<const Column> group_columns, size_t rows,
                                            const RejectRow& reject);

/// Whether the keys do not yet line up with their groups and periods.
bool has_lists_to_pair(const KeyRows& rows);

/// Gives `take` each key once for each group of its row, some thousands at a time, with the row
/// that each came from. It leaves out the rows that are `rejected`.
void pair_keys_with_groups(const KeyRows& rows, std::span<const uint32_t> rejected,
                           const std::function<void(const KeyRows&, const uint32_t*)>& take);

}  // namespace nuniq
