#pragma once

#include "core/read/scan/scan.hpp"

namespace nuniq {

/// The scan of columns in memory, which are all of one length and must outlive it. A unit has so
/// many rows.
std::unique_ptr<Scan> make_memory_scan(std::span<const ChunkedColumn* const> columns,
                                       size_t unit_rows);

}  // namespace nuniq
