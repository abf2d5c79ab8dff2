#pragma once

#include <algorithm>
#include <bit>
#include <span>
#include <vector>

#include "parallel/group/parcel.hpp"

namespace nuniq {

/// Records that wait for the cells of one partition. Among many groups every cell is a cache miss,
/// so it pays to gather records until there are several for each.
class Inbox {
 public:
  /// Empties the parcel.
  void receive(Parcel& parcel) {
    const std::span<const uint64_t> words = parcel.words();
    if (blocks_.empty() || words.size() > blocks_.back().capacity() - blocks_.back().size())
      blocks_.emplace_back().reserve(std::max(words.size(), std::min(words_, kBlockWords)));
    blocks_.back().insert(blocks_.back().end(), words.begin(), words.end());
    words_ += words.size();
    cells_ = std::max(cells_, parcel.cells());
    parcel.clear();
  }

  /// Calls `visit(run, its hashes)`.
  template <class Visit>
  void for_each(const Visit& visit) const {
    constexpr ptrdiff_t kAhead = 256;
    for (const std::vector<uint64_t>& block : blocks_) {
      for (const uint64_t *at = block.data(), *end = at + block.size(); at != end;) {
        __builtin_prefetch(at + std::min(kAhead, end - at));
        const auto run = std::bit_cast<Parcel::Run>(*at++);
        visit(run, at);
        // As a branch, so that the next run's place does not wait for this one to be loaded.
        if (run.values == 1) [[likely]] {
          ++at;
        } else {
          at += run.values;
        }
      }
    }
  }

  size_t bytes() const { return words_ * sizeof(uint64_t); }
  /// One more than the largest number of a cell.
  size_t cells() const { return cells_; }

 private:
  /// Blocks never move, and are small enough for the allocator to reuse them for the cells' lists.
  static constexpr size_t kBlockWords = 4096;

  std::vector<std::vector<uint64_t>> blocks_;
  size_t words_ = 0;
  size_t cells_ = 0;
};

}  // namespace nuniq
