#pragma once

#include <nuniq/diagnostic.hpp>
#include <vector>

#include "core/io/file.hpp"

struct archive;

namespace nuniq {

/// The members of a zip or tar archive, one after another. libarchive cannot pause, so reading one
/// from a pipe waits past any deadline, until a signal comes.
class Archive {
 public:
  struct Member {
    std::string name;
    bool is_link = false;
  };

  /// `file` is the file whose bytes the stream has, if they can be fetched in any order; or null.
  /// Both must outlive this object.
  Archive(Lookahead& stream, const File* file);
  Archive(const Archive&) = delete;
  Archive& operator=(const Archive&) = delete;
  ~Archive();

  /// Moves to the next member that is no folder. Throws `DataError` if the archive is damaged.
  std::optional<Member> next();

  /// The bytes of that member, until the next call of `next`.
  std::unique_ptr<Source> bytes();

  /// The file's bytes that have been read, if they are not taken from the stream.
  uint64_t bytes_fetched() const { return fetched_; }

  /// What may make the count wrong. It is complete once `next` has found no more.
  const std::vector<Diagnostic>& warnings() const { return warnings_; }

 private:
  class MemberBytes;

  std::string_view read_block();
  void check(int64_t status);
  bool member_uses(std::string_view method) const;
  void check_zip_file();
  void check_end_of_stream();
  void note_trailing_bytes(uint64_t count);

  Lookahead& stream_;
  const File* file_;
  bool is_zip_;
  bool skips_member_ = false;
  uint64_t entries_ = 0;
  std::string tail_;  // The last bytes that came from the stream.
  std::vector<Diagnostic> warnings_;
  uint64_t offset_ = 0;
  uint64_t fetched_ = 0;
  std::vector<char> block_;
  std::exception_ptr error_;
  std::unique_ptr<archive, int (*)(archive*)> reader_;
};

}  // namespace nuniq
