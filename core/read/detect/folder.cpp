#include "core/read/detect/folder.hpp"

#include <algorithm>

#include "core/base/descriptor.hpp"
#include "core/base/text.hpp"
#include "core/base/unicode.hpp"

namespace nuniq {
namespace {

namespace fs = std::filesystem;

std::string percent_decoded(std::string_view text) {
  std::string out;
  for (size_t at = 0; at < text.size(); ++at) {
    uint8_t byte = 0;
    const char* digits = text.data() + at + 1;
    const bool is_escape = text[at] == '%' && at + 2 < text.size() &&
                           std::from_chars(digits, digits + 2, byte, 16).ptr == digits + 2;
    out += is_escape ? static_cast<char>(byte) : text[at];
    if (is_escape) at += 2;
  }
  return as_utf8(out);
}

bool is_partition(std::string_view name) {
  return name.find('=') != std::string_view::npos && name[0] != '=';
}

bool is_hidden(const fs::path& name) {
  return name != "." && name != ".." &&
         (name.native().starts_with('.') || name.native().starts_with('_'));
}

std::vector<fs::directory_entry> entries_of(const fs::path& folder) {
  std::vector<fs::directory_entry> entries;
  std::error_code error;
  for (fs::directory_iterator next(folder, error); !error && next != fs::directory_iterator();
       next.increment(error))
    entries.push_back(*next);
  if (error) errno = error.value(), throw_io_error("read the folder", folder.native());
  std::ranges::sort(
      entries, {}, [](const auto& entry) -> auto& { return entry.path().native(); });
  return entries;
}

/// What is wrong with counting the files of a folder, if it is a table with a log; or nothing.
std::optional<Diagnostic> table_problem(const fs::path& folder) {
  const auto has = [&](const char* name) {
    std::error_code unknown;
    return fs::is_directory(folder / name, unknown);
  };
  const auto problem = [&](std::string_view kind, std::string_view way) {
    return Diagnostic{DiagnosticCode::table_with_deleted_rows,
                      {folder.native(), std::string(kind), concat("`", way, "`")}};
  };
  if (has("_delta_log"))
    return problem("a Delta", "nuniq.count(deltalake.DeltaTable(PATH).to_pyarrow_table(), COLUMN)");
  if (has(".hoodie"))
    return problem("a Hudi", "nuniq.spark.count(spark.read.format('hudi').load(PATH), COLUMN)");
  for (const char* ending : {"", ".parquet", ".orc"}) {
    if (std::error_code unknown;
        fs::exists(folder / concat(".hoodie_partition_metadata", ending), unknown))
      return problem("a partition of a Hudi",
                     "nuniq.spark.count(spark.read.format('hudi').load(PATH), COLUMN)");
  }
  if (has("metadata") &&
      std::ranges::any_of(entries_of(folder / "metadata"), [](const auto& entry) {
        return entry.path().filename().native().find(".metadata.json") != std::string::npos;
      }))
    return problem("an Iceberg", "nuniq.count(catalog.load_table(NAME).scan().to_arrow(), COLUMN)");
  return {};
}

/// The same for the folders above, as far as this one could be a part of their data.
std::optional<Diagnostic> problem_above(const fs::path& folder) {
  std::error_code unknown;
  fs::path at = fs::canonical(folder, unknown);
  while (is_partition(at.filename().native()) || at.filename() == "data") {
    at = at.parent_path();
    if (std::optional<Diagnostic> problem = table_problem(at)) return problem;
  }
  return {};
}

class FolderWalk {
 public:
  FolderWalk(std::vector<InputFile>& files, std::vector<Diagnostic>& warnings)
      : files_(files), warnings_(warnings) {}

