#pragma once

#include <cstring>
#include <span>

#include <nuniq/detail/aligned.hpp>
#include <nuniq/detail/key_table.hpp>

namespace nuniq {

/// Records on their way to one partition. Among many groups every lookup misses the cache, so it
/// pays to gather a partition's records and then take them all while its tables stay in cache.
class Inbox {
 public:
  /// Neighbouring records with one label. In the inbox, the label and the values' hashes follow it.
  struct Run {
    uint64_t label_hash;
    uint32_t label_size;
    uint32_t values : 16;
    uint32_t missing : 16;

    detail::HashedKey label() const {
      return {{reinterpret_cast<const char*>(this + 1), label_size}, label_hash};
    }
    std::span<const uint64_t> hashes() const {
      return {reinterpret_cast<const uint64_t*>(this + 1) + (label_size + 7) / 8, values};
    }
  };

  static constexpr size_t kLongestRun = UINT16_MAX;

  /// `write(out)` writes the hashes of those of the `size` records that have a value, and returns
  /// how many.
  template <class Write>
  void post(const detail::HashedKey& label, size_t size, const Write& write) {
    const size_t head = sizeof(Run) + (label.key.size() + 7) / 8 * 8;
    const size_t most = used_ + head + 8 * size + kAhead;
    if (most > bytes_.size()) bytes_.grow_to(bytes_.next_size(most));
    char* at = bytes_.data() + used_;
    __builtin_prefetch(at + kAhead, 1);
    __builtin_prefetch(at + kAhead - 64, 1);
    std::memcpy(at + sizeof(Run), label.key.data(), label.key.size());
    const size_t values = write(reinterpret_cast<uint64_t*>(at + head));
    new (at) Run{label.hash, static_cast<uint32_t>(label.key.size()), static_cast<uint16_t>(values),
                 static_cast<uint16_t>(size - values)};
    used_ += head + 8 * values;
  }

  template <class Visit>
  void for_each(const Visit& visit) const {
    for (const char* at = bytes_.data(); at != bytes_.data() + used_;) {
      __builtin_prefetch(at + kAhead);
      const Run& run = *reinterpret_cast<const Run*>(at);
      visit(run);
      at = reinterpret_cast<const char*>(run.hashes().data() + run.values);
    }
  }

  size_t bytes() const { return used_; }
  void clear() { used_ = 0; }

 private:
  static constexpr size_t kAhead = 1024;

  detail::GrowingBytes bytes_;
  size_t used_ = 0;
};

}  // namespace nuniq
