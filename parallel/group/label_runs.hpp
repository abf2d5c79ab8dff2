#pragma once

#include <algorithm>
#include <array>
#include <cstring>
#include <utility>

#include <nuniq/detail/aligned.hpp>
#include <nuniq/key_batch.hpp>

#include "core/records/column.hpp"

namespace nuniq {

/// The labels of a batch's values. Neighbours with one label form a run, which is looked up once.
class LabelRuns {
 public:
  struct Span {
    uint32_t first;
    uint32_t size;
  };

  void clear() { used_ = count_ = 0; }

  /// Begins a run of `size` values. Its label is what is appended next.
  void begin(size_t first, size_t size) {
    starts_[count_] = static_cast<uint32_t>(used_);
    spans_[count_++] = {static_cast<uint32_t>(first), static_cast<uint32_t>(size)};
  }

  void append(const char* bytes, size_t size) {
    if (size > text_.size() - used_) text_.grow_to(text_.next_size(used_ + size));
    std::copy_n(bytes, size, text_.data() + std::exchange(used_, used_ + size));
  }

  void push_back(char byte) { append(&byte, 1); }

  /// What `begin` and `label::append` would do for the rows of a single group from `row` on, at
  /// half the cost. It stops when full, or at a row that is missing, long, or like the next.
  /// Returns that row.
  size_t add_plain_rows(const records::Column& group, size_t row) {
    constexpr size_t kLongest = 126;  // Its length takes one byte.
    const size_t end = std::min(group.size - 1, row + kMost - count_);
    if (const size_t most = used_ + kMost * (1 + kLongest); most > text_.size())
      text_.grow_to(text_.next_size(most));
    const char* from = group.text;
    const uint32_t* starts = group.starts.data();
    const uint32_t* lengths = group.lengths.data();
    char* text = text_.data();
    size_t used = used_;
    size_t count = count_;
    for (; row < end && lengths[row] <= kLongest; ++row) {
      const std::string_view value(from + starts[row], lengths[row]);
      if (value == std::string_view(from + starts[row + 1], lengths[row + 1])) break;
      starts_[count] = static_cast<uint32_t>(used);
      spans_[count++] = {static_cast<uint32_t>(row), 1};
      text[used] = static_cast<char>(value.size() + 1);
      copy_short(value, text + used + 1);
      used += 1 + value.size();
    }
    used_ = used;
    count_ = count;
    return row;
  }

  /// No run may begin until these have been handed to a table.
  bool is_full() const { return count_ == kMost || used_ > (size_t{1} << 20); }

  KeyBatch labels() {
    starts_[count_] = static_cast<uint32_t>(used_);
    for (size_t run = 0, count = count_; run < count; ++run)
      lengths_[run] = starts_[run + 1] - starts_[run];
    return {text_.data(), starts_.data(), {lengths_.data(), count_}};
  }

  Span span(size_t run) const { return spans_[run]; }

  static constexpr size_t kMost = 256;

 private:
  /// Up to 128 bytes in overlapping pieces, where a call would branch on the size.
  static void copy_short(std::string_view text, char* out) {
    if (text.size() < 16) return void(text.copy(out, text.size()));
    for (size_t piece = 0; piece < 128; piece += 16) {
      const size_t at = std::min(piece, text.size() - 16);
      std::memcpy(out + at, text.data() + at, 16);
    }
  }

  detail::GrowingBytes text_;
  std::array<uint32_t, kMost + 1> starts_{};
  std::array<uint32_t, kMost> lengths_{};
  std::array<Span, kMost> spans_{};
  size_t used_ = 0;
  size_t count_ = 0;
};

}  // namespace nuniq
