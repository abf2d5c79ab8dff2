// A job runs in rounds of a tenth of a second. Between rounds no chunk is in flight, so progress,
// running results and interrupts need no locks, and all callbacks run on the caller's own thread.
#include "parallel/job/reader.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <mutex>

#include <set>
#include "core/base/names.hpp"
#include "core/base/text.hpp"
#include "core/read/detect/parts.hpp"
#include "parallel/job/pipeline.hpp"
#include "parallel/job/warnings.hpp"

namespace nuniq {
namespace {

namespace fs = std::filesystem;

constexpr std::chrono::milliseconds kRound{100};

std::optional<uint64_t> total_size(std::span<const InputFile> files) {
  uint64_t total = 0;
  for (const auto& [path, given_size] : files) {
    struct stat status {};
    if ((path == "-" ? fstat(STDIN_FILENO, &status) : stat(path.c_str(), &status)) != 0 ||
        !S_ISREG(status.st_mode))
      return std::nullopt;
    total += static_cast<uint64_t>(status.st_size);
  }
  return total;
}

size_t checked_chunk_bytes(const ReadJob& job) {
  if (job.run.chunk_bytes < 1 || job.run.chunk_bytes > size_t{256} << 20)
    throw UsageError("chunk_bytes must be from 1 byte to 256 MiB");
  return std::min(job.run.chunk_bytes, job.rules.options.max_record);
}

class Reader {
 public:
  Reader(std::span<const fs::path> paths, const ReadJob& job)
      : files_(list_files(paths, folder_warnings_)),
        job_(job),
        // The year of a time follows from all the times before it.
        workers_(job.rules.options.year ? 1 : job.run.threads),
        chunk_bytes_(checked_chunk_bytes(job)),
        slots_(job.in_order || files_.size() == 1 || std::count(paths.begin(), paths.end(), "-") > 1
                   ? 1
                   : std::min(files_.size(), workers_.count())) {
    check_encoding(job.rules.options.encoding);
    if (job.on_watch && job.run.watch.count() < 1)
      throw UsageError("the time between running results (`watch`) must be at least 1 ms");
  }

  Remarks read() {
    Deadline next_watch = job_.on_watch ? Clock::now() + job_.run.watch : Deadline::max();
    eager_ = job_.on_watch != nullptr;
    while (!round(std::min(Clock::now() + kRound, next_watch))) {
      if (Clock::now() >= next_watch) {
        if (sink_ == nullptr && !reads_columns(job_.rules.options))
          make_sink(value_names(job_.rules.options));
        if (sink_ != nullptr) job_.on_watch(remarks());
        next_watch = std::max(next_watch + job_.run.watch, Clock::now() + job_.run.watch / 2);
      }
      if (job_.run.on_progress && !job_.run.on_progress(progress())) {
        // One more pass counts the lines that were held back for detection.
        eager_ = true;
        round(Clock::now());
        break;
      }
    }
    if (error_) std::rethrow_exception(error_);
    if (sink_ == nullptr) make_sink(value_names(job_.rules.options));
    if (finished()) warnings_.check_paths_found();
    return remarks();
  }

 private:
  /// A file that is being read. There is a slot for each thread.
  struct Slot {
    size_t file = 0;
    std::unique_ptr<FileParts> input;
    std::unique_ptr<Pipeline> pipeline;
  };

  bool finished() const {
    return next_file_ >= end_of_files_ &&
           std::none_of(slots_.begin(), slots_.end(),
                        [&](const Slot& slot) { return slot.input && slot.file < end_of_files_; });
  }

  bool round(Deadline deadline) {
    // The first file that has columns names them, so until then the files take turns.
    if (sink_ == nullptr) work(slots_[0], deadline, true);
    if (sink_ != nullptr)
      workers_.for_each(slots_.size(), [&](size_t i) { work(slots_[i], deadline, false); });
    return finished();
  }

  void work(Slot& slot, Deadline deadline, bool until_sink) {
    do {
      if (!slot.input) slot.file = next_file_++;
      if (slot.file >= end_of_files_) return;
      try {
        if (!open(slot, deadline) || (until_sink && sink_ != nullptr)) return;
        if (slot.pipeline && !slot.pipeline->pump(deadline, workers_)) return;
        close(slot);
      } catch (...) {
        fail(slot);
      }
    } while (Clock::now() < deadline);
  }

  bool open(Slot& slot, Deadline deadline) {
    if (slot.pipeline) return true;
    if (!slot.input)
      slot.input = std::make_unique<FileParts>(files_[slot.file], job_.rules, chunk_bytes_);
    if (!slot.input->open(deadline, eager_, listed_)) return false;
    if (slot.input->part().scan() == nullptr) return true;
    check_absent_columns(slot);
    if (sink_ == nullptr) make_sink(slot.input->part().schema().labels);
    slot.pipeline =
        std::make_unique<Pipeline>(*slot.input->part().scan(), job_.rules, *sink_, pool_);
    return true;
  }

