#pragma once

#include <algorithm>
#include <span>
#include <utility>

#include <nuniq/detail/aligned.hpp>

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

  /// Both numbers of values fit 16 bits.
  void post(size_t cell, std::span<const uint64_t> hashes, size_t missing) {
    const size_t end = used_ + sizeof(Run) + hashes.size_bytes();
    if (end + kAhead > bytes_.size()) bytes_.grow_to(bytes_.next_size(end + kAhead));
    char* at = bytes_.data() + std::exchange(used_, end);
    __builtin_prefetch(at + kAhead, 1);
    new (at) Run{static_cast<uint32_t>(cell), static_cast<uint16_t>(hashes.size()),
                 static_cast<uint16_t>(missing)};
    copy(hashes, reinterpret_cast<uint64_t*>(at + sizeof(Run)));
    cells_ = std::max(cells_, cell + 1);
  }

  /// Among many groups most runs have one value, which is not worth a call.
  static void copy(std::span<const uint64_t> hashes, uint64_t* out) {
    if (hashes.size() == 1) {
      *out = hashes[0];
    } else {
      std::ranges::copy(hashes, out);
    }
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const char *at = bytes_.data(), *end = at + used_; at != end;) {
      __builtin_prefetch(at + kAhead);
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
  /// One more than the largest number of a cell.
  size_t cells() const { return cells_; }
  void clear() { used_ = cells_ = 0; }

 private:
  static constexpr size_t kAhead = 512;

  detail::GrowingBytes bytes_;
  size_t used_ = 0;
  size_t cells_ = 0;
};

}  // namespace nuniq
