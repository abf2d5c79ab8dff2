#pragma once

#include <functional>

#include "core/column/values.hpp"

namespace nuniq {

/// Remembers an id for each number or time, so that a label is spelled and looked up only once. It
/// begins anew when it has grown large.
class WordIds {
 public:
  /// Writes the id of each row of a column.
  using Find = std::function<void(const Column&, uint32_t*)>;

  static bool suits(const Column& flat) {
    return (is_number(flat.type) || is_time(flat.type)) && flat.width <= 8;
  }

  /// Writes the id of each row. `find` is given the rows that are new.
  void read(const Column& flat, uint32_t* out, const Find& find);

  size_t memory_bytes() const { return slots_.size() * sizeof(Slot); }

 private:
  struct Slot {
    uint64_t word = 0;
    uint32_t id = kMissing;  // For an empty slot.
  };

  [[gnu::noinline]] Slot& slot_of(uint64_t word);
  void insert(uint64_t word, uint32_t id);
  void rebuild(int bits);

  std::vector<Slot> slots_;
  int bits_ = 0;
  size_t size_ = 0;
  /// Until two words collide, a word's slot is its low bits, which keeps neighbours together.
  bool has_collided_ = false;
  uint64_t multiplier_ = 0;
  Column form_;  // Of the words: their type and unit.
  uint32_t missing_id_ = kMissing;
  std::vector<uint64_t> words_;
  std::vector<uint32_t> unknown_;
  std::vector<uint32_t> scratch_;
  std::vector<uint32_t> found_;
};

}  // namespace nuniq
