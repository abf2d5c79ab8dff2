// A target for each parser. It aborts if a check fails; the library's own errors are the right
// outcome for bad input. libFuzzer calls these, and so does the test that replays the corpus.
#pragma once

#include <map>
#include <string>
#include <string_view>

namespace nuniq::test {

using FuzzTarget = void (*)(std::string_view input);

/// By the name of its folder in the corpus.
const std::map<std::string, FuzzTarget>& fuzz_targets();

}  // namespace nuniq::test
