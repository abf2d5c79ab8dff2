#include "parallel/group/label_table.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include <nuniq/detail/flat_set.hpp>
#include <nuniq/error.hpp>

namespace nuniq {

void hash_labels(const KeyBatch& labels, LabelHash* out) {
  constexpr size_t kStep = 512;
  static const std::array kSeeds{detail::fresh_multiplier(), detail::fresh_multiplier()};
  std::array<uint64_t, kStep> firsts;
  std::array<uint64_t, kStep> seconds;
  for (size_t done = 0; done < labels.size(); done += kStep) {
    const KeyBatch part = labels.part(done, kStep);
    part.hash_in_place(kSeeds[0], firsts.data());
    part.hash_in_place(kSeeds[1], seconds.data());
    for (size_t i = 0; i < part.size(); ++i) out[done + i] = {firsts[i], seconds[i]};
  }
}

size_t LabelTable::add(LabelHash hash, std::string_view label) {
  const size_t number = starts_.size() - 1;
  if (number == kEmpty) throw LimitError("there are too many groups");
  if (2 * (number + 1) > slots_.size()) {
    // The share covers the starts too.
    share_.resize(share_.bytes() + slots_.size() * (sizeof(Slot) + sizeof(size_t)));
    const auto old = std::exchange(slots_, detail::AlignedVector<Slot>(2 * slots_.size()));
    mask_ = slots_.size() - 1;
    for (const Slot& slot : old) {
      if (slot.number != kEmpty) place(slot);
    }
  }
  const size_t end = starts_.back() + label.size();
  if (end > text_.size()) {
    const size_t capacity = text_.next_size(end);
    share_.resize(share_.bytes() - text_.size() + capacity);
    text_.grow_to(capacity);
  }
  std::ranges::copy(label, text_.data() + starts_.back());
  starts_.push_back(end);
  place({hash.first, static_cast<uint32_t>(hash.second), static_cast<uint32_t>(number)});
  return number;
}

void LabelTable::place(Slot slot) {
  size_t at = slot.first & mask_;
  while (slots_[at].number != kEmpty) at = (at + 1) & mask_;
  slots_[at] = slot;
}

}  // namespace nuniq
