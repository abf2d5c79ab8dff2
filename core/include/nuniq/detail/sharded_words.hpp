#pragma once

#include <array>
#include <atomic>
#include <cstdint>
#include <mutex>
#include <span>
#include <vector>

namespace nuniq::detail {

/// A large set of words, as lists that each fit a core's cache. A word is appended to the list of
/// its shard, which drops its repeats only when it is full.
class ShardedWords {
 public:
  static constexpr size_t kShards = 64;

  ShardedWords() = default;
  ShardedWords(const ShardedWords& other) { merge(other); }
  ShardedWords& operator=(const ShardedWords&) = delete;

  /// Threads may make these three calls at the same time.
  void add(std::span<const uint64_t> words);
  void compact(size_t shard);
  size_t memory_bytes() const { return bytes_.load(std::memory_order_relaxed); }

  void merge(const ShardedWords& other);

  /// These need every shard to have been compacted since the last change.
  size_t size() const;
  std::vector<uint64_t> words() const;

 private:
  struct alignas(128) Shard {
    std::mutex mutex;
    std::vector<uint64_t> words;
    bool may_repeat = false;
  };

  void append(Shard& shard, std::span<const uint64_t> words);

  std::array<Shard, kShards> shards_;
  std::atomic<size_t> bytes_{sizeof shards_};
};

}  // namespace nuniq::detail
