#include "parallel/group/outbox.hpp"

namespace nuniq {

void Outbox::make_room() {
  spans_.resize(2 * labels_ + 16);
  starts_.resize(spans_.size() + 1);
}

void Outbox::seal(const KeyBatch& values, const uint64_t* hashes) {
  constexpr size_t kStep = 512;
  std::array<uint32_t, kStep> lengths;
  std::array<LabelHash, kStep> label_hashes;
  starts_[labels_] = static_cast<uint32_t>(used_);
  for (size_t first = std::exchange(sealed_, labels_); first < labels_; first += kStep) {
    const size_t count = std::min(kStep, labels_ - first);
    const uint32_t* starts = &starts_[first];
    for (size_t i = 0; i < count; ++i) lengths[i] = starts[i + 1] - starts[i];
    hash_labels(KeyBatch(text_.data(), starts, {lengths.data(), count}), label_hashes.data());
    for (size_t i = 0; i < count; ++i) {
      const Span span = spans_[first + i];
      const auto label = static_cast<uint32_t>(first + i);
      if (span.size == 1 && !values.is_missing(span.first)) {
        runs_[label_hashes[i].partition()].emplace_back(label_hashes[i], hashes[span.first], label,
                                                        1, 0);
      } else {
        file(label_hashes[i], label, span, values, hashes);
      }
    }
  }
}

/// For a run that is anything but one value.
void Outbox::file(LabelHash label_hash, uint32_t label, Span span, const KeyBatch& values,
                  const uint64_t* hashes) {
  for (size_t first = span.first, end = first + span.size; first < end; first += UINT16_MAX) {
    const size_t size = std::min<size_t>(end - first, UINT16_MAX);
    const size_t place = hashes_.size();
    hashes_.resize(place + size);
    uint64_t* out = &hashes_[place];
    size_t present = 0;
    for (size_t i = first; i < first + size; ++i) {
      out[present] = hashes[i];
      present += values.is_missing(i) ? 0 : 1;
    }
    runs_[label_hash.partition()].emplace_back(label_hash, present == 1 ? out[0] : place, label,
                                               present, size - present);
  }
}

uint64_t Outbox::partitions() const {
  uint64_t bits = 0;
  for (size_t i = 0; i < runs_.size(); ++i) bits |= uint64_t{!runs_[i].empty()} << i;
  return bits;
}

void Outbox::clear() {
  for (std::vector<Run>& runs : runs_) runs.clear();
  hashes_.clear();
  used_ = labels_ = sealed_ = 0;
}

}  // namespace nuniq
