#include "core/read/csv/dialect_detection.hpp"

#include <algorithm>
#include <map>
#include <optional>
#include <tuple>

#include "core/read/scan/request.hpp"

#include "core/base/names.hpp"
#include "core/base/unicode.hpp"
#include "core/key/number.hpp"
#include "core/read/csv/csv_field.hpp"
#include "core/read/csv/header.hpp"

namespace nuniq {
namespace {

constexpr size_t kSampledRows = 200;

using Row = Dialect::Row;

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
  for (size_t at = 0, comments = 0; at < text.size() && rows.size() < kSampledRows + comments;) {
    Row row{.fields = {}, .begin = at, .after_empty_row = after_empty_row};
    size_t end = 0;
    do {
      end = field_end(text, at, syntax);
      if (row.fields.size() <= kMaxColumns) row.fields.push_back(text.substr(at, end - at));
      row.filled += is_blank(row.fields.back()) ? 0 : 1;
      at = end + 1;
    } while (end < text.size() && text[end] == syntax.delimiter);
    if (end == text.size() && !query.complete) break;
    row.end = at = std::min(at + (text.substr(end).starts_with("\r\n") ? 1 : 0), text.size());
    after_empty_row = row.filled == 0;
    if (comments == rows.size() && row.is_comment()) ++comments;
    if (!after_empty_row) rows.push_back(std::move(row));
  }
  return rows;
}

std::vector<std::string> names_in(const Row& row, bool quotes) {
  std::vector<std::string> names;
  for (const std::string_view field : row.fields) names.push_back(name_in(field, quotes));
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

// Titles and lines such as "Account,123" above a table are at most this many.
constexpr size_t kLongestPreamble = 20;

bool has_number(const Row& row) {
  uint64_t unused = 0;
  return std::any_of(row.fields.begin(), row.fields.end(), [&](std::string_view field) {
    return parse_number(trimmed(field), unused) == NumberForm::number;
  });
}

/// Whether an empty row sets this one apart from a short block above it.
bool starts_block(std::span<const Row> rows, size_t i) {
  const bool double_spaced =
      i + 1 < rows.size() && rows[i + 1].after_empty_row && rows.back().after_empty_row;
  return rows[i].after_empty_row && i <= kLongestPreamble && !double_spaced;
}

/// The rows above `header` that have its shape, and so could be a table's own.
size_t rivals_above(std::span<const Row> rows, size_t header) {
  const Row& candidate = rows[header];
  const size_t width = usual_width(rows.subspan(header));
  return static_cast<size_t>(std::count_if(
      rows.begin(), rows.begin() + static_cast<ptrdiff_t>(header), [&](const Row& row) {
        return !row.is_comment() && row.filled >= candidate.filled &&
               (row.fields.size() == candidate.fields.size() || row.fields.size() == width);
      }));
}

/// Whether most rows below this one have its width, and there are some.
bool heads_table(std::span<const Row> rows, size_t i) {
  const auto below = rows.subspan(i + 1);
  const auto alike = std::count_if(below.begin(), below.end(), [&](const Row& row) {
    return row.fields.size() > 1 && row.fields.size() <= rows[i].fields.size() + 1;
  });
  return 2 * static_cast<size_t>(alike) > below.size();
}

struct NamedRow {
  size_t index;
  bool exact;
};

std::vector<NamedRow> rows_with_names(std::span<const Row> rows, const DialectQuery& query) {
  std::vector<NamedRow> found;
  for (size_t i = 0; i < (query.search_header ? rows.size() : 1) && !query.wanted.empty(); ++i) {
    const std::vector<std::string> names = names_in(rows[i], query.quotes);
    const auto has = [&](const std::string& name) { return !matches(name, names).empty(); };
    const auto has_exactly = [&](const std::string& name) {
      return std::find(names.begin(), names.end(), name) != names.end();
    };
    if (std::all_of(query.wanted.begin(), query.wanted.end(), has))
      found.push_back({i, std::all_of(query.wanted.begin(), query.wanted.end(), has_exactly)});
    // The usual case needs no more looking.
    if (i == 0 && !found.empty() && rows[0].filled > 1 && !rows[0].is_comment() &&
        std::none_of(rows.begin(), rows.end(), [](const Row& row) { return row.after_empty_row; }))
      break;
  }
  return found;
}

/// A title, a comment or a line of a preamble may have the names too, and so may a row of data.
bool replaces(std::span<const Row> rows, NamedRow later, NamedRow earlier) {
  const Row& below = rows[later.index];
  const Row& above = rows[earlier.index];
  if (above.is_comment())
    return rivals_above(rows, later.index) == 0 && below.filled >= above.filled / 2;
  if (!heads_table(rows, later.index)) return false;
  if (above.filled == 1 && below.filled > 1)
    return later.index < rows.size() - later.index && rivals_above(rows, later.index) == 0;
  return starts_block(rows, later.index) &&
         (later.exact != earlier.exact
              ? later.exact && later.index == earlier.index + 1
              : below.filled > above.filled && rivals_above(rows, later.index) == 0);
}

std::optional<size_t> header_by_name(std::span<const Row> rows, const DialectQuery& query) {
  const std::vector<NamedRow> named = rows_with_names(rows, query);
  if (named.empty()) return std::nullopt;
  NamedRow header = named[0];
  for (const NamedRow& later : std::span(named).subspan(1)) {
    if (replaces(rows, later, header)) header = later;
  }
  // Below rows of its own shape, a row with the name is more likely data, and the name a mistake.
  const size_t rivals = rivals_above(rows, header.index);
  const bool set_apart =
      rivals == 1 && starts_block(rows, header.index) && header.index == named.back().index;
  return rivals == 0 || set_apart ? std::optional(header.index) : std::nullopt;
}

bool is_title(std::span<const Row> rows, size_t i, size_t width) {
  if (i + 1 == rows.size()) return false;
  const Row& row = rows[i];
  const Row& next = rows[i + 1];
  if (row.is_comment())
    return row.fields.size() != width || next.is_comment() ||
           (row.fields[0].starts_with("# ") && !has_number(next));
  const bool padded = is_blank(row.fields.back()) && !is_blank(row.fields[0]) &&
                      row.filled < next.filled && next.filled == width && !has_number(next);
  return padded || (row.filled == 1 && width > 1 && !is_blank(row.fields[0])) ||
         (row.fields.size() != width && next.after_empty_row);
}

size_t header_by_shape(std::span<const Row> rows, const DialectQuery& query) {
  if (!query.search_header) return 0;
  for (size_t i = 1; i < rows.size(); ++i) {
    if (starts_block(rows, i) && heads_table(rows, i) && !has_number(rows[i]) &&
        !is_blank(rows[0].fields[0]) && rivals_above(rows, i) == 0)
      return i;
  }
  const size_t width = usual_width(rows);
  size_t titles = 0;
  size_t header = 0;
  for (; is_title(rows, header, width); ++header) titles += rows[header].is_comment() ? 0 : 1;
  return titles < rows.size() - header || rows[header].after_empty_row ? header : 0;
}

struct Candidate {
  Dialect dialect;
  /// Compared in order: the names are there; there are columns; the rows agree with the header.
  std::tuple<bool, bool, size_t> merit;
};

Candidate try_delimiter(const DialectQuery& query, char delimiter) {
  Dialect dialect;
  dialect.syntax = {delimiter, query.quotes};
  std::vector<Row> rows = sample_rows(query, dialect.syntax);
  if (rows.empty()) return {dialect, {}};
  const std::optional<size_t> named = query.has_header ? header_by_name(rows, query) : std::nullopt;
  const size_t index = named ? *named : (query.has_header ? header_by_shape(rows, query) : 0);
  const Row& header = rows[index];
  dialect.names = names_in(header, query.quotes);
  dialect.begin = header.begin;
  dialect.end = header.end;
  dialect.skipped_rows = index;
  dialect.is_sure = named && rivals_above(rows, index) == 0;
  dialect.by_name = named.has_value();
  dialect.usual_width = usual_width(std::span(rows).subspan(std::min(index + 1, rows.size() - 1)));
  for (const Row& row : std::span(rows).subspan(index)) {
    dialect.widest = std::max(dialect.widest, row.fields.size());
    dialect.has_spaced_quotes |=
        query.quotes &&
        std::any_of(row.fields.begin(), row.fields.end(), [](std::string_view field) {
          return is_spaced_quote(field) && std::count(field.begin(), field.end(), '"') % 2 == 1;
        });
  }

  const size_t width = query.has_header ? header.fields.size() : usual_width(rows);
  size_t agreement = 0;
  for (const Row& row : std::span(rows).subspan(index)) {
    if (row.fields.size() == width) agreement += 2;
    if (row.fields.size() > 1 && row.fields.size() < width) agreement += 1;
  }
  const auto merit =
      std::tuple(dialect.by_name, width > 1, width > 1 ? 1000 * agreement / rows.size() : 0);
  rows.erase(rows.begin(), rows.begin() + static_cast<ptrdiff_t>(index) + 1);
  dialect.rows = std::move(rows);
  return {std::move(dialect), merit};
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
  return std::move(best.value().dialect);
}

}  // namespace nuniq
