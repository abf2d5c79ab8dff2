#pragma once

#include "core/group/spilled_groups.hpp"
#include "parallel/aggregate/distinct_counts.hpp"

namespace nuniq {

/// The distinct keys of each column, group and period, exactly, and within a budget that spills.
class SpilledCounts final : public CountsAggregate {
 public:
  /// The target is all the columns of empty counts.
  SpilledCounts(const Target& given, const Workers& workers);

  std::unique_ptr<Local> make_local() override;
  void combine(std::span<Local* const> locals, const ForEach& for_each) override;
  void finalize(const ForEach& for_each) override;

 private:
  class Writers;

  std::vector<std::shared_ptr<SpilledGroups>> columns_;
};

}  // namespace nuniq