  void add(const fs::path& folder, size_t given_size) {
    std::error_code unknown;
    // A link may lead back up.
    const fs::path real = fs::canonical(folder, unknown);
    if (std::ranges::count(above_, real) > 0) return;
    above_.push_back(real);
    if (const std::optional<Diagnostic> problem = table_problem(folder))
      throw DataError(problem->text());
    for (const fs::directory_entry& entry : entries_of(folder)) {
      const std::string name = entry.path().filename();
      if (is_hidden(name)) {
        if (is_partition(name) && entry.is_directory(unknown))
          pass_over(entry, DiagnosticCode::hidden_partition);
      } else if (entry.is_directory(unknown)) {
        add(entry.path(), given_size);
      } else if (entry.is_other(unknown)) {
        pass_over(entry, DiagnosticCode::irregular_file);
      } else {
        files_.push_back({entry.path(), given_size});
      }
    }
    above_.pop_back();
  }

 private:
  void pass_over(const fs::directory_entry& entry, DiagnosticCode reason) {
    if (std::ranges::count(warnings_, reason, &Diagnostic::code) == 0)
      warnings_.push_back({reason, {entry.path().native()}});
  }

  std::vector<InputFile>& files_;
  std::vector<Diagnostic>& warnings_;
  std::vector<fs::path> above_;
};

}  // namespace

std::vector<PathColumn> InputFile::path_columns() const {
  std::vector<PathColumn> columns;
  for (size_t begin = 0, end = 0; (end = path.find('/', begin)) != std::string::npos;
       begin = end + 1) {
    const std::string_view name = std::string_view(path).substr(begin, end - begin);
    if (!is_partition(name)) continue;
    const std::string_view value = name.substr(name.find('=') + 1);
    columns.push_back({percent_decoded(name.substr(0, name.find('='))), percent_decoded(value),
                       begin >= given_size});
    if (value == "__HIVE_DEFAULT_PARTITION__") columns.back().value.reset();
  }
  return columns;
}

bool is_read_from_archive(std::string_view name) {
  if (name == "[Content_Types].xml" || name == "mimetype" || name.starts_with("xl/") ||
      name.starts_with("_rels/") || name.starts_with("docProps/") ||
      name == "META-INF/manifest.xml")
    throw DataError("this is an Excel workbook or another office document; save the sheet as CSV");
  const std::string path = concat("/", name);
  for (const auto& [mark, kind] : {std::pair{"/_delta_log/", "a Delta"},
                                   {"/.hoodie/", "a Hudi"},
                                   {"/.hoodie_partition_metadata", "a partition of a Hudi"},
                                   {".metadata.json", "an Iceberg"}}) {
    if (path.find(mark) != std::string::npos &&
        (mark[0] == '/' || path.find("/metadata/") != std::string::npos))
      throw DataError(concat("this holds ", kind, " table, whose files also hold deleted rows"));
  }
  return std::ranges::none_of(fs::path(name), is_hidden);
}

std::optional<Diagnostic> warning_for_hidden_member(std::string_view name) {
  fs::path folder;
  for (const fs::path& part : fs::path(name).parent_path()) {
    folder /= part;
    if (!is_hidden(part)) continue;
    if (!is_partition(part.native())) break;
    return Diagnostic{DiagnosticCode::hidden_partition_in_archive, {as_utf8(folder.native())}};
  }
  return std::nullopt;
}

std::vector<InputFile> list_files(std::span<const fs::path> paths,
                                  std::vector<Diagnostic>& warnings) {
  std::vector<InputFile> files;
  std::optional<fs::path> checked;
  for (const fs::path& path : paths) {
    if (std::error_code unknown; path != "-" && fs::is_directory(path, unknown)) {
      if (const std::optional<Diagnostic> problem = problem_above(path))
        throw DataError(problem->text());
      const size_t before = files.size();
      FolderWalk(files, warnings).add(path, path.native().size());
      if (files.size() == before)
        throw DataError(concat("the folder ", path.native(), " has no file to read"));
      continue;
    }
    files.push_back({path});
    const fs::path folder = path.has_parent_path() ? path.parent_path() : ".";
    if (path.extension() != ".parquet" || std::exchange(checked, folder) == folder) continue;
    for (const std::optional<Diagnostic>& problem :
         {table_problem(folder), problem_above(folder)}) {
      if (problem && std::ranges::count(warnings, *problem) == 0) warnings.push_back(*problem);
    }
  }
  return files;
}

}  // namespace nuniq
