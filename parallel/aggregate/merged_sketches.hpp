#pragma once

#include <mutex>
#include <unordered_map>

#include "parallel/aggregate/distinct_counts.hpp"

namespace nuniq {

/// The union of the stored sketches that are the keys of each column, group and period.
///
/// A key that is missing or empty only makes its label known, and one that is no sketch is
/// malformed. Sketches that cannot be merged are a `MergeError`, since threads decide which is the
/// odd one.
class MergedSketches final : public CountsAggregate {
 public:
  /// Unless `knows_kind`, the counts are empty, and take the kind of the first sketch. Without a
  /// `system`, that is found from the bytes of each sketch.
  MergedSketches(const Target& given, bool knows_kind, std::optional<Kind> system);

  std::unique_ptr<Local> make_local() override;
  void combine(std::span<Local* const> locals, const ForEach& for_each) override;

 private:
  class Loader;

  void add(const KeyRows& rows, const RejectKey& reject);
  void merge(GroupTable& table, State& state, const Sketch& sketch);

  bool knows_kind_;
  std::optional<Kind> system_;
  bool has_warned_ = false;
  std::mutex merging_;
  /// For each column, by label: the sketches since the last `combine`. They are merged here, so
  /// that one that does not fit its group is refused at once.
  std::vector<std::unordered_map<std::string, State>> unions_;
  detail::MemoryShare share_;
};

}  // namespace nuniq
