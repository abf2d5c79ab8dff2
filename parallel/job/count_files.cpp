#include <nuniq/count.hpp>

#include "core/base/descriptor.hpp"
#include "core/group/twins.hpp"
#include "parallel/job/count_sink.hpp"
#include "parallel/job/reader.hpp"

namespace nuniq {

namespace {

/// Each thread's buffers lie outside the limit, so a job that must keep within it has few threads.
RunOptions within_limit(const CountOptions& options, const detail::MemoryBudget& budget) {
  constexpr size_t kBytesPerThread = size_t{16} << 20;
  RunOptions run = options.run;
  if (!budget.spills()) return run;
  if (options.sketch.kind != Kind::exact)
    throw UsageError("`spill` is for `exact` counts; a sketch takes only kilobytes");
  if (!options.input.by.empty() || options.input.time)
    throw UsageError(
        "groups and periods cannot `spill`; count one group at a time with `where`, or raise "
        "`max_memory`");
  open_temporary(budget.spill_folder());
  run.threads =
      std::clamp<size_t>(budget.limit() / kBytesPerThread, 1, Workers(run.threads).count());
  return run;
}

/// With `merging`, the values are stored sketches.
Counts count_or_merge(const std::vector<std::filesystem::path>& paths, const CountOptions& options,
                      const MergeOptions* merging) {
  const ValueRules rules(options.input);
  const auto budget =
      std::make_shared<detail::MemoryBudget>(options.run.max_memory, options.run.spill);
  const RunOptions run = within_limit(options, *budget);
  Workers workers(run.threads);
  const auto make_data = [&](const ColumnLabels& labels) {
    const Shape shape{labels, options.input.by, options.input.every,
                      options.input.time ? options.input.time_zone : ""};
    return std::make_unique<detail::CountsData>(shape, options.sketch, options.exact_when_small,
                                                budget);
  };

  // Made once without columns, so that a wrong call is refused before any input is read.
  std::unique_ptr<detail::CountsData> data = make_data({});
  if (merging == nullptr) data->check_takes_keys();
  const auto cost = ColumnCost::of_count(options.sketch.kind == Kind::exact, budget->spills());
  std::optional<SketchMerger> merger;
  std::unique_ptr<CountSink> sink;
  ReadJob job{rules, run, [&](const ColumnLabels& labels) -> Sink& {
                ColumnMemory memory(budget, labels.size(), cost, workers);
                data = make_data(labels);
                if (merging != nullptr) merger.emplace(*data, false, merging->compat);
                sink = std::make_unique<CountSink>(*data, workers, merger ? &*merger : nullptr,
                                                   std::move(memory));
                return *sink;
              }};
  const auto counts_so_far = [&](const Remarks& remarks) {
    data->remarks = remarks;
    if (merger) std::ranges::copy(merger->warnings(), std::back_inserter(data->remarks.warnings));
    std::unique_ptr<detail::CountsData> flushed = sink->flush(workers);
    if (std::string twins = warning_of_twin_groups(*flushed, workers.lent()); !twins.empty())
      flushed->remarks.warnings.push_back(std::move(twins));
    return detail::CountsData::wrap(std::move(flushed));
  };
  if (options.on_watch) {
    job.on_watch = [&](const Remarks& remarks) {
      if (sink->knows_date_order()) return options.on_watch(counts_so_far(remarks));
      auto nothing = make_data({});
      nothing->remarks = remarks;
      nothing->remarks.warnings.emplace_back(
          "no result yet: the dates do not show whether the day or the month comes first; "
          "`time_format` settles it");
      options.on_watch(detail::CountsData::wrap(std::move(nothing)));
    };
  }
  return counts_so_far(read_files(paths, job));
}

}  // namespace

Counts count_files(const std::vector<std::filesystem::path>& paths, const CountOptions& options) {
  return count_or_merge(paths, options, nullptr);
}

Counts merge_files(const std::vector<std::filesystem::path>& paths, const MergeOptions& options) {
  const InputOptions& input = options.input;
  if (input.tuple || input.numbers || input.ignore_case || input.trim)
    throw UsageError(
        "a stored sketch is read as it is, without `tuple`, `numbers`, `ignore_case` or `trim`");
  const SketchSpec until_known{.kind = options.compat.value_or(Kind::hll)};
  return count_or_merge(paths, {input, until_known, false, options.run}, &options);
}

}  // namespace nuniq
