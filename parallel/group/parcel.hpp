#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include <nuniq/key_batch.hpp>

namespace nuniq {

/// One thread's records for the cells of one partition.
class Parcel {
 public:
  /// Neighbouring records with one label. It takes a word, and the hashes of their values follow.
  struct Run {
    uint32_t cell;
    uint16_t values;
    uint16_t missing;
  };

  /// Posts `size` of the values from position `first`. `hashes` has an entry for each value.
  void post(size_t cell, const KeyBatch& values, const uint64_t* hashes, size_t first,
            size_t size) {
    cells_ = std::max(cells_, cell + 1);
    if (size != 1 || values.is_missing(first))
      return post_several(cell, values, hashes, first, size);
    uint64_t* at = room(2);
    used_ += 2;
    at[0] = std::bit_cast<uint64_t>(Run{static_cast<uint32_t>(cell), 1, 0});
    at[1] = hashes[first];
  }

  std::span<const uint64_t> words() const { return {words_.data(), used_}; }
  size_t memory_bytes() const { return words_.size() * sizeof(uint64_t); }
  /// One more than the largest number of a cell.
  size_t cells() const { return cells_; }
  void clear() { used_ = cells_ = 0; }

 private:
  uint64_t* room(size_t words) {
    if (used_ + words > words_.size()) [[unlikely]]
      words_.resize(2 * used_ + words);
    return words_.data() + used_;
  }

  void post_several(size_t cell, const KeyBatch& values, const uint64_t* hashes, size_t first,
                    size_t size) {
    for (const size_t end = first + size; first < end; first += size) {
      size = std::min<size_t>(end - first, UINT16_MAX);
      uint64_t* at = room(1 + size);
      size_t present = 0;
      for (size_t i = first; i < first + size; ++i) {
        at[1 + present] = hashes[i];
        present += values.is_missing(i) ? 0 : 1;
      }
      at[0] =
          std::bit_cast<uint64_t>(Run{static_cast<uint32_t>(cell), static_cast<uint16_t>(present),
                                      static_cast<uint16_t>(size - present)});
      used_ += 1 + present;
    }
  }

  std::vector<uint64_t> words_;
  size_t used_ = 0;
  size_t cells_ = 0;
};

}  // namespace nuniq
