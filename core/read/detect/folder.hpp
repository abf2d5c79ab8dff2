#pragma once

#include <filesystem>

#include "core/read/scan/schema.hpp"

namespace nuniq {

struct InputFile {
  /// The folders of its path that are named `key=value`.
  std::vector<PathColumn> path_columns() const;

  std::string path;
  /// How much of the path is a folder that was given; all of it, if the file was given itself.
  size_t given_size = path.size();
};

/// The paths, with each folder replaced by the files under it. Throws `DataError` for a folder that
/// has none, or is a table with deleted rows.
std::vector<InputFile> list_files(std::span<const std::filesystem::path> paths,
                                  std::vector<Diagnostic>& warnings);

/// Whether a member of an archive is read, as a file of a folder would be. Throws `DataError` if
/// its name shows that the archive is a workbook, or a table with deleted rows.
bool is_read_from_archive(std::string_view name);

/// For a member that is not read: the warning that a folder would give, or nothing.
std::optional<Diagnostic> warning_for_hidden_member(std::string_view name);

}  // namespace nuniq
