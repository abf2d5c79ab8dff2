// `InputOptions` is the released way to ask a question. This lowers it, once, into what a scan is
// asked for and a query. No later step sees the options.
#pragma once

#include <nuniq/counts.hpp>
#include <nuniq/input.hpp>

#include "core/query/query.hpp"
#include "core/read/scan/schema.hpp"

namespace nuniq {

struct Condition;

/// The name of each column of results. Whole lines have none.
using ColumnLabels = std::vector<std::optional<std::string>>;

/// What a malformed record does to a job.
enum class OnMalformed { stop, stop_and_name_the_option, skip };

class Question {
 public:
  /// A column of the batches whose type, if it differs between files, changes its keys or labels.
  struct TypedUse {
    size_t column;
    bool is_key;
  };

  /// For files. Throws `UsageError` for options that are wrong, or that contradict each other.
  explicit Question(const InputOptions& options);
  /// For a table in memory that is added to counts of this shape, which gives the groups, the
  /// periods and, unless the options name others, the columns. A time that is a number is in
  /// seconds there.
  Question(const InputOptions& options, const Shape& shape);

  /// Completes the keys from the first input that has columns, or from none if no input has any.
  ColumnLabels bind(const Schema* schema);
  /// Throws `UsageError` if the query would have to pair lists of an input that cannot be paired.
  void check_lists(const Schema& schema, const std::string& input_name) const;

  ScanRequest request;
  /// The first is the lowered one. Once that is bound, a caller may make others from it.
  std::vector<Query> queries{1};
  OnMalformed on_malformed = OnMalformed::stop;
  std::vector<TypedUse> typed_uses;

 private:
  void lower(const std::string& period_zone, bool numbers_are_seconds);
  size_t project(ProjectedColumn column);
  Expression call(std::string_view function, Expression argument,
                  const Literals& literals = {}) const;
  Expression cleaned(Expression value, bool folds_case) const;
  Expression key_of(size_t column) const;
  Expression with_year(Expression time) const;
  Expression operand_of(const Condition& condition);
  void add_period(const std::string& zone, bool numbers_are_seconds);

  InputOptions options_;
  FunctionSettings settings_;
  std::vector<size_t> key_columns_;
  std::vector<size_t> other_columns_;
};

/// Adds a filter for each condition `NAME OP VALUE`, with the warnings that go with them.
/// `operand_of` gives what stands for each NAME in turn.
void add_filters(std::span<const std::string> conditions, const FunctionSettings& settings,
                 const std::function<Expression(const Condition&)>& operand_of, Query& query);

}  // namespace nuniq
