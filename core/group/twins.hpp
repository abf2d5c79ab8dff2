#pragma once

#include "core/group/counts_data.hpp"

namespace nuniq {

void warn_if_groups_differ_only_in_whitespace(detail::CountsData& data, const ForEach& for_each);

}  // namespace nuniq
