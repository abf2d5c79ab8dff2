#pragma once

namespace nuniq {

/// docs/input.md describes each of them.
enum class Format {
  detect,
#define NUNIQ_FORMAT(name, number, entry) name = (number),
#include <nuniq/detail/formats.inc>
#undef NUNIQ_FORMAT
};

}  // namespace nuniq
