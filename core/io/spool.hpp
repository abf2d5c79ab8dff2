#pragma once

#include <cstdlib>

#include "core/io/local_file.hpp"

namespace nuniq {

/// Copies a stream to a temporary file, for a format that is read from its end.
class Spool {
 public:
  /// Returns false if the deadline comes before the stream's end; it can then be called again.
  bool copy(Lookahead& stream, Deadline deadline) {
    do {
      if (stream.ended()) return true;
      stream.fill(size_t{1} << 20, deadline);
      write_at(file_, size_, stream.ahead(), "a temporary file in " + folder_);
      size_ += stream.ahead().size();
      stream.skip(stream.ahead().size());
    } while (Clock::now() < deadline);
    return false;
  }

  std::unique_ptr<File> file(std::string name) && {
    return open_written_file(std::move(name), std::move(file_), size_);
  }

 private:
  static std::string temporary_folder() {
    const char* named = std::getenv("TMPDIR");
    return named != nullptr && *named != 0 ? named : "/tmp";
  }

  std::string folder_ = temporary_folder();
  Descriptor file_ = open_temporary(folder_);
  uint64_t size_ = 0;
};

}  // namespace nuniq
