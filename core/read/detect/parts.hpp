#pragma once

#include <unordered_set>

#include "core/read/detect/input.hpp"

namespace nuniq {

/// The inputs in one file: the file itself, or in turn each member of it, if it is an archive.
class FileParts {
 public:
  static constexpr size_t kDeepestArchive = 3;

  FileParts(const FileEntry& entry, OpenFile file, const ScanRequest& request, size_t chunk_bytes);
  FileParts(const FileParts&) = delete;
  FileParts& operator=(const FileParts&) = delete;
  ~FileParts();

  /// As `Input::open`, for the present part. An archive's own turn comes after its members', with
  /// no scan and with the warnings about it.
  bool open(Deadline deadline, bool eager, std::span<const std::string> listed);

  const Input& part() const { return *stack_.back().input; }

  /// Moves on, and returns false if that was the last part.
  bool next();

  uint64_t bytes_taken() const { return stack_.front().input->bytes_taken(); }

 private:
  struct Level {
    std::unique_ptr<Input> input;
    /// A hash of the path of each member that has been read.
    std::unordered_set<size_t> members = {};
    bool has_hidden_partition = false;
    bool has_repeated_member = false;
    bool has_ended = false;
  };

  void enter_next_member();

  const ScanRequest& request_;
  size_t chunk_bytes_;
  size_t given_size_;
  std::vector<Level> stack_;  // Each but the first is a member of the one before.
};

}  // namespace nuniq
