#pragma once

#include <functional>
#include <memory>

#include "core/column/batch.hpp"
#include "core/column/report.hpp"
#include "core/io/stream/source.hpp"
#include "core/read/scan/schema.hpp"

namespace nuniq {

/// Splits one input into units, and turns each unit into batches. It knows the columns that are
/// wanted, and nothing of what they are for.
///
/// The pipeline runs this loop on each of its threads:
///
///     claim(unit)    under the pipeline's lock, so that units are taken in the input's order
///     read(unit)     on the same thread, side by side with the others
///
/// Every unit that is claimed is read, even after another has failed, so `read` may wait for a step
/// of an earlier unit. No thread can claim while one does, so `claim` should leave all that it can
/// to `read`.
///
/// A malformed record is no error: it goes in the unit's `Report`, and the pipeline decides what it
/// means. An exception from either call fails the job, and counts as coming after the lines that
/// are in the report by then. Reports and errors take effect in the order of the units, so the
/// error that is shown is the input's first, whatever the number of threads.
class Scan {
 public:
  /// The unit that a thread has claimed, with that thread's scratch. It may come from another scan,
  /// and is then reused or replaced.
  struct Unit {
    virtual ~Unit() = default;
  };

  /// Returns false if the rest of the unit is not wanted.
  using Consumer = std::function<bool(const Batch&)>;

  Scan() = default;
  Scan(const Scan&) = delete;
  Scan& operator=(const Scan&) = delete;
  virtual ~Scan() = default;

  /// Whether the input is too small to be worth a second thread or a pause.
  virtual bool is_small() const = 0;

  /// Comes before `claim`. Units may then be as large as still leaves some for each thread.
  virtual void expect_threads(size_t /*threads*/) {}

  /// How much of the file has been claimed, if its bytes are not taken in order.
  virtual std::optional<double> share_claimed() const { return std::nullopt; }

  /// Takes the next unit, and returns whether it is the last. One thread at a time calls this, and
  /// then `read`, unless this has thrown.
  virtual bool claim(std::unique_ptr<Unit>& unit, Deadline deadline) = 0;

  /// Threads call this side by side. An error counts as coming after the lines in the report.
  virtual void read(Unit& unit, size_t batch_bytes, Report& report, const Consumer& consume) = 0;

  /// For a message: the location after so many of the reports' lines, such as "a.csv:12".
  virtual std::string location(uint64_t lines) const = 0;
};

}  // namespace nuniq
