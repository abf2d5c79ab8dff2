#include "core/column/report.hpp"

namespace nuniq {

void Report::add_counts(const Report& other) {
  lines += other.lines;
  records += other.records;
  pruned += other.pruned;
  bad_records += other.bad_records;
  bad_extra_lines += other.bad_extra_lines;
  for (const Tally& tally : other.tallies) count(tally.diagnostic, tally.count);
  filtering.resize(std::max(filtering.size(), other.filtering.size()));
  for (size_t i = 0; i < other.filtering.size(); ++i) {
    filtering[i].passed += other.filtering[i].passed;
    filtering[i].failed += other.filtering[i].failed;
  }
  found.resize(std::max(found.size(), other.found.size()));
  for (size_t i = 0; i < other.found.size(); ++i) found[i] |= other.found[i];
}

}  // namespace nuniq
