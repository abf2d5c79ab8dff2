// Whole lines, and their blank-separated fields.
#include <algorithm>

#include "core/base/names.hpp"
#include "core/base/text.hpp"
#include "core/read/lines/time_extent.hpp"
#include "core/read/scan/file_format.hpp"
#include "core/read/text/lines.hpp"
#include "simd/lines.hpp"

namespace nuniq {
namespace {

void narrow_from_end(size_t field, TextBuffer& lines) {
  const auto is_blank = [](char c) { return c == ' ' || c == '\t'; };
  for (size_t i = 0; i < lines.size; ++i) {
    if (lines.is_missing(i)) continue;
    const std::string_view line = lines[i];
    size_t begin = line.size();
    size_t end = 0;
    for (size_t left = field; left > 0 && (left == field || end > 0); --left) {
      while (begin > 0 && is_blank(line[begin - 1])) --begin;
      for (end = begin; begin > 0 && !is_blank(line[begin - 1]);) --begin;
    }
    lines.starts[i] += static_cast<uint32_t>(begin);
    lines.lengths[i] = begin == end ? kMissing : static_cast<uint32_t>(end - begin);
  }
}

class LineSplitter final : public Splitter {
 public:
  void split(Cursor& cursor, size_t bytes, Block& block) override {
    lines_.take(cursor, bytes, block);
    for (size_t i = 0; i < block.columns.size(); ++i) {
      TextBuffer& column = block.columns[i];
      const int64_t position = cursor.layout.first.positions[i];
      if (position == Section::kAbsent) continue;
      lines_.slice(cursor, column);
      if (position < 0) {
        narrow_from_end(static_cast<size_t>(-position), column);
      } else if (position != Section::kWholeLine) {
        simd::narrow_to_field(cursor.text, static_cast<size_t>(position) + 1, column.starts.data(),
                              {column.lengths.data(), column.size});
      }
      if (cursor.layout.columns[i].spans_fields) widen_times(cursor.options, column);
    }
  }

 private:
  /// A time may be several fields, as in `[17/May/2015:10:05:03 +0200]`.
  void widen_times(const FormatOptions& options, TextBuffer& times) const {
    for (size_t i = 0; i < times.size; ++i) {
      if (times.is_missing(i)) continue;
      const std::string_view rest(times.text + times.starts[i], lines_.end(i) - times.starts[i]);
      times.lengths[i] = static_cast<uint32_t>(time_extent(rest, times.lengths[i], options));
    }
  }

  Lines lines_;
};

void select_fields(const Request& request, Layout& layout) {
  using Expected = ProjectedColumn::Expected;
  for (const auto& [name, source, expected] : request.projection.columns) {
    if (source != ProjectedColumn::Source::named) {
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

std::optional<Layout> line_layout(const Request& request, const Sample& sample) {
  const FormatOptions& options = request.options;
  Layout layout;
  layout.make_splitter = make_splitter<LineSplitter>;
  layout.line_end = options.zero_terminated ? '\0' : '\n';
  select_fields(request, layout);
  if (options.format != Format::detect) return layout;
  hint_at_delimiter(sample.text, layout);
  if (is_named_as_table(sample.file_name)) {
    layout.diagnostics.push_back(
        {DiagnosticCode::table_read_as_lines,
         {options.has_field_numbers() ? "blank-separated fields" : "whole lines"}});
  }
  return layout;
}

void check_line_options(const FormatOptions& options) {
  refuse_if(options.has_columns(),
            "`format=lines` has no columns or delimiter; use `fields` for a blank-separated field");
}

}  // namespace

const FileFormat kLineFormat{.check_options = check_line_options, .find_layout = line_layout};

}  // namespace nuniq
