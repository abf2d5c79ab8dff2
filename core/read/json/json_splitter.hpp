#pragma once

#include "core/read/text/splitter.hpp"

namespace nuniq {

std::unique_ptr<Splitter> make_json_splitter();

}  // namespace nuniq
