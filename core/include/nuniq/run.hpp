// What all jobs that read files have in common.
#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include <nuniq/diagnostic.hpp>

namespace nuniq {

struct Progress {
  uint64_t bytes = 0;  ///< Of the files as they are stored.
  std::optional<uint64_t> total_bytes;
};

/// How a job runs. Nothing here changes its result.
struct RunOptions {
  /// As in <nuniq/parallel_add.hpp>.
  size_t threads = 0;
  /// For exact counts and groups, which grow with the input. 0 takes four fifths of the free
  /// memory.
  size_t max_memory = 0;
  /// What a thread reads and parses at a time. The default stays in a core's own cache.
  size_t chunk_bytes = size_t{256} << 10;
  /// Called on the calling thread about ten times a second, also while input stalls. Returning
  /// false ends the job with a partial result.
  std::function<bool(const Progress&)> on_progress = {};
  /// How often a job's `on_watch` is given the results so far.
  std::chrono::milliseconds watch{1000};
  /// A folder. An exact count then stays within `max_memory`, and goes on in
  /// temporary files there. They have no names, so they are gone after any exit.
  std::string spill = {};
};

/// What a user should be told about a job.
struct Remarks {
  /// The job has not read all its input.
  bool partial = false;
  /// Malformed records that `skip_bad` passed over.
  uint64_t skipped = 0;
  /// These may bear on whether the count is the one that was meant.
  std::vector<std::string> warnings = {};
  std::vector<std::string> notes = {};
  /// The rows that did not pass `where`, if there was a condition.
  std::optional<uint64_t> filtered = {};
  /// The warnings and the notes as values, so that a program can test for one.
  std::vector<Diagnostic> diagnostics = {};

  bool has(DiagnosticCode code) const;
  /// Adds it both as a value and as text.
  void add(Diagnostic diagnostic);
};

}  // namespace nuniq
