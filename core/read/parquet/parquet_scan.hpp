// The scan of a Parquet file. Its units are ranges of rows:
//
//     claim                              read
//     in order: statistics and the       in parallel: pages are fetched, checked, decompressed and
//     headers of pages                   decoded, a batch at a time
//
// No array is built. A batch points into the page, or at the indices of its dictionary.
#pragma once

#include "core/io/file.hpp"
#include "core/read/scan/scan.hpp"

namespace nuniq::parquet {

/// Reads the footer, and fills the schema. The file, the request and the schema must outlive the
/// scan.
std::unique_ptr<Scan> make_scan(const File& file, const Request& request, size_t chunk_bytes,
                                Schema& schema);

}  // namespace nuniq::parquet
