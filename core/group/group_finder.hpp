#pragma once

#include "core/group/label_reader.hpp"
#include "core/group/value_ids.hpp"

namespace nuniq {

/// Numbers the groups that one thread meets, from 0, so that their rows can be gathered. A label is
/// made only for a group's first row. Rows with one id have one label, but a label may have several
/// ids.
class GroupFinder {
 public:
  /// The rows of a batch and the ids so far must together be fewer.
  static constexpr size_t kMostIds = size_t{1} << 21;

  /// As for `ValueIds`.
  explicit GroupFinder(bool compares_text) : compares_text_(compares_text) {}

  /// The ids last until the next call.
  const uint32_t* find(std::span<const Column> groups, std::span<const int64_t> periods,
                       size_t rows);

  size_t size() const { return labels_.size(); }
  Label label(uint32_t id) const {
    const StoredLabel& stored = labels_[id];
    return {stored.word, std::string_view(text_).substr(stored.start, stored.size)};
  }
  bool has_text() const { return !text_.empty(); }
  size_t memory_bytes() const;

 private:
  struct StoredLabel {
    uint64_t word;
    size_t start;
    size_t size;
  };

  /// Numbers the ids of up to three columns together.
  struct Combinations {
    WordIds ids;
    uint32_t size = 0;
  };

  uint32_t number_rows(std::span<const Column> columns, size_t rows);
  void add_labels(std::span<const Column> groups, std::span<const int64_t> periods, size_t rows,
                  size_t count);

  bool compares_text_;
  std::vector<ValueIds> members_;
  std::vector<Combinations> combinations_;
  std::vector<StoredLabel> labels_;
  std::string text_;

  std::vector<Column> columns_;
  std::vector<uint32_t> ids_;
  std::vector<uint64_t> packed_;
};

}  // namespace nuniq
