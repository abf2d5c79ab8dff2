// What Hadoop, Hive and Spark write as `.snappy` and `.lz4` text. A block is the size of its text,
// then chunks that each follow their own size. Sizes are 32 bits and big-endian. Nothing names the
// codec, and there is no magic number or checksum.
#include <lz4.h>
#include <snappy-c.h>

#include <algorithm>
#include <optional>
#include <vector>

#include "core/base/byte_cursor.hpp"
#include "core/io/stream/source.hpp"

namespace nuniq {
namespace {

constexpr size_t kLargestHadoopBlock = size_t{128} << 20;
constexpr size_t kLargestHadoopChunk = size_t{16} << 20;
constexpr size_t kBestLz4Ratio = 255;

size_t big_endian_size(std::string_view bytes) {
  return __builtin_bswap32(simd::load<uint32_t>(bytes.data()));
}

/// The size of the text that a chunk of Snappy states, or 0 if that is over `most`.
size_t snappy_text_size(std::string_view chunk, size_t most) {
  size_t size = 0;
  const snappy_status status = snappy_uncompressed_length(chunk.data(), chunk.size(), &size);
  return status == SNAPPY_OK && size <= most ? size : 0;
}

bool is_snappy_chunk(std::string_view chunk, size_t most_text) {
  return snappy_text_size(chunk, most_text) > 0 &&
         snappy_validate_compressed_buffer(chunk.data(), chunk.size()) == SNAPPY_OK;
}

class HadoopBlocks final : public Source {
 public:
  explicit HadoopBlocks(std::unique_ptr<Lookahead> packed) : packed_(std::move(packed)) {}

  size_t read(std::span<char> out, Deadline deadline) override {
    while (unread_.empty()) {
      if (!packed_->fill(1, deadline) || ended() || !wait_for(4, deadline)) return 0;
      const size_t size = big_endian_size(packed_->ahead());
      if (block_left_ == 0) {
        require(size <= kLargestHadoopBlock, kCorrupt);
        block_left_ = size;
        packed_->skip(4);
        continue;
      }
      require(size <= kLargestHadoopChunk, kCorrupt);
      if (!wait_for(4 + size, deadline)) return 0;
      decompress(packed_->ahead().substr(4, size));
      packed_->skip(4 + size);
    }
    const size_t count = unread_.copy(out.data(), out.size());
    unread_.remove_prefix(count);
    return count;
  }

  bool ended() const override { return unread_.empty() && block_left_ == 0 && packed_->ended(); }

 private:
  static constexpr const char* kCorrupt = "the stream of Hadoop's Snappy or LZ4 blocks is corrupt";

  bool wait_for(size_t size, Deadline deadline) {
    if (!packed_->fill(size, deadline)) return false;
    require(packed_->ahead().size() >= size,
            "the stream of Hadoop's Snappy or LZ4 blocks is cut short");
    return true;
  }

  void decompress(std::string_view chunk) {
    if (!is_snappy_) is_snappy_ = is_snappy_chunk(chunk, block_left_);
    size_t size = *is_snappy_ ? snappy_text_size(chunk, block_left_)
                              : std::min(block_left_, kBestLz4Ratio * chunk.size());
    require(size > 0, kCorrupt);
    if (text_.size() < size) text_.resize(size);
    if (*is_snappy_) {
      require(snappy_uncompress(chunk.data(), chunk.size(), text_.data(), &size) == SNAPPY_OK,
              kCorrupt);
    } else {
      const int given = LZ4_decompress_safe(chunk.data(), text_.data(),
                                            static_cast<int>(chunk.size()), static_cast<int>(size));
      require(given > 0, kCorrupt);
      size = static_cast<size_t>(given);
    }
    block_left_ -= size;
    unread_ = {text_.data(), size};
  }

  std::unique_ptr<Lookahead> packed_;
  std::optional<bool> is_snappy_;  // The first chunk decides.
  size_t block_left_ = 0;
  std::vector<char> text_;
  std::string_view unread_;
};

}  // namespace

bool is_hadoop_blocks(std::string_view head) {
  // Neither codec can begin with a zero, which rules out UTF-16 and UTF-32.
  if (head.size() < 10 || head[8] == '\0') return false;
  const size_t block_size = big_endian_size(head);
  const size_t chunk_size = big_endian_size(head.substr(4));
  const auto can_hold = [&](size_t text_size) {
    return text_size > 0 && chunk_size <= text_size + text_size / 6 + 32;
  };
  if (block_size > kLargestHadoopBlock || chunk_size > kLargestHadoopChunk || !can_hold(block_size))
    return false;
  const std::string_view chunk = head.substr(8, chunk_size);
  const bool is_whole = chunk.size() == chunk_size;
  if (is_whole ? is_snappy_chunk(chunk, block_size) : can_hold(snappy_text_size(chunk, block_size)))
    return true;
  std::vector<char> text(std::min(block_size, kBestLz4Ratio * chunk.size()));
  const auto size = static_cast<int>(chunk.size());
  const auto room = static_cast<int>(text.size());
  if (is_whole) return LZ4_decompress_safe(chunk.data(), text.data(), size, room) > 0;
  // A few bytes of anything are the start of some chunk of LZ4.
  constexpr int kConvincing = 32;
  return LZ4_decompress_safe_partial(chunk.data(), text.data(), size, room, room) >= kConvincing;
}

std::unique_ptr<Source> from_hadoop_blocks(std::unique_ptr<Lookahead> packed) {
  return std::make_unique<HadoopBlocks>(std::move(packed));
}

}  // namespace nuniq
