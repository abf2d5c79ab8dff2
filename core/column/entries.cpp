#include "core/column/entries.hpp"

#include "simd/bits.hpp"

namespace nuniq {

Column UsedEntries::read(const Column& column) {
  if (std::exchange(id_, column.dictionary_id) != id_) {
    known_ = 0;
    is_prefix_ = true;
  }
  slot_count_ = column.entries->size + 1;
  indices_ = {read_indices(column, scratch_), column.size};
  if (is_prefix_ && extend_prefix())
    return column.entries->part(known_ - fresh_count_, fresh_count_);
  if (std::exchange(is_prefix_, false)) {
    seen_.assign(slot_count_, 0);
    std::fill_n(seen_.begin() + 1, known_, 1);
  }
  seen_.resize(slot_count_);
  if (known_ < slot_count_ - (is_dense(column) && seen_[0] == 0 ? 1 : 0)) {
    list_fresh();
  } else {
    fresh_count_ = 0;
  }
  known_ += fresh_count_;
  return select(*column.entries, {room_for(fresh_, 0), fresh_count_}, scratch_);
}

// Most writers add an entry when a row first needs it. The new entries of each batch then lie side
// by side, and follow the known ones.
bool UsedEntries::extend_prefix() {
  const uint32_t greatest = simd::greatest_of(indices_, 0);
  if (greatest == kMissing) return false;
  const size_t end = indices_.empty() ? 0 : size_t{greatest} + 1;
  fresh_count_ = end - std::min(end, known_);
  if (fresh_count_ > 0 && !simd::rises_by_ones(indices_, static_cast<uint32_t>(known_)))
    return false;
  known_ += fresh_count_;
  return true;
}

void UsedEntries::list_fresh() {
  uint8_t* seen = seen_.data();
  uint32_t* fresh = room_for(fresh_, indices_.size());
  size_t count = 0;
  // While entries keep coming, a branch would be a coin toss.
  if (fresh_count_ > indices_.size() / 32) {
    for (const uint32_t index : indices_) {
      fresh[count] = index;
      count += 1 - std::exchange(seen[slot_of(index)], 1);
    }
  } else {
    for (const uint32_t index : indices_) {
      if (seen[slot_of(index)] != 0) [[likely]]
        continue;
      seen[slot_of(index)] = 1;
      fresh[count++] = index;
    }
  }
  fresh_count_ = count;
}

}  // namespace nuniq
