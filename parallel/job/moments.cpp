#include <nuniq/count.hpp>

#include "core/base/refusal.hpp"
#include "parallel/aggregate/moment_sketches.hpp"
#include "parallel/job/file_job.hpp"
#include "parallel/job/memory_job.hpp"

namespace nuniq {

Moments moments_of_files(const std::vector<std::filesystem::path>& paths,
                         const MomentOptions& options) {
  const MomentPlan plan(options);
  Question question(options.input);
  Query& query = question.queries[0];
  Workers workers(options.run.threads);
  std::unique_ptr<MomentsAggregate> aggregate;
  FileJob job(paths, question, options.run, workers);
  job.execute([&](const ColumnLabels& labels) {
    aggregate = query.groups.empty() && !query.period
                    ? make_total_moments(plan, labels, workers)
                    : make_grouped_moments(plan, labels, workers, *query.date_order);
    query.aggregate = aggregate.get();
  });
  job.finalize();
  Moments moments = aggregate->take_result();
  const Remarks own = std::exchange(moments.remarks, job.remarks());
  for (const Diagnostic& each : own.diagnostics) moments.remarks.add(each);
  return moments;
}

struct MomentCounter::Data {
  explicit Data(const MomentOptions& options)
      : workers(options.run.threads),
        aggregate(make_total_moments(MomentPlan(options), {std::nullopt}, workers)),
        query{.keys = {Expression::of_column(0)}, .aggregate = aggregate.get()},
        executor({&query, 1}, OnMalformed::stop, workers) {}

  std::mutex mutex;
  Workers workers;
  std::unique_ptr<MomentsAggregate> aggregate;
  Query query;
  Executor executor;
};

MomentCounter::MomentCounter(const MomentOptions& options) {
  refuse_if(!options.input.by.empty() || options.input.time,
            "moments of values in memory have no groups or periods (`by`, `time`)");
  data_ = std::make_shared<Data>(options);
}

void MomentCounter::add(const ChunkedColumn& values) {
  const std::lock_guard lock(data_->mutex);
  const ChunkedColumn* column = &values;
  execute_in_memory({&column, 1}, data_->executor);
}

Moments MomentCounter::results() const {
  const std::lock_guard lock(data_->mutex);
  data_->executor.finalize();
  return data_->aggregate->take_result();
}

}  // namespace nuniq
