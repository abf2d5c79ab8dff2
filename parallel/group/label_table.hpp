#pragma once

#include <vector>

#include <nuniq/detail/aligned.hpp>
#include <nuniq/detail/key_store.hpp>

namespace nuniq {

/// Two hashes of a label, with seeds that no input can know.
struct LabelHash {
  uint64_t first;
  uint64_t second;

  size_t partition() const { return detail::PartitionedKeys::partition_of(first); }
};

void hash_labels(const KeyBatch& labels, LabelHash* out);

/// Numbers labels from 0, in the order that they come.
///
/// Reading a label's text back would take two more cache misses for each record. So unless
/// `compares_text`, labels are told apart by 96 bits of their hashes: among a billion, two agree
/// with a chance under 10^-11.
class LabelTable {
 public:
  LabelTable(std::shared_ptr<detail::MemoryBudget> budget, bool compares_text)
      : share_(std::move(budget)), compares_text_(compares_text) {}

  void prefetch(LabelHash hash) const { __builtin_prefetch(slots_.data() + (hash.first & mask_)); }

  /// `text()` gives the label, and is called only if that is needed.
  template <class Text>
  size_t number_of(LabelHash hash, const Text& text) {
    for (size_t at = hash.first & mask_; slots_[at].number != kEmpty; at = (at + 1) & mask_) {
      const Slot& slot = slots_[at];
      if (slot.first == hash.first && slot.second == static_cast<uint32_t>(hash.second) &&
          (!compares_text_ || (*this)[slot.number] == text()))
        return slot.number;
    }
    return add(hash, text());
  }

  std::string_view operator[](size_t number) const {
    return {text_.data() + starts_[number], starts_[number + 1] - starts_[number]};
  }

 private:
  static constexpr uint32_t kEmpty = UINT32_MAX;

  struct Slot {
    uint64_t first = 0;
    uint32_t second = 0;
    uint32_t number = kEmpty;
  };

  size_t add(LabelHash hash, std::string_view label);
  void place(Slot slot);

  detail::AlignedVector<Slot> slots_ = detail::AlignedVector<Slot>(1);
  size_t mask_ = 0;
  detail::GrowingBytes text_;
  std::vector<size_t> starts_ = {0};
  detail::MemoryShare share_;
  bool compares_text_;
};

}  // namespace nuniq
