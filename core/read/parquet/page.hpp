#pragma once

#include <mutex>

#include "core/read/parquet/encodings.hpp"
#include "core/read/parquet/footer.hpp"
#include "core/read/parquet/packed.hpp"
#include "core/read/parquet/page_buffer.hpp"

namespace nuniq::parquet {

/// Threads share a page. The first that needs its bytes reads, checks and decompresses them.
class Page {
 public:
  struct Header {
    enum class Type : uint64_t { data, index, dictionary, data_v2 };

    Type type = Type::data;
    uint64_t offset = 0;  ///< Of the bytes after the header.
    uint64_t stored_size = 0;
    uint64_t size = 0;
    std::optional<uint32_t> checksum;
    uint64_t entries = 0;
    Encoding encoding = Encoding::plain;
    /// For repetition levels, then definition levels. The first version of page has the encodings,
    /// and the second the sizes.
    std::array<Encoding, 2> level_encodings{Encoding::rle, Encoding::rle};
    std::array<uint64_t, 2> level_sizes{};
    bool is_compressed = true;
  };

  struct Contents {
    Runs repetitions;
    Runs definitions;
    std::string_view values;
    /// Of a dictionary page: its entries, and the bytes of the longest.
    Column entries;
    uint64_t dictionary_id = 0;
    size_t longest = 0;
  };

  Page(const File& file, const Leaf& leaf, uint64_t codec, const Header& header)
      : header(header), file_(file), leaf_(leaf), codec_(codec) {}

  const Contents& contents();

  const Header header;
  std::shared_ptr<Page> dictionary;
  /// The rows that begin in it, counted in its row group.
  uint64_t first_row = 0;
  uint64_t rows = 0;

 private:
  std::string_view load();

  const File& file_;
  const Leaf& leaf_;
  uint64_t codec_;
  std::mutex loading_;
  std::optional<Contents> contents_;
  PageBuffer buffer_;
  Decoded scratch_;
};

/// Finds the data pages of a chunk by their headers.
class PageFinder {
 public:
  /// No page may be larger than `limit`.
  PageFinder(const File& file, const Leaf& leaf, const ColumnChunk& chunk, size_t limit)
      : file_(&file), leaf_(&leaf), chunk_(chunk), limit_(limit) {}

  bool done() const { return chunk_.entries == 0; }
  /// Where the pages that have been found end.
  uint64_t offset() const { return chunk_.begin; }

  /// The next page that has any entry.
  std::shared_ptr<Page> next();

 private:
  Page::Header read_header();

  const File* file_;
  const Leaf* leaf_;
  ColumnChunk chunk_;  // What is left of it.
  size_t limit_;
  std::shared_ptr<Page> dictionary_;
  size_t header_room_ = 256;
};

/// Whether the bytes from `begin` to `end` start with pages, of which one has an entry.
bool has_values_at(const File& file, uint64_t begin, uint64_t end);

}  // namespace nuniq::parquet
