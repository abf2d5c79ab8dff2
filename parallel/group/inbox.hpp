#pragma once

#include <algorithm>
#include <cstring>
#include <span>

#include <nuniq/detail/aligned.hpp>
#include <nuniq/key_batch.hpp>

namespace nuniq {

/// Records on their way to the cells of one partition. Among many groups every cell is a cache
/// miss, so it pays to gather records until there are several for each.
class Inbox {
 public:
  /// Neighbouring records with one label. In the inbox, the hashes of their values follow it.
  struct Run {
    uint32_t cell;
    uint16_t values;
    uint16_t missing;

    std::span<const uint64_t> hashes() const {
      return {reinterpret_cast<const uint64_t*>(this + 1), values};
    }
  };

  /// Posts `size` of the values from position `first`. `hashes` has an entry for each value.
  void post(size_t cell, const KeyBatch& values, const uint64_t* hashes, size_t first,
            size_t size) {
    cells_ = std::max(cells_, cell + 1);
    if (size != 1 || values.is_missing(first))
      return post_several(cell, values, hashes, first, size);
    char* at = room(sizeof(Run) + sizeof(uint64_t));
    used_ += sizeof(Run) + sizeof(uint64_t);
    new (at) Run{static_cast<uint32_t>(cell), 1, 0};
    new (at + sizeof(Run)) uint64_t(hashes[first]);
  }

  /// Empties the other.
  void take_over(Inbox& other) {
    std::memcpy(room(other.used_), other.bytes_.data(), other.used_);
    used_ += other.used_;
    cells_ = std::max(cells_, other.cells_);
    other.clear();
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const char *at = bytes_.data(), *end = at + used_; at != end;) {
      __builtin_prefetch(at + std::min(kAhead, end - at));
      const Run& run = *reinterpret_cast<const Run*>(at);
      visit(run);
      // As a branch, so that the next run's place does not wait for this one to be loaded.
      if (run.values == 1) [[likely]] {
        at += sizeof(Run) + sizeof(uint64_t);
      } else {
        at += sizeof(Run) + run.hashes().size_bytes();
      }
    }
  }

  size_t bytes() const { return used_; }
  size_t capacity() const { return bytes_.size(); }
  /// One more than the largest number of a cell.
  size_t cells() const { return cells_; }
  void clear() { used_ = cells_ = 0; }

 private:
  static constexpr ptrdiff_t kAhead = 2048;

  char* room(size_t bytes) {
    if (used_ + bytes > bytes_.size()) bytes_.grow_to(bytes_.next_size(used_ + bytes));
    return bytes_.data() + used_;
  }

  void post_several(size_t cell, const KeyBatch& values, const uint64_t* hashes, size_t first,
                    size_t size) {
    for (const size_t end = first + size; first < end; first += size) {
      size = std::min<size_t>(end - first, UINT16_MAX);
      char* at = room(sizeof(Run) + sizeof(uint64_t) * size);
      auto* out = reinterpret_cast<uint64_t*>(at + sizeof(Run));
      size_t present = 0;
      for (size_t i = first; i < first + size; ++i) {
        out[present] = hashes[i];
        present += values.is_missing(i) ? 0 : 1;
      }
      new (at) Run{static_cast<uint32_t>(cell), static_cast<uint16_t>(present),
                   static_cast<uint16_t>(size - present)};
      used_ += sizeof(Run) + sizeof(uint64_t) * present;
    }
  }

  detail::GrowingBytes bytes_;
  size_t used_ = 0;
  size_t cells_ = 0;
};

}  // namespace nuniq
