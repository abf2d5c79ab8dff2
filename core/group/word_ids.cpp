#include "core/group/word_ids.hpp"

#include <utility>

#include <nuniq/detail/flat_set.hpp>

namespace nuniq {

WordIds::Slot& WordIds::slot_of(uint64_t word) {
  size_t at = word * multiplier_ >> (64 - bits_);
  while (slots_[at].id != simd::kMissing && slots_[at].word != word)
    at = (at + 1) & (slots_.size() - 1);
  return slots_[at];
}

void WordIds::rebuild(int bits) {
  bits_ = bits;
  moves_ = 0;
  multiplier_ = detail::fresh_multiplier();
  for (const Slot& old : std::exchange(slots_, std::vector<Slot>(size_t{1} << bits))) {
    if (old.id != simd::kMissing) slot_of(old.word) = old;
  }
}

// A word that is not in its home slot costs a mispredicted branch. So the one that is asked for is
// moved there, and a small table in which that goes on is made larger.
uint32_t WordIds::find_or_add(uint64_t word, uint32_t& count) {
  constexpr size_t kSmallTable = size_t{1} << 13;
  Slot& slot = slot_of(word);
  Slot& home = slots_[word * multiplier_ >> (64 - bits_)];
  const bool is_new = slot.id == simd::kMissing;
  if (is_new) slot = {word, count++};
  const uint32_t id = slot.id;
  size_ += is_new ? 1 : 0;
  std::swap(slot, home);
  const bool is_restless = !is_new && slots_.size() < kSmallTable && ++moves_ > slots_.size();
  if (is_restless || 4 * size_ > slots_.size()) rebuild(bits_ + 1);
  return id;
}

void WordIds::read(std::span<const uint64_t> words, const uint8_t* missing, uint32_t& count,
                   uint32_t* out) {
  if (slots_.empty()) rebuild(4);
  const auto read_present = [&](const auto& is_missing) {
    for (size_t i = 0; i < words.size(); ++i) {
      const Slot* slots = slots_.data();
      const uint64_t multiplier = multiplier_;
      const int shift = 64 - bits_;
      for (; i < words.size(); ++i) {
        const Slot home = slots[words[i] * multiplier >> shift];
        out[i] = home.id;
        if ((home.word != words[i] || home.id == simd::kMissing) && !is_missing(i)) [[unlikely]]
          break;
      }
      if (i < words.size()) out[i] = find_or_add(words[i], count);
    }
  };
  if (missing == nullptr) {
    read_present([](size_t /*i*/) { return false; });
  } else {
    read_present([missing](size_t i) { return missing[i] != 0; });
  }
}

}  // namespace nuniq
