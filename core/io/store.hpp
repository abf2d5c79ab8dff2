#pragma once

#include <nuniq/diagnostic.hpp>

#include "core/io/file.hpp"

namespace nuniq {

/// Where files come from. A store lists and opens them, and knows nothing of what is in them.
///
/// A job makes its own store, and uses it in two steps:
///
///     list     on the job's thread, once for each URI that the user gave, before anything is read
///     open     on any thread, for several files at once. A file may be opened more than once,
///              since the job may look at its columns before its turn.
///
/// The store outlives the files that it opens. Neither it nor they are called while the job's other
/// threads wait to claim a unit, except by a scan that must take its bytes in order, as from a pipe
/// or a compressed file.
///
/// A failure is an `IoError` whose message names the file. The job never tries again, so a store
/// that can retry must do so before it throws. An error of `list` ends the job at once. Any other
/// gives up the later files, and is shown unless an earlier file has an error too.
class Store {
 public:
  Store() = default;
  Store(const Store&) = delete;
  Store& operator=(const Store&) = delete;
  virtual ~Store() = default;

  /// Adds the file at the URI, or in a fixed order those under it, and warns of any that it leaves
  /// out. Throws `DataError` for a folder that has none, or is a table with deleted rows.
  virtual void list(const std::string& uri, std::vector<FileEntry>& files,
                    std::vector<Diagnostic>& warnings) = 0;

  /// If the entry has a version, a file that no longer has that version is an error.
  virtual OpenFile open(const FileEntry& entry) const = 0;

  /// Returns nothing for a stream. A store whose listings lack sizes finds one out here.
  virtual std::optional<uint64_t> size_of(const FileEntry& entry) const { return entry.size; }
};

/// Hands each URI to the store for its scheme. stores.cpp has the table.
std::unique_ptr<Store> make_store();

/// Files, folders, pipes, and standard input for "-".
std::unique_ptr<Store> make_local_store();

}  // namespace nuniq
