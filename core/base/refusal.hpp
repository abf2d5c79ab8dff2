#pragma once

#include <string>
#include <string_view>

#include <nuniq/error.hpp>

namespace nuniq {

/// For an option that is out of range, or that does not go with another.
inline void refuse_if(bool is_wrong, std::string_view message) {
  if (is_wrong) throw UsageError(Diagnostic{DiagnosticCode::wrong_options, {std::string(message)}});
}

}  // namespace nuniq
