#include "core/group/value_ids.hpp"

#include "core/column/spelling.hpp"
#include "core/group/run.hpp"
#include "simd/bits.hpp"

namespace nuniq {

// The owner bounds its memory.
ValueIds::ValueIds(bool compares_text) {
  if (compares_text) texts_.emplace(std::make_shared<detail::MemoryBudget>(SIZE_MAX), false);
}

void ValueIds::read(const Column& column, uint32_t* out) {
  if (column.layout == Column::Layout::constant && is_dense(column)) {
    read_flat(column.entries->part(0, 1), out);
    std::fill_n(out, column.size, out[0]);
  } else if (UsedEntries::suits(column)) {
    read_flat(entries_.read(column), out);
    entries_.keep(entry_ids_, [out](size_t i) { return out[i]; });
    entries_.look_up(entry_ids_, out);
  } else {
    read_flat(flatten(column, indices_), out);
  }
}

const uint64_t* ValueIds::words_of_text(const Slices& text) {
  uint64_t* words = room_for(words_, text.size);
  text.keys(KeyTraits::text).hash_in_place(Label::seed(), words);
  if (!texts_) return words;
  keys_.resize(text.size);
  for (size_t i = 0; i < text.size; ++i)
    keys_[i] = text.is_missing(i) ? detail::HashedKey{"", 0} : detail::HashedKey{text[i], words[i]};
  texts_->insert(keys_, words);
  return words;
}

void ValueIds::read_flat(const Column& flat, uint32_t* out) {
  const size_t size = flat.size;
  if (size == 0) return;
  const bool has_words = flat.layout == Column::Layout::fixed && flat.width <= 8 &&
                         flat.type != Column::Type::text && flat.type != Column::Type::uuid;
  Column form;
  if (has_words)
    form = {.type = flat.type, .ticks_per_second = flat.ticks_per_second, .scale = flat.scale};
  if (std::exchange(form_, form) != form) ids_ = {};

  const uint64_t* words = nullptr;
  uint8_t* missing = nullptr;
  if (has_words) {
    words = read_words(flat, words_);
    if (may_have_gaps(flat)) {
      missing = room_for(missing_, size);
      for (size_t i = 0, at = 0; i < size; ++i) missing[i] = find_position(flat, i, at) ? 0 : 1;
    }
  } else {
    const Slices text = spell(flat, text_);
    words = words_of_text(text);
    if (simd::greatest_of({text.lengths, size}, 0) == kMissing) {
      missing = room_for(missing_, size);
      for (size_t i = 0; i < size; ++i) missing[i] = text.is_missing(i) ? 1 : 0;
    }
  }
  ids_.read({words, size}, missing, size_, out);
  if (missing == nullptr) return;
  if (missing_id_ == kMissing && std::find(missing, missing + size, 1) != missing + size)
    missing_id_ = size_++;
  const uint32_t missing_id = missing_id_;
  for (size_t i = 0; i < size; ++i) out[i] = missing[i] != 0 ? missing_id : out[i];
}

}  // namespace nuniq
