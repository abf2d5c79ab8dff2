#pragma once

#include "core/read/parquet/footer.hpp"

namespace nuniq::parquet {

/// The bytes of a file that its footer points at.
struct Coverage {
  /// Where the first chunk that has values begins, and the last such chunk.
  uint64_t first_page = UINT64_MAX;
  ColumnChunk last_chunk;
  /// The end of the last chunk, page index or Bloom filter.
  uint64_t end = kMagic.size();
};

/// Throws `DataError` if there is another file, or a page that the footer does not list, before
/// `footer_offset`. Other bytes are allowed, since writers leave padding and indexes of their own.
void check_coverage(const File& file, const Coverage& coverage, uint64_t footer_offset);

}  // namespace nuniq::parquet
