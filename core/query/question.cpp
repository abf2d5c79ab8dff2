#include "core/query/question.hpp"

#include "core/base/names.hpp"
#include "core/base/refusal.hpp"
#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/expr/condition/condition.hpp"
#include "core/read/detect/formats.hpp"

namespace nuniq {
namespace {

using Expected = ProjectedColumn::Expected;

static_assert(InputOptions::kMaxColumns == kMaxColumns &&
              InputOptions::kMaxJsonDepth == kMaxJsonDepth);

FormatOptions::Naming naming_of(const InputOptions& options) {
  const bool has_names = !options.columns.empty() || options.all_columns;
  refuse_if(has_names && !options.fields.empty(),
            "give either fields (`fields`) or named columns (`columns`, `all_columns`), not both");
  refuse_if(options.all_columns && !options.columns.empty(),
            "give either `columns` or `all_columns`, not both");
  if (has_names) return FormatOptions::Naming::names;
  return options.fields.empty() ? FormatOptions::Naming::none
                                : FormatOptions::Naming::field_numbers;
}

/// A scan warns of spaces and of words for null, unless the query deals with them.
std::vector<DiagnosticCode> warnings_dealt_with(const InputOptions& options) {
  std::vector<DiagnosticCode> codes;
  if (options.trim) codes.push_back(DiagnosticCode::spaced_values);
  if (!options.nulls.empty()) codes.push_back(DiagnosticCode::printed_null);
  if (std::ranges::count(options.nulls, "\\N") > 0) codes.push_back(DiagnosticCode::escaped_null);
  return codes;
}

FormatOptions format_options_of(const InputOptions& options) {
  return {.format = options.format,
          .naming = naming_of(options),
          .delimiter = options.delimiter,
          .long_delimiter = options.long_delimiter,
          .escape = options.escape,
          .encoding = options.encoding,
          .header = options.header,
          .quotes = options.quotes,
          .skip_rows = options.skip_rows,
          .raw = options.raw,
          .zero_terminated = options.zero_terminated,
          .max_record = options.max_record,
          .pattern = options.pattern,
          .pattern_ignores_case = options.ignore_case,
          .time_format = options.time_format,
          .times_lack_year = options.year.has_value(),
          .unwanted_warnings = warnings_dealt_with(options)};
}

void check_value_options(const InputOptions& options, const FormatOptions& format) {
  refuse_if(options.tuple && format.naming == FormatOptions::Naming::none,
            "`tuple` needs columns (`columns`) or fields (`fields`)");
  refuse_if(options.raw && (format.has_columns() || !options.encoding.empty() || options.trim ||
                            options.ignore_case || options.numbers),
            "`raw` takes bytes as they are, so it does not go with `columns`, `delimiter`, "
            "`encoding`, `trim`, `ignore_case` or `numbers`");
  refuse_if(options.numbers && options.as_text, "give either `numbers` or `as_text`, not both");
}

void check_time_options(const InputOptions& options) {
  const bool reads_times = options.time || !options.where.empty();
  refuse_if(options.clock && !options.time, "`clock` needs `time`, the column of dates");
  refuse_if(options.year && (*options.year < 1 || *options.year > 9999),
            "`year` must be from 1 to 9999");
  refuse_if(options.year && !reads_times, "`year` needs `time` or `where`");
  refuse_if(options.time.has_value() == options.every.empty(),
            "`time` and `every` go together: the column of times, and the length of a period");
  refuse_if(!reads_times && !(options.time_format.empty() && options.time_zone.empty()),
            "`time_format` and `time_zone` need `time` or `where`");
}

}  // namespace

Question::Question(const InputOptions& options) : options_(options) {
  lower(options.time_zone, false);
}

Question::Question(const InputOptions& options, const Shape& shape) : options_(options) {
  refuse_if(options_.all_columns || !options_.fields.empty(),
            "the columns of a table are given by name (`columns`)");
  for (size_t i = 0; options.columns.empty() && i < shape.columns.size(); ++i)
    options_.columns.push_back(shape.columns[i].value_or(""));
  options_.by = shape.by;
  options_.every = shape.every;
  lower(shape.time_zone, options_.time_format.empty());
}

void Question::lower(const std::string& period_zone, bool numbers_are_seconds) {
  Query& query = queries[0];
  request.options = format_options_of(options_);
  check_format_options(request.options);
  check_value_options(options_, request.options);
  check_time_options(options_);
  on_malformed = options_.skip_bad ? OnMalformed::skip : OnMalformed::stop_and_name_the_option;
  std::optional<TimeFormat> time_format;
  if (!options_.time_format.empty())
    time_format.emplace(options_.time_format, options_.year.has_value());
  settings_ = {.trims = options_.trim,
               .ignores_case = options_.ignore_case,
               .time_zone = options_.time_zone,
               .time_format = std::move(time_format),
               .first_year = options_.year,
               .date_order = query.date_order};

  for (const std::string& name : options_.columns) key_columns_.push_back(project({name}));
  for (const size_t field : options_.fields) {
    const std::string name = concat(static_cast<int64_t>(field));
    numbered_position(name, "a field (`fields`) is");
    key_columns_.push_back(project({name}));
  }
  if (request.options.naming == FormatOptions::Naming::none)
    key_columns_.push_back(project({"", ProjectedColumn::Source::default_value}));
  for (const std::string& name : options_.by) {
    const size_t column = other_columns_.emplace_back(project({name}));
    Expression value = Expression::of_column(column);
    if (options_.as_text) value = call("as_text", std::move(value));
    query.groups.push_back(cleaned(std::move(value), true));
    if (!options_.as_text) typed_uses.push_back({column, false});
  }
  add_filters(
      options_.where, settings_, [&](const Condition& each) { return operand_of(each); }, query);
  if (options_.time) add_period(period_zone, numbers_are_seconds);
  request.projection.all_columns = options_.all_columns;
  request.projection.pairs_columns =
      !other_columns_.empty() ||
      (options_.tuple && (options_.all_columns || key_columns_.size() > 1));
}

size_t Question::project(ProjectedColumn column) {
  std::vector<ProjectedColumn>& columns = request.projection.columns;
  const auto index = static_cast<size_t>(std::ranges::find(columns, column) - columns.begin());
  if (index == columns.size()) columns.push_back(std::move(column));
  return index;
}

Expression Question::call(std::string_view function, Expression argument,
                          const Literals& literals) const {
  return Expression::call(function, {std::move(argument)}, literals, settings_);
}

Expression Question::cleaned(Expression value, bool folds_case) const {
  value =
      call("decode", std::move(value), options_.encoding.empty() ? Literals() : Literals{"strict"});
  if (options_.trim) value = call("trim", std::move(value));
  if (options_.ignore_case && folds_case) value = call("fold_case", std::move(value));
  if (!options_.nulls.empty()) value = call("null_if", std::move(value), options_.nulls);
  return value;
}

Expression Question::key_of(size_t column) const {
  Expression value = Expression::of_column(column);
  if (options_.as_text) value = call("as_text", std::move(value));
  if (!options_.numbers) return cleaned(std::move(value), true);
  return call("as_number", cleaned(call("as_text", std::move(value), {"others"}), true));
}

Expression Question::with_year(Expression time) const {
  return options_.year ? call("add_year", std::move(time)) : std::move(time);
}

// A number that is a time is read as its text would be, since its size tells its unit.
Expression Question::operand_of(const Condition& condition) {
  const bool is_time = condition.compares_times();
  const size_t column = other_columns_.emplace_back(
      project({condition.name,
               condition.name == "0" ? ProjectedColumn::Source::line_or_named
                                     : ProjectedColumn::Source::named,
               is_time ? Expected::time : Expected::anything}));
  Expression value = Expression::of_column(column);
  if (is_time) value = call("as_text", with_year(std::move(value)), {"numbers"});
  return cleaned(std::move(value), !is_time);
}

void Question::add_period(const std::string& zone, bool numbers_are_seconds) {
  const auto column_of = [&](const std::string& name, Expected expected) {
    const size_t column = project({name, ProjectedColumn::Source::named, expected});
    return Expression::of_column(other_columns_.emplace_back(column));
  };
  Expression time;
  if (options_.clock) {
    Expression clock = column_of(*options_.clock, Expected::time);
    time = Expression::call(
        "join_clock", {column_of(*options_.time, Expected::date), std::move(clock)}, {}, settings_);
  } else {
    time = column_of(*options_.time, Expected::timestamp);
  }
  time = with_year(std::move(time));
  if (!numbers_are_seconds) time = call("as_text", std::move(time), {"numbers"});
  queries[0].period = call("period", cleaned(std::move(time), false), {options_.every, zone});
}

ColumnLabels Question::bind(const Schema* schema) {
  Query& query = queries[0];
  const std::vector<ProjectedColumn>& projected = request.projection.columns;
  for (size_t i = 0; schema != nullptr && i < schema->listed.size(); ++i)
    key_columns_.push_back(projected.size() + i);
  ColumnLabels labels;
  for (const size_t column : key_columns_) {
    if (schema != nullptr && column < schema->sources.size()) {
      labels.push_back(schema->columns[schema->sources[column]].label);
    } else if (projected[column].source == ProjectedColumn::Source::default_value) {
      labels.emplace_back();
    } else {
      labels.emplace_back(projected[column].name);
    }
    query.keys.push_back(key_of(column));
    if (!options_.as_text && !options_.numbers) typed_uses.push_back({column, true});
  }
  if (!options_.tuple || labels.empty() || (labels.size() == 1 && !options_.all_columns))
    return labels;
  query.keys = {Expression::call("tuple", std::move(query.keys), {}, settings_)};
  std::vector<std::string> names;
  for (const std::optional<std::string>& label : labels) names.push_back(label.value_or(""));
  return {join(names, ",")};
}

// A row's keys go to all its groups, which would be wrong for two fields of the same elements.
void Question::check_lists(const Schema& schema, const std::string& input_name) const {
  for (size_t i = 0; !schema.sources.empty() && i < other_columns_.size(); ++i) {
    const ScanColumn& other = schema.columns[schema.sources[other_columns_[i]]];
    if (!other.is_list) continue;
    const std::string array = other.name.substr(0, other.name.find("[]"));
    const auto cannot_pair = [&](const ScanColumn& column) {
      return column.is_list && column.list != other.list && column.name.starts_with(array + "[]");
    };
    refuse_if(std::ranges::any_of(schema.columns, cannot_pair),
              concat(input_name, ": `by` and `where` cannot pair two fields of the elements of ",
                     quote(array), ", unless they are in the same innermost list"));
  }
}

void add_filters(std::span<const std::string> conditions, const FunctionSettings& settings,
                 const std::function<Expression(const Condition&)>& operand_of, Query& query) {
  std::vector<Condition> parsed;
  for (const std::string& text : conditions) {
    const Condition& condition = parsed.emplace_back(text, settings);
    query.filters.push_back(Expression::call("compare", {operand_of(condition)}, {text}, settings));
    if (condition.warning) query.warnings.push_back(*condition.warning);
  }
  if (!parsed.empty()) query.warning_if_no_row_passes = warning_of_no_rows(parsed);
}

}  // namespace nuniq
