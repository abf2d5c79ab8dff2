#include "core/base/names.hpp"
#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/read/detect/layouts.hpp"
#include "core/read/scan/name_index.hpp"

namespace nuniq {
namespace {

/// Whether the selected column of this number belongs to a condition.
const Condition* condition_at(size_t column, size_t columns, const ValueRules& rules) {
  const size_t number = column - (columns - rules.other_columns() + rules.options.by.size());
  return number < rules.conditions.size() ? &rules.conditions[number] : nullptr;
}

std::vector<std::string> names_with_a_value(const ValueRules& rules, const Layout& layout) {
  return rules.with_other_names(layout.labels.empty() ? std::vector<std::string>(1)
                                                      : layout.labels);
}

void select_fields(const Request& request, Layout& layout) {
  const std::vector<std::string> names = names_with_a_value(request.rules, layout);
  for (size_t i = 0; i < names.size(); ++i) {
    const Condition* condition = condition_at(i, names.size(), request.rules);
    if (i == 0 ? layout.labels.empty() : condition != nullptr && names[i] == "0") {
      layout.add_column({names[i]}, Section::kWholeLine);
    } else if (const auto constant = request.from_path(names[i]);
               constant && !std::ranges::all_of(names[i], is_digit)) {
      layout.add_column(*constant, Section::kAbsent);
    } else {
      layout.add_column(
          {names[i]}, numbered_position(
                          names[i], "without `columns` the input is read as lines, so a field is"));
      const InputOptions& options = request.rules.options;
      const bool is_time = options.time && (options.clock ? i + 2 : i + 1) == names.size();
      if (condition != nullptr ? condition->compares_times() : is_time) layout.times.push_back(i);
    }
  }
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
  layout.warnings.push_back(
      concat("`fields` splits at blanks, and the first line has none; to split at its ",
             quote(first.substr(at, 1)), ", give that as `delimiter`"));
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
  const InputOptions& options = request.rules.options;
  Layout layout;
  layout.make_splitter = make_line_splitter;
  layout.line_end = options.zero_terminated ? '\0' : '\n';
  layout.labels = value_names(options);
  select_fields(request, layout);
  if (options.format != Format::detect) return layout;
  hint_at_delimiter(sample.text, layout);
  if (is_named_as_table(sample.file_name)) {
    layout.notes.push_back(concat("counting ",
                                  options.fields.empty() ? "whole lines" : "blank-separated fields",
                                  "; to count a column, use `columns` NAME"));
  }
  return layout;
}

Layout log_layout(const LogFormat& format, const Request& request, const Sample& sample) {
  const InputOptions& options = request.rules.options;
  const bool is_pattern = &format == &kPattern;
  Layout layout;
  layout.make_splitter = format.make_splitter;
  layout.has_sections = format.has_directives;
  layout.times_are_utc =
      format.has_utc_times != nullptr && format.has_utc_times(sample.text, options);
  layout.line_end = options.zero_terminated ? '\0' : '\n';
  const std::vector<std::string>& known = layout.known_names = format.names(sample.text, options);
  const size_t first_group = is_pattern && known.size() > 1 ? 1 : 0;
  layout.labels = options.all_columns
                      ? request.all_names({known.begin() + first_group, known.end()})
                      : options.columns;
  if (is_pattern) layout.warning_if_alone = "no line matches `pattern`";
  const std::vector<std::string> names = is_pattern ? names_with_a_value(request.rules, layout)
                                                    : request.rules.with_other_names(layout.labels);
  NameIndex index(known);
  for (size_t i = 0; i < names.size(); ++i) {
    std::vector<size_t> found = is_pattern && i == 0 && layout.labels.empty()
                                    ? std::vector{first_group}
                                    : index.find(names[i]);
    if (size_t number = SIZE_MAX; is_pattern && found.empty()) {
      std::from_chars(names[i].data(), names[i].data() + names[i].size(), number);
      if (number < known.size() && concat(number) == names[i]) found = {number};
    }
    Selected column{
        .name = found.empty() ? names[i] : known[found[0]],
        .presence = format.is_open ? Selected::Presence::unknown : Selected::Presence::present};
    if (i < layout.labels.size()) layout.labels[i] = column.name;
    if (is_pattern && names[i] == "0" && condition_at(i, names.size(), request.rules) != nullptr) {
      layout.add_column(column, Section::kWholeLine);
    } else if (!found.empty()) {
      layout.add_column(column, static_cast<int64_t>(found[0]));
    } else if (const std::optional<Selected> constant = request.from_path(names[i]);
               constant || format.is_open) {
      layout.add_column(constant.value_or(column), Section::kAbsent);
    } else {
      throw UsageError(no_such_column(names[i], known));
    }
  }
  return layout;
}

}  // namespace nuniq
