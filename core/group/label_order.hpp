#pragma once

#include "core/group/group_table.hpp"

namespace nuniq {

/// Sorts by `label::before`. Each label has so many values, and perhaps a period.
void sort_by_label(std::vector<GroupTable::Entry>& entries, size_t members,
                   const ForEach& for_each);

}  // namespace nuniq
