#pragma once

#include "core/column/keys.hpp"
#include "core/group/group_table.hpp"
#include "core/group/label_reader.hpp"
#include "core/table/scatter.hpp"

namespace nuniq {

/// One thread's way of adding short runs to a table. It has a page open for each partition, so that
/// a lock is taken for hundreds of runs at once.
class RunWriter {
 public:
  /// So many writers share the table's budget.
  RunWriter(GroupTable& table, size_t writers);

  void add(const Label& label, const GroupRows& rows);
  /// A run for each label, with the hashes of its rows. One that repeats the one before is dropped.
  void add(const LabelRuns& labels, KeyReader::Hashes hashes);
  /// Gives the table all that has been added.
  void flush();

  bool holds_much() const { return !runs_.rooms.empty() || !pairs_.rooms.empty(); }

 private:
  /// The open pages for one sort of record, by partition.
  struct OpenPages {
    RecordSort sort;
    std::vector<detail::PageRoom> rooms = {};
    detail::Pages pages = {};
  };

  bool has_pages(OpenPages& open, size_t more_runs);
  [[gnu::noinline]] void turn_page(OpenPages& open, size_t partition);
  void add_pairs(std::span<const uint64_t> labels, const uint64_t* hashes);
  void drop_repeats(const LabelRuns& labels, KeyReader::Hashes hashes);

  GroupTable& table_;
  size_t page_capacity_;
  size_t runs_without_pages_ = 0;
  OpenPages runs_{RecordSort::runs};
  OpenPages pairs_{RecordSort::pairs};

  struct ShortRun {
    uint32_t label;  // Its number among the batch's.
    uint32_t first_hash;
    uint32_t bytes;
    uint16_t hashes;
    uint16_t records;
  };

  std::vector<uint16_t> partitions_;
  std::vector<ShortRun> short_runs_;
  // For `drop_repeats`: the hashes that are left, and how many of them come before each row.
  std::vector<uint64_t> kept_;
  std::vector<uint32_t> kept_before_;
  std::vector<uint8_t> begins_run_;
};

}  // namespace nuniq
