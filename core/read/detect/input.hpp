#pragma once

#include <optional>

#include "core/io/file.hpp"
#include "core/io/spool.hpp"
#include "core/io/stream/archive.hpp"
#include "core/read/text/layout.hpp"

namespace nuniq {

/// From one file to its scan. Its compression, format, encoding and layout are found from its top.
class Input {
 public:
  Input(FileEntry entry, OpenFile file, const ScanRequest& request, size_t chunk_bytes);

  /// Reads as far as the first record, and returns false if the deadline comes first; it can then
  /// be called again. Detection waits for a sample of fixed size, so that timing never decides
  /// anything, unless `eager` lets it make do with the lines that a stalled pipe has given.
  bool open(Deadline deadline, bool eager, std::span<const std::string> listed);

  const std::string& name() const { return name_; }
  uint64_t bytes_taken() const;

  // The rest is for an open input.

  const Schema& schema() const { return layout_ ? *layout_ : schema_; }
  /// Null if the file is empty, and so names no column.
  Scan* scan() const { return scan_.get(); }

  /// Null unless the file is an archive.
  Archive* archive() const { return archive_.get(); }
  void warn_once(const Diagnostic& warning);

 private:
  enum class Step {
    decompress,
    parquet,
    skip_nuls,
    decode,
    find_line_ends,
    skip_rows,
    detect,
    done
  };

  bool take_step(const Request& request);
  bool look_ahead(size_t size);
  std::string_view sample() const { return text_->ahead().substr(0, sample_size_); }
  void stack(std::unique_ptr<Source> source);
  void decompress();
  void skip_nuls();
  void decode();
  bool skip_rows();
  bool detect(const Request& request);
  bool open_parquet(const Request& request);

  const ScanRequest& request_;
  const FormatOptions& options_ = request_.options;
  size_t chunk_bytes_;
  FileEntry entry_;
  std::string name_;
  std::unique_ptr<File> file_;
  bool may_be_endless_;
  FileCursor* cursor_ = nullptr;
  const Lookahead* outermost_;
  std::unique_ptr<Lookahead> text_;
  std::unique_ptr<Archive> archive_;
  std::optional<Spool> spool_;
  std::unique_ptr<File> spooled_;
  std::optional<Layout> layout_;
  Schema schema_;  // Of a file that is not text.
  std::unique_ptr<Scan> scan_;
  std::vector<Diagnostic> warnings_;
  Step step_ = Step::decompress;
  Deadline deadline_;
  bool eager_ = false;
  bool is_plain_ = false;
  bool is_rewritten_ = false;
  bool is_reading_ = false;  // An error is then at the end of what has been read.
  size_t sample_size_;
  size_t skipped_rows_ = 0;
  uint64_t skipped_nuls_ = 0;
  int compression_layers_ = 0;
};

/// Throws `UsageError` if iconv does not know the encoding.
void check_encoding(const std::string& encoding);

}  // namespace nuniq
