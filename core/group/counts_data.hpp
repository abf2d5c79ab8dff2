#pragma once

#include <nuniq/counts.hpp>

#include "core/group/spilled_groups.hpp"
#include "core/time/calendar.hpp"

namespace nuniq::detail {

/// What a `Counts` is made of.
struct CountsData {
  CountsData(Shape given, const SketchSpec& spec, bool exact_when_small,
             std::shared_ptr<MemoryBudget> memory);

  static std::unique_ptr<CountsData> of_sketch(AnySketch sketch,
                                               std::shared_ptr<MemoryBudget> budget);
  static Counts wrap(std::unique_ptr<CountsData> data) { return Counts(std::move(data)); }

  bool is_grouped() const { return !shape.by.empty() || calendar.has_value(); }

  /// Throws `UsageError` unless keys can be added. Groups take only XXH3 hashes or exact keys.
  void check_takes_keys() const;

  /// Brings all states down to a size that is no larger than theirs.
  void fold_to(const SketchSpec& spec, bool exact, size_t limit = SIZE_MAX);

  std::shared_ptr<GroupTable> make_table(bool holds_counts = false) const;

  /// The groups of each column, which have been settled. The tables then hold only their counts.
  void set_spilled(std::vector<std::shared_ptr<SpilledGroups>> columns);
  bool is_spilled() const { return !spilled.empty(); }
  /// For counts that are spilled: the same, with all their keys in memory.
  std::unique_ptr<CountsData> with_keys() const;
  /// For counts that are spilled: those from which to make windows of so many periods. If they are
  /// spilled too, each period has the keys of its whole window already.
  std::shared_ptr<const CountsData> for_windows(int64_t periods) const;

  /// A state of another shape with the same columns, in which each state has joined the one that
  /// `relabel(label, new_label)` names. The states are copies.
  std::unique_ptr<CountsData> relabelled(
      Shape to, const std::function<void(std::string_view, std::string&)>& relabel) const;

  Shape shape;
  std::optional<Calendar> calendar;
  StateRules rules;
  std::shared_ptr<MemoryBudget> budget;
  std::vector<std::shared_ptr<GroupTable>> tables;      // One for each column.
  std::vector<std::shared_ptr<SpilledGroups>> spilled;  // One for each column, or none.
  bool knows_records = true;
  Remarks remarks;

 private:
  /// The last result of `for_windows`, since results are checked before they are made.
  struct LastWindows {
    std::mutex mutex;
    int64_t periods = 0;
    std::shared_ptr<const CountsData> data;
  };

  std::unique_ptr<CountsData> spilled_windows(int64_t periods) const;

  std::shared_ptr<LastWindows> last_windows_;
};

}  // namespace nuniq::detail
