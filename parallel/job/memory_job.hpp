#pragma once

#include "parallel/job/job_report.hpp"
#include "parallel/job/pipeline.hpp"

namespace nuniq {

/// Executes the queries on columns of one length, and returns what there is to say about them.
/// `check` is called on this thread between rounds. The rows before an error remain in the local
/// states of the aggregates.
JobReport execute_in_memory(std::span<const ChunkedColumn* const> columns, Executor& executor,
                            const std::function<void()>& check = {});

}  // namespace nuniq
