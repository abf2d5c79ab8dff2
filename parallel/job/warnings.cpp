#include "parallel/job/warnings.hpp"

#include <algorithm>
#include <array>

#include <nuniq/error.hpp>

#include "core/base/names.hpp"
#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/column/values.hpp"

namespace nuniq {
namespace {

constexpr std::array kDoubts{
#define NUNIQ_DOUBT(name, text) text,
#include "core/normalise/doubts.inc"
#undef NUNIQ_DOUBT
};

/// Types of one sort have the same keys or, for a group, the same labels.
std::string_view sort_of(Column::Type type, bool is_value) {
  if (is_time(type)) return "times";
  return type == Column::Type::text || type == Column::Type::uuid || !is_value ? "text" : "numbers";
}

std::string counted(uint64_t count, std::string_view noun) {
  return concat(count, " ", noun, count == 1 ? "" : "s");
}

}  // namespace

void Warnings::Mention::add(size_t file, const std::string& name) {
  ++files;
  if (file > first_file) return;
  first_file = file;
  first_name = name;
}

void Warnings::add(size_t file, const std::string& name, const Schema& schema,
                   const Report& report) {
  for (const std::string& text : schema.warnings) warnings_[text].add(file, name);
  for (const std::string& text : schema.notes) notes_[text].add(file, name);
  for (const Sighting& each : report.doubts)
    warnings_[kDoubts.at(static_cast<size_t>(each.doubt))].add(file, each.where);
  if (!schema.warning_if_alone.empty() && report.found.empty())
    warnings_if_alone_[schema.warning_if_alone].add(file, name);
  has_values_ |=
      (schema.warning_if_alone.empty() && !schema.columns.empty()) || !report.found.empty();
  if (report.unlisted_field) {
    warnings_
        [concat(
             "the field ", quote(*report.unlisted_field),
             " is not counted, because the first records do not have it; name it with `columns`")]
            .add(file, name);
  }
  if (report.first_fault) first_skipped_.add(file, report.first_fault->reason);
  skipped_ += report.bad_records;
  extra_lines_ += report.bad_extra_lines;
  without_time_ += report.without_time;

  filtered_ += report.filtered;
  for (size_t i = 0; i < report.unfit.size(); ++i) unfit_[i] += report.unfit[i];
  add_columns(file, name, schema, report);
}

void Warnings::add_columns(size_t file, const std::string& name, const Schema& schema,
                           const Report& report) {
  using enum Selected::Presence;
  found_.resize(std::max(found_.size(), schema.columns.size()));
  for (size_t i = 0; i < schema.columns.size(); ++i) {
    const Selected& column = schema.columns[i];
    const bool is_value = i < schema.columns.size() - rules_.other_columns();
    if (column.type && report.records > 0 && i < schema.first_filter(rules_) &&
        !(is_value && rules_.options.numbers))
      types_[{column.name, is_value}][sort_of(*column.type, is_value)].add(file, name);
    if (column.presence == present || (i < report.found.size() && report.found[i] != 0)) {
      found_[i] = 1;
    } else if (report.records > 0 || column.presence == absent) {
      warnings_[column.presence == absent ? concat("there is no column ", quote(column.name),
                                                   ", so its values are missing")
                                          : concat("no record has the field ", quote(column.name))]
          .add(file, name);
      never_found_[i].add(file,
                          concat(name, ": ", no_such_column(column.name, schema.known_names)));
    }
  }
}

void Warnings::warn_of_types(std::vector<std::string>& warnings) const {
  for (const auto& [column, sorts] : types_) {
    if (sorts.size() < 2 || rules_.options.as_text) continue;
    const auto& [first, second] = std::pair(*sorts.begin(), *sorts.rbegin());
    warnings.push_back(concat("the column ", quote(column.first), " has ", first.first, " in ",
                              first.second.first_name, " and ", second.first, " in ",
                              second.second.first_name,
                              ", so a value in both counts twice; `as_text`",
                              column.second ? " or `numbers`" : "", " makes them one"));
  }
}

void Warnings::check_paths_found() const {
  for (const auto& [column, mention] : never_found_) {
    if (found_[column] == 0) throw UsageError(mention.first_name);
  }
}

std::vector<std::string> Warnings::lines_of(const std::map<std::string, Mention>& remarks) {
  constexpr size_t kMostLines = 20;
  std::vector<std::pair<size_t, std::string>> ordered;
  for (const auto& [text, mention] : remarks) {
    const std::string others =
        mention.files > 1 ? concat(" and ", counted(mention.files - 1, "more file")) : "";
    ordered.emplace_back(mention.first_file, concat(mention.first_name, others, ": ", text));
  }
  std::sort(ordered.begin(), ordered.end());
  std::vector<std::string> lines;
  for (size_t i = 0; i < std::min(ordered.size(), kMostLines); ++i)
    lines.push_back(std::move(ordered[i].second));
  if (ordered.size() > kMostLines)
    lines.push_back(concat("and ", ordered.size() - kMostLines, " more like these"));
  return lines;
}

Remarks Warnings::remarks() const {
  Remarks remarks{.skipped = skipped_, .warnings = lines_of(warnings_), .notes = lines_of(notes_)};
  if (!has_values_)
    std::ranges::move(lines_of(warnings_if_alone_), std::back_inserter(remarks.warnings));
  if (skipped_ > 0)
    remarks.warnings.push_back(
        concat("skipped ", counted(skipped_, "malformed record"),
               extra_lines_ > 0 ? concat(" of ", skipped_ + extra_lines_, " lines") : "",
               "; the first is at ", first_skipped_.first_name));
  if (without_time_ > 0)
    remarks.warnings.push_back(
        concat("left out ", counted(without_time_, "record"), " with the time missing"));
  warn_of_types(remarks.warnings);
  if (!rules_.conditions.empty()) remarks.filtered = filtered_;
  add_condition_warnings(rules_.conditions, unfit_, remarks.warnings, filtered_);
  return remarks;
}

}  // namespace nuniq
