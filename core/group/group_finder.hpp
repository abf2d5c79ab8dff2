#pragma once

#include "core/column/entries.hpp"
#include "core/group/entry_combinations.hpp"
#include "core/group/group_table.hpp"
#include "core/group/word_ids.hpp"

namespace nuniq {

/// From the group columns and periods of a batch to the id of each row's state in one table. It
/// belongs to one thread.
class GroupFinder {
 public:
  explicit GroupFinder(GroupTable& table) : table_(table) {}

  /// The ids last until the next call.
  const GroupId* find(std::span<const Column> groups, std::span<const int64_t> periods,
                      size_t rows);

  /// The memory of the numbers, times and combinations whose labels are remembered.
  size_t cache_bytes() const;
  /// Frees that memory. From now on, a label is spelled for each row.
  void stop_caching();

 private:
  struct Member {
    WordIds words;
    TextBuffer spelled;  // The text of each of those words.
    TextBuffer text;
    std::vector<uint32_t> indices;
  };

  Slices text_of(const Column& column, Member& member) const;
  void find_text(std::span<const int64_t> periods, size_t rows, GroupId* out);
  size_t end_of_run(std::span<const int64_t> periods, size_t row, size_t rows) const;

  GroupTable& table_;
  bool caches_ = true;
  std::vector<Member> members_;
  std::vector<Slices> texts_;
  EntryCombinations combinations_;
  UsedEntries entries_;
  std::vector<GroupId> entry_ids_;
  std::vector<GroupId> ids_;
};

}  // namespace nuniq
