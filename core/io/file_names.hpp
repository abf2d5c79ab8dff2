// What the names of files, folders and members of archives say about them.
#pragma once

#include <filesystem>
#include <optional>

#include <nuniq/diagnostic.hpp>

namespace nuniq {

/// Whether it has the form `key=value`.
bool is_partition(std::string_view name);

bool is_hidden(const std::filesystem::path& name);

/// Whether a member of an archive is read, as a file of a folder would be. Throws `DataError` if
/// its name shows that the archive is a workbook, or a table with deleted rows.
bool is_read_from_archive(std::string_view name);

/// For a member that is not read: the warning that a folder would give, or nothing.
std::optional<Diagnostic> warning_for_hidden_member(std::string_view name);

}  // namespace nuniq
