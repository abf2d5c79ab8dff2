#pragma once

#include <cstdint>
#include <span>

namespace nuniq::detail {

/// The words of two lists, without repeats. They last until this thread's next call.
std::span<const uint64_t> distinct_words(std::span<const uint64_t> some,
                                         std::span<const uint64_t> more = {});

}  // namespace nuniq::detail
