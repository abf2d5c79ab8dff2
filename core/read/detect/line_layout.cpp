#include "core/base/names.hpp"
#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/read/detect/layouts.hpp"
#include "core/read/scan/name_index.hpp"

namespace nuniq {
namespace {

using Expected = ProjectedColumn::Expected;
using ColumnSource = ProjectedColumn::Source;

void select_fields(const Request& request, Layout& layout) {
  for (const auto& [name, source, expected] : request.projection.columns) {
    if (source != ColumnSource::named) {
      layout.add_column({.name = name, .label = std::nullopt}, Section::kWholeLine);
    } else if (const auto constant = request.from_path(name);
               constant && !std::ranges::all_of(name, is_digit)) {
      layout.add_column(*constant, Section::kAbsent);
    } else {
      layout.add_column(
          {.name = name,
           .spans_fields = expected == Expected::time || expected == Expected::timestamp},
          numbered_position(name, "without `columns` the input is read as lines, so a field is"));
    }
  }
  layout.finish_columns(true);
}

/// As for `a,b` with field 2.
void hint_at_delimiter(std::string_view sample, Layout& layout) {
  const auto is_past_first = [](int64_t position) {
    return position > 0 && position < Section::kWholeLine;
  };
  if (std::ranges::none_of(layout.first.positions, is_past_first)) return;
  const std::string_view first = take_line(sample);
  const size_t at = first.find_first_of(",;|");
  if (at == std::string_view::npos || trimmed(first).find_first_of(" \t") != std::string_view::npos)
    return;
  const std::string_view second = take_line(sample);
  if (!second.empty() && second.find(first[at]) == std::string_view::npos) return;
  layout.diagnostics.push_back({DiagnosticCode::no_blanks, {quote(first.substr(at, 1))}});
}

bool is_named_as_table(std::string_view file_name) {
  std::string name(file_name);
  std::ranges::transform(name, name.begin(), ascii_lower);
  for (const std::string_view packed : {".gz", ".zst", ".bz2", ".xz", ".lz4"}) {
    if (name.ends_with(packed)) name.resize(name.size() - packed.size());
  }
  return name.ends_with(".csv") || name.ends_with(".tsv") || name.ends_with(".jsonl");
}

}  // namespace

Layout line_layout(const Request& request, const Sample& sample) {
  const FormatOptions& options = request.options;
  Layout layout;
  layout.make_splitter = make_line_splitter;
  layout.line_end = options.zero_terminated ? '\0' : '\n';
  select_fields(request, layout);
  if (options.format != Format::detect) return layout;
  hint_at_delimiter(sample.text, layout);
  if (is_named_as_table(sample.file_name)) {
    const bool has_fields = options.naming == FormatOptions::Naming::field_numbers;
    layout.diagnostics.push_back({DiagnosticCode::table_read_as_lines,
                                  {has_fields ? "blank-separated fields" : "whole lines"}});
  }
  return layout;
}

Layout log_layout(const LogFormat& format, const Request& request, const Sample& sample) {
  const FormatOptions& options = request.options;
  const bool is_pattern = &format == &kPattern;
  Layout layout;
  layout.make_splitter = format.make_splitter;
  layout.has_sections = format.has_directives;
  layout.times_are_utc =
      format.has_utc_times != nullptr && format.has_utc_times(sample.text, request.projection);
  layout.line_end = options.zero_terminated ? '\0' : '\n';
  const std::vector<std::string>& known = layout.known_names = format.names(sample.text, options);
  const size_t first_group = is_pattern && known.size() > 1 ? 1 : 0;
  if (request.projection.all_columns)
    layout.listed = request.all_names({known.begin() + first_group, known.end()});
  if (is_pattern) layout.warning_if_alone = Diagnostic{DiagnosticCode::no_line_matches};
  NameIndex index(known);
  for (const auto& [name, source, expected] : request.columns_after(layout.listed)) {
    const bool is_default = source == ColumnSource::default_value;
    std::vector<size_t> found = is_default ? std::vector{first_group} : index.find(name);
    if (size_t number = SIZE_MAX; is_pattern && found.empty()) {
      std::from_chars(name.data(), name.data() + name.size(), number);
      if (number < known.size() && concat(number) == name) found = {number};
    }
    ScanColumn column{
        .name = found.empty() ? name : known[found[0]],
        .presence = format.is_open ? ScanColumn::Presence::unknown : ScanColumn::Presence::present,
        .spans_fields =
            format.has_directives && expected == Expected::timestamp && loose(name) == "date"};
    if (is_default) column.label.reset();
    if (is_pattern && source == ColumnSource::line_or_named) {
      layout.add_column(column, Section::kWholeLine);
    } else if (!found.empty()) {
      layout.add_column(column, static_cast<int64_t>(found[0]));
    } else if (const std::optional<ScanColumn> constant = request.from_path(name);
               constant || format.is_open) {
      layout.add_column(constant.value_or(column), Section::kAbsent);
    } else {
      throw UsageError(no_such_column(name, known));
    }
  }
  layout.finish_columns(false);
  return layout;
}

}  // namespace nuniq
