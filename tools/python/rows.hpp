// Reading columns side by side, a row at a time, in long calls that Python can interrupt.
#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "tools/python/values.hpp"

namespace nuniq::python {

/// Pieces of a column, end to end.
class Chain {
 public:
  explicit Chain(std::vector<SharedValues> pieces);

  size_t size() const { return ends_.empty() ? 0 : ends_.back(); }

  bool is_boolean(size_t position) const;

  /// A range of any length. `emit` is also told the position that its `rows` count from.
  void read(
      size_t first, size_t count,
      const std::function<void(const KeyBatch&, const uint32_t* rows, size_t base)>& emit) const;

 private:
  /// The piece that has a position, and the place in it.
  std::pair<const Values*, size_t> find(size_t position) const;

  std::vector<SharedValues> pieces_;
  std::vector<size_t> ends_;
};

/// A range of a column with an entry for every row, also for the missing.
class AlignedKeys {
 public:
  /// With `as_labels`, numbers and times become their text.
  AlignedKeys(const Chain& column, size_t first, size_t count, bool as_labels);

  KeyBatch keys() const { return {text_.data(), starts_.data(), lengths_, traits_}; }

 private:
  std::string text_;
  std::vector<uint32_t> starts_;
  std::vector<uint32_t> lengths_;
  KeyTraits traits_ = KeyTraits::none;
};

/// Whole numbers, or times as seconds. `what` names them in the error for one that is missing.
std::vector<int64_t> aligned_integers(const Chain& column, size_t first, size_t count,
                                      const std::string& what);

/// Runs `job` with the mutex held and, unless the mutex is free and the job `brief`, without the
/// GIL.
void run_locked(std::mutex& mutex, const std::function<void()>& job, bool brief = false);

/// Runs `job(first, count)` as `run_locked` does, over ranges that take about a tenth of a second,
/// with a check for signals between them.
void run_in_slabs(std::mutex& mutex, size_t size, const std::function<void(size_t, size_t)>& job);

/// Throws Python's exception if a signal handler raises one. It takes the GIL.
void check_signals();

}  // namespace nuniq::python
