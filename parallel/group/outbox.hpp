#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include <nuniq/key_batch.hpp>

#include "parallel/group/label_table.hpp"
#include "parallel/shard/partition_locks.hpp"

namespace nuniq {

/// One thread's labelled values, sorted by partition until there are enough to pay for the locks.
/// Neighbours with one label form a run, which is looked up once.
class Outbox {
 public:
  struct Run {
    // Built in place: a copy would wait for the narrow stores that made it.
    Run(LabelHash hash, uint64_t word, uint32_t number, size_t present, size_t absent)
        : label_hash(hash),
          hash_or_place(word),
          label(number),
          values(static_cast<uint16_t>(present)),
          missing(static_cast<uint16_t>(absent)) {}

    LabelHash label_hash;
    uint64_t hash_or_place;  // The hash of a single value, or where those of several begin.
    uint32_t label;
    uint16_t values;
    uint16_t missing;
  };

  /// Begins a run of a batch's values. Its label is what is appended next.
  void begin(size_t first, size_t size) {
    if (labels_ + 1 == starts_.size()) make_room();
    starts_[labels_] = static_cast<uint32_t>(used_);
    spans_[labels_++] = {static_cast<uint32_t>(first), static_cast<uint32_t>(size)};
  }

  void append(const char* bytes, size_t size) {
    if (size > text_.size() - used_) text_.resize(2 * text_.size() + size);
    std::copy_n(bytes, size, text_.data() + used_);
    used_ += size;
  }

  void push_back(char byte) { append(&byte, 1); }

  /// Gives the runs since the last call their values. `hashes` has an entry for each of the batch.
  void seal(const KeyBatch& values, const uint64_t* hashes);

  /// Whether it is time to seal it and hand it to a table, for one of `sharers` in a core's cache.
  bool is_full(size_t sharers = 1) const {
    return (used_ + sizeof(Run) * labels_ + sizeof(uint64_t) * hashes_.size()) * sharers > kBytes;
  }

  /// A bit for each partition that has runs.
  uint64_t partitions() const;
  std::span<const Run> runs(size_t partition) const { return runs_.at(partition); }

  std::string_view label(const Run& run) const {
    return {text_.data() + starts_[run.label], starts_[run.label + 1] - starts_[run.label]};
  }

  std::span<const uint64_t> hashes(const Run& run) const {
    return {run.values <= 1 ? &run.hash_or_place : &hashes_[run.hash_or_place], run.values};
  }

  void clear();

 private:
  static constexpr size_t kBytes = size_t{256} << 10;

  struct Span {
    uint32_t first;
    uint32_t size;
  };

  void make_room();
  void file(LabelHash label_hash, uint32_t label, Span span, const KeyBatch& values,
            const uint64_t* hashes);

  std::array<std::vector<Run>, PartitionLocks::kPartitions> runs_;
  std::vector<uint64_t> hashes_;
  std::vector<char> text_ = std::vector<char>(1);
  std::vector<uint32_t> starts_ = {0};
  std::vector<Span> spans_;
  size_t used_ = 0;
  size_t labels_ = 0;
  size_t sealed_ = 0;
};

}  // namespace nuniq
