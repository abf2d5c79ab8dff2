#pragma once

#include <algorithm>
#include <exception>
#include <memory>
#include <mutex>
#include <optional>
#include <thread>
#include <vector>

#include "core/records/boundaries.hpp"
#include "core/records/parser.hpp"
#include "parallel/pipeline/sink.hpp"
#include "parallel/source/file_source.hpp"

namespace nuniq {

/// A piece of input on its way through the pipeline, with the scratch space that it needs there.
struct Chunk {
  /// Room before the bytes that are read, for the start of a record that began in the chunk before.
  static constexpr size_t kHeadroom = size_t{16} << 10;

  explicit Chunk(size_t bytes)
      : buffer(new (std::align_val_t{4096}) char[kHeadroom + bytes + 1 + records::kChunkPadding]) {}

  char* body() const { return buffer.get() + kHeadroom; }

  struct Free {
    void operator()(char* memory) const { operator delete[](memory, std::align_val_t{4096}); }
  };

  std::unique_ptr<char[], Free> buffer;
  std::vector<char> long_text;  // In place of the buffer, when the headroom is too small.
  std::span<char> text;
  std::optional<FileSource::Extent> extent;
  bool is_last = false;
  records::ChunkSummary summary;
  records::Parser parser;
  std::thread::id parsed_by;
  records::Report report;
  ChunkHashes ordered;
  /// What went wrong just after the chunk's records.
  std::exception_ptr error;
};

/// Owns a job's chunks. A thread gets back the one that it parsed last, which is still in its
/// cache.
class ChunkPool {
 public:
  explicit ChunkPool(size_t chunk_bytes) : chunk_bytes_(chunk_bytes) {}

  size_t chunk_bytes() const { return chunk_bytes_; }

  Chunk* take() {
    const std::lock_guard lock(mutex_);
    if (free_.empty()) return all_.emplace_back(std::make_unique<Chunk>(chunk_bytes_)).get();
    const auto own = std::find_if(free_.rbegin(), free_.rend(), [](const Chunk* chunk) {
      return chunk->parsed_by == std::this_thread::get_id();
    });
    if (own != free_.rend()) std::swap(*own, free_.back());
    Chunk* chunk = free_.back();
    free_.pop_back();
    return chunk;
  }

  void give_back(Chunk* chunk) {
    const std::lock_guard lock(mutex_);
    free_.push_back(chunk);
  }

 private:
  size_t chunk_bytes_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Chunk>> all_;
  std::vector<Chunk*> free_;
};

}  // namespace nuniq
