#include "core/base/names.hpp"
#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/io/stream/source.hpp"
#include "core/read/log/log_format.hpp"
#include "core/read/scan/name_index.hpp"

namespace nuniq {
namespace {

/// An editor may have put one LF at the very end.
bool ends_lines_with_cr(std::string_view text) {
  return text.size() > 2 && text.find('\n') >= text.size() - 1 && text.find('\r') < text.size() - 2;
}

/// The sample's last line may be cut.
std::string_view whole_lines(const Sample& sample) {
  return sample.complete ? sample.text : sample.text.substr(0, sample.text.rfind('\n') + 1);
}

}  // namespace

bool is_log(const LogFormat& format, const Sample& sample) {
  return format.recognises(sample.text) || format.recognises(whole_lines(sample));
}

std::optional<Layout> log_layout(const LogFormat& format, const Request& request,
                                 const Sample& sample) {
  const FormatOptions& options = request.options;
  Layout layout;
  if (!options.raw && !options.zero_terminated && ends_lines_with_cr(sample.text)) {
    layout.rewrite = with_line_feeds;
    return layout;
  }
  const std::string_view lines = whole_lines(sample);
  const bool names_may_be_cut = lines.empty() || sample.text.substr(lines.size()).starts_with('#');
  if (format.is_open && names_may_be_cut && !sample.final) return std::nullopt;
  const bool is_pattern = !options.pattern.empty();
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
    const bool is_default = source == ProjectedColumn::Source::default_value;
    std::vector<size_t> found = is_default ? std::vector{first_group} : index.find(name);
    if (size_t number = SIZE_MAX; is_pattern && found.empty()) {
      std::from_chars(name.data(), name.data() + name.size(), number);
      if (number < known.size() && concat(number) == name) found = {number};
    }
    ScanColumn column{
        .name = found.empty() ? name : known[found[0]],
        .presence = format.is_open ? ScanColumn::Presence::unknown : ScanColumn::Presence::present,
        .spans_fields = format.has_directives && expected == ProjectedColumn::Expected::timestamp &&
                        loose(name) == "date"};
    if (is_default) column.label.reset();
    if (is_pattern && source == ProjectedColumn::Source::line_or_named) {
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
