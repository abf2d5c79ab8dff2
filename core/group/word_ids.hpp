#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "simd/batch.hpp"

namespace nuniq {

/// Numbers words in the order that they first come.
class WordIds {
 public:
  /// Writes the id of each word. A new one gets `count`, which then grows. Where `missing` is given
  /// and not 0, the word is left out.
  void read(std::span<const uint64_t> words, const uint8_t* missing, uint32_t& count,
            uint32_t* out);

  size_t memory_bytes() const { return slots_.size() * sizeof(Slot); }

 private:
  struct Slot {
    uint64_t word = 0;
    uint32_t id = simd::kMissing;  // For an empty slot.
  };

  [[gnu::noinline]] uint32_t find_or_add(uint64_t word, uint32_t& count);
  Slot& slot_of(uint64_t word);
  void rebuild(int bits);

  std::vector<Slot> slots_;
  int bits_ = 0;
  size_t size_ = 0;
  size_t moves_ = 0;  // Since the last rebuild.
  uint64_t multiplier_ = 0;
};

}  // namespace nuniq