  /// A column that this file lacks may be in another. If none has it, that is better found out from
  /// their footers than after reading them all.
  void check_absent_columns(const Slot& slot) {
    const Schema& schema = slot.input->part().schema();
    for (size_t i = 0; i < schema.columns.size(); ++i) {
      if (schema.columns[i].presence != Selected::Presence::absent ||
          (job_.rules.options.all_columns && i < schema.labels.size()))
        continue;
      const std::lock_guard lock(probing_);
      if (!probed_.insert(i).second) continue;
      const auto may_have = [&](const InputFile& file) { return may_have_column(file, i); };
      const bool is_alone =
          files_.size() == 1 && slot.input->part().name() == FileSource::name_of(files_[0].path);
      if (is_alone || (!job_.rules.options.all_columns &&
                       std::none_of(files_.rbegin(), files_.rend(), may_have)))
        throw UsageError(concat(slot.input->part().name(), ": ",
                                no_such_column(schema.columns[i].name, schema.known_names)));
    }
  }

  bool may_have_column(const InputFile& file, size_t column) const {
    if (std::error_code unknown; file.path == "-" || !fs::is_regular_file(file.path, unknown))
      return true;
    try {
      Input input(file, nullptr, job_.rules, chunk_bytes_);
      if (!input.open(Deadline::max(), false, {}) || input.archive() != nullptr) return true;
      const std::vector<Selected>& columns = input.schema().columns;
      return column < columns.size() && columns[column].presence != Selected::Presence::absent;
    } catch (const Error&) {
      return true;  // Its turn will come.
    }
  }

  void close(Slot& slot) {
    const std::lock_guard lock(closing_);
    warnings_.add(slot.file, slot.input->part().name(), slot.input->part().schema(),
                  slot.pipeline ? slot.pipeline->report() : Report());
    slot.pipeline.reset();
    if (slot.input->next()) return;
    closed_bytes_ += slot.input->bytes_taken();
    slot.input.reset();
  }

  /// Later files are given up. Earlier ones go on, since an error of theirs would come first.
  void fail(Slot& slot) {
    const std::lock_guard lock(closing_);
    if (slot.file < end_of_files_) {
      end_of_files_ = slot.file;
      error_ = std::current_exception();
    }
    slot.pipeline.reset();
    slot.input.reset();
  }

  void make_sink(const std::vector<std::string>& names) {
    const InputOptions& options = job_.rules.options;
    ColumnLabels labels(names.begin(), names.end());
    if (options.tuple && !names.empty()) labels = {join(names, ",")};
    if (names.empty() && !options.all_columns) labels = {std::nullopt};
    listed_ = names;
    sink_ = &job_.make_sink(labels);
    if (const size_t most = sink_->most_threads(); most != SIZE_MAX) {
      workers_.limit_to(most);
      slots_.resize(std::min(slots_.size(), most));  // Only the first is in use so far.
    }
  }

  Progress progress() {
    if (!std::exchange(sized_, true)) total_bytes_ = total_size(files_);
    uint64_t bytes = closed_bytes_;
    for (const Slot& slot : slots_) bytes += slot.input ? slot.input->bytes_taken() : 0;
    return {bytes, total_bytes_};
  }

  Remarks remarks() const {
    Warnings warnings = warnings_;
    for (const Slot& slot : slots_) {
      if (slot.pipeline)
        warnings.add(slot.file, slot.input->part().name(), slot.input->part().schema(),
                     slot.pipeline->report());
    }
    Remarks remarks = warnings.remarks();
    remarks.partial = !finished();
    remarks.warnings.insert(remarks.warnings.begin(), folder_warnings_.begin(),
                            folder_warnings_.end());
    return remarks;
  }

  std::vector<std::string> folder_warnings_;
  std::vector<InputFile> files_;
  const ReadJob& job_;
  Workers workers_;
  size_t chunk_bytes_;
  ScratchPool pool_;
  std::vector<Slot> slots_;
  Sink* sink_ = nullptr;
  std::vector<std::string> listed_;
  bool eager_ = false;
  bool sized_ = false;
  std::optional<uint64_t> total_bytes_;

  std::atomic<size_t> next_file_{0};
  std::atomic<size_t> end_of_files_{files_.size()};

  std::mutex probing_;
  std::set<size_t> probed_;
  std::mutex closing_;
  Warnings warnings_{job_.rules};
  uint64_t closed_bytes_ = 0;
  std::exception_ptr error_;
};

}  // namespace

Remarks read_files(std::span<const fs::path> paths, const ReadJob& job) {
  const fs::path standard_input = "-";
  return Reader(paths.empty() ? std::span(&standard_input, 1) : paths, job).read();
}

}  // namespace nuniq
