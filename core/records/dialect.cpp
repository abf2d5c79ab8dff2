#include "core/records/dialect.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>

#include <nuniq/input.hpp>

#include "core/records/csv_field.hpp"
#include "core/records/names.hpp"
#include "core/records/unicode.hpp"

namespace nuniq::records {
namespace {

constexpr size_t kSampledRows = 200;

struct Row {
  std::vector<std::string_view> fields;
  size_t begin = 0;
  size_t end = 0;
  size_t filled = 0;  // Fields that are not blank.
  bool after_empty_row = false;

  bool is_comment() const { return fields[0].starts_with('#') || fields[0].starts_with("//"); }
};

size_t field_end(std::string_view text, size_t at, simd::CsvSyntax syntax) {
  if (syntax.quotes && at < text.size() && text[at] == '"')
    at += std::min(closing_quote(text.substr(at)), text.size() - at);
  while (at < text.size() && text[at] != syntax.delimiter && text[at] != '\r' && text[at] != '\n')
    ++at;
  return at;
}

/// The first rows that are not empty.
std::vector<Row> sample_rows(const DialectQuery& query, simd::CsvSyntax syntax) {
  const std::string_view text = query.sample;
  std::vector<Row> rows;
  bool after_empty_row = false;
  for (size_t at = 0; at < text.size() && rows.size() < kSampledRows;) {
    Row row{.fields = {}, .begin = at, .after_empty_row = after_empty_row};
    size_t end = 0;
    do {
      end = field_end(text, at, syntax);
      if (row.fields.size() <= InputOptions::kMaxColumns)
        row.fields.push_back(text.substr(at, end - at));
      row.filled += is_blank(row.fields.back()) ? 0 : 1;
      at = end + 1;
    } while (end < text.size() && text[end] == syntax.delimiter);
    if (end == text.size() && !query.complete) break;
    row.end = at = std::min(at + (text.substr(end).starts_with("\r\n") ? 1 : 0), text.size());
    after_empty_row = row.filled == 0;
    if (!after_empty_row) rows.push_back(std::move(row));
  }
  return rows;
}

std::vector<std::string> names_in(const Row& row, bool quotes) {
  std::vector<std::string> names;
  for (const std::string_view field : row.fields) {
    std::string copy(field);
    names.push_back(as_utf8(quotes && copy.starts_with('"') ? unquote(copy) : copy));
  }
  return names;
}

/// The commonest number of fields; of two, the larger.
size_t usual_width(std::span<const Row> rows) {
  std::map<size_t, size_t> counts;
  for (const Row& row : rows) counts[row.fields.size()] += row.is_comment() ? 1 : 1000;
  return std::max_element(counts.rbegin(), counts.rend(),
                          [](const auto& a, const auto& b) { return a.second < b.second; })
      ->first;
}

/// Whether every row above `header` could be a title or a comment, and so no table's own header.
bool only_titles_above(std::span<const Row> rows, size_t header) {
  const Row& candidate = rows[header];
  const size_t width = usual_width(rows.subspan(header));
  // A short block that an empty row sets apart may hold anything.
  constexpr size_t kLongestBlock = 20;
  if (candidate.after_empty_row && header <= kLongestBlock &&
      candidate.filled == candidate.fields.size())
    return true;
  return std::all_of(
      rows.begin(), rows.begin() + static_cast<ptrdiff_t>(header), [&](const Row& row) {
        return row.is_comment() || row.filled < candidate.filled ||
               (row.fields.size() != candidate.fields.size() && row.fields.size() != width);
      });
}

std::optional<size_t> header_by_name(std::span<const Row> rows, const DialectQuery& query) {
  std::optional<size_t> found;
  for (size_t i = 0; i < (query.search_header ? rows.size() : 1) && !query.wanted.empty(); ++i) {
    // A title or a comment may happen to have the names too. It gives way to a fuller row below.
    if (found && rows[i].filled <= rows[*found].filled &&
        !(rows[*found].is_comment() && !rows[i].is_comment()))
      continue;
    const std::vector<std::string> names = names_in(rows[i], query.quotes);
    const auto has = [&](const std::string& name) { return !matches(name, names).empty(); };
    if (!std::all_of(query.wanted.begin(), query.wanted.end(), has) || !only_titles_above(rows, i))
      continue;
    found = i;
    if (!rows[i].is_comment() && (rows[i].filled > 1 || rows[i].fields.size() > 1)) break;
  }
  return found;
}

size_t header_by_shape(std::span<const Row> rows, const DialectQuery& query) {
  if (!query.search_header) return 0;
  const size_t width = usual_width(rows);
  for (size_t i = 0; i < rows.size() && 2 * i < rows.size() + (rows[i].after_empty_row ? 2 : 0);
       ++i) {
    const Row& row = rows[i];
    const bool last = i + 1 == rows.size();
    const bool is_title =
        !last && ((row.is_comment() && (row.fields.size() != width || rows[i + 1].is_comment())) ||
                  (row.filled == 1 && width > 1 && !is_blank(row.fields[0])) ||
                  (row.fields.size() != width && rows[i + 1].after_empty_row));
    if (!is_title) return i;
  }
  return 0;
}

struct Candidate {
  Dialect dialect;
  /// Compared in order: the names are there; there are columns; the rows agree with the header.
  std::tuple<bool, bool, size_t> merit;
};

Candidate try_delimiter(const DialectQuery& query, char delimiter) {
  Dialect dialect;
  dialect.syntax = {delimiter, query.quotes};
  const std::vector<Row> rows = sample_rows(query, dialect.syntax);
  if (rows.empty()) return {dialect, {}};
  const std::optional<size_t> named = query.has_header ? header_by_name(rows, query) : std::nullopt;
  const size_t index = named ? *named : (query.has_header ? header_by_shape(rows, query) : 0);
  const Row& header = rows[index];
  dialect.names = names_in(header, query.quotes);
  dialect.begin = header.begin;
  dialect.end = header.end;
  dialect.skipped_rows = index;
  dialect.by_name = named.has_value();

  const size_t width = query.has_header ? header.fields.size() : usual_width(rows);
  size_t agreement = 0;
  for (const Row& row : std::span(rows).subspan(index)) {
    if (row.fields.size() == width) agreement += 2;
    if (row.fields.size() > 1 && row.fields.size() < width) agreement += 1;
  }
  return {dialect, {dialect.by_name, width > 1, width > 1 ? 1000 * agreement / rows.size() : 0}};
}

}  // namespace

Dialect find_dialect(const DialectQuery& query) {
  std::optional<Candidate> best;
  for (const char delimiter : query.delimiters) {
    if (best && query.sample.find(delimiter) == std::string_view::npos) continue;
    Candidate next = try_delimiter(query, delimiter);
    if (best && next.merit == best->merit && std::get<1>(next.merit)) {
      // Commas are the likeliest to be text: decimal ones, or lists within a field.
      if (best->dialect.syntax.delimiter == ',') std::swap(next, *best);
      best->dialect.rival = next.dialect.syntax.delimiter;
    } else if (!best || next.merit > best->merit) {
      best = std::move(next);
    }
  }
  return best.value().dialect;
}

}  // namespace nuniq::records
