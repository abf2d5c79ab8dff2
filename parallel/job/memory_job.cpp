#include "parallel/job/memory_job.hpp"

#include "core/read/memory/memory_scan.hpp"

namespace nuniq {

JobReport execute_in_memory(std::span<const ChunkedColumn* const> columns, Executor& executor,
                            const std::function<void()>& check) {
  const std::unique_ptr<Scan> scan = make_memory_scan(columns, Workers::kRowsPerTask);
  Pipeline pipeline(*scan, executor);
  while (!pipeline.pump(Clock::now() + kRound)) {
    if (check) check();
  }
  JobReport report;
  report.add_input(0, "", {}, pipeline.report());
  return report;
}

}  // namespace nuniq
