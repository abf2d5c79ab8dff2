#include "core/io/file_names.hpp"

#include <algorithm>

#include <nuniq/error.hpp>

#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/io/file.hpp"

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

}  // namespace

bool is_partition(std::string_view name) {
  return name.find('=') != std::string_view::npos && name[0] != '=';
}

bool is_hidden(const fs::path& name) {
  return name != "." && name != ".." &&
         (name.native().starts_with('.') || name.native().starts_with('_'));
}

FileEntry FileEntry::at(std::string uri, size_t given_size) {
  std::vector<PartitionValue> columns;
  for (size_t begin = 0, end = 0; (end = uri.find('/', begin)) != std::string::npos;
       begin = end + 1) {
    const std::string_view name = std::string_view(uri).substr(begin, end - begin);
    if (!is_partition(name)) continue;
    const std::string_view value = name.substr(name.find('=') + 1);
    columns.push_back({percent_decoded(name.substr(0, name.find('='))), percent_decoded(value),
                       begin >= given_size});
    if (value == "__HIVE_DEFAULT_PARTITION__") columns.back().value.reset();
  }
  return {.uri = std::move(uri), .given_size = given_size, .partitions = std::move(columns)};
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

}  // namespace nuniq
