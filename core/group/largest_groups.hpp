#pragma once

#include "core/group/counts_data.hpp"

namespace nuniq {

struct LargeGroup {
  double count;
  std::string label;
  StoredGroup group;
};

/// The `options.top` groups of a column that have the largest counts, in no order. Of equal ones,
/// the first by label wins. There must be groups, and no periods.
std::vector<LargeGroup> largest_groups(const detail::CountsData& data, size_t column,
                                       const ResultOptions& options, const ForEach& for_each);

}  // namespace nuniq
