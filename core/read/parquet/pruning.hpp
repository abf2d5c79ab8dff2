#pragma once

#include "core/column/column_range.hpp"
#include "core/read/parquet/encodings.hpp"
#include "core/read/parquet/footer.hpp"

namespace nuniq::parquet {

/// What a chunk's statistics prove of its entries. The range points into this object.
class ChunkStatistics {
 public:
  ChunkStatistics(const Leaf& leaf, const ColumnChunk& chunk);
  ChunkStatistics(const ChunkStatistics&) = delete;
  ChunkStatistics& operator=(const ChunkStatistics&) = delete;

  const ColumnRange& range() const { return range_; }

 private:
  struct Bound {
    std::optional<Column> decode(std::string_view bytes, const Leaf& leaf);

    std::string plain;
    Decoded scratch;
  };

  std::array<Bound, 2> bounds_;
  ColumnRange range_;
};

}  // namespace nuniq::parquet
