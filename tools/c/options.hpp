// The settings that the C interface takes as text, so that new ones never change its ABI.
#pragma once

#include <nuniq/count.hpp>

namespace nuniq::c {

/// Reads such as "hll" or "fm,lanes=100".
SketchSpec spec_in(std::string_view kind, Estimator& estimator);

/// Reads such as "column=user" or "trim".
void set_option(std::string_view text, CountOptions& job);

/// A warning for each option that takes one value and is given different ones. The list may be
/// null, and ends with a null.
std::vector<std::string> warnings_of_repeats(const char* const* texts);

/// A parameter of the library as `set_option` takes it, with the value that a message suggests.
std::string as_option(std::string_view parameter, std::string_view suggested);

}  // namespace nuniq::c
