#include <algorithm>

#include "core/estimate/joint.hpp"
#include "core/records/names.hpp"
#include "core/records/unicode.hpp"
#include "core/sketch/kinds.hpp"
#include "core/text.hpp"
#include "parallel/group/counts_state.hpp"
#include "parallel/group/label.hpp"

namespace nuniq {

using detail::CountsState;

namespace {

std::string describe_grouping(const Shape& shape) {
  std::vector<std::string> parts;
  for (const std::string& name : shape.by) parts.push_back("by " + records::quote(name));
  if (!shape.every.empty())
    parts.push_back(
        concat("every ", shape.every, shape.time_zone.empty() ? "" : " in ", shape.time_zone));
  return parts.empty() ? "ungrouped" : join(parts);
}

bool same_name(const std::string& x, const std::string& y) {
  return !records::matches(x, {&y, 1}).empty();
}

using Columns = std::vector<std::optional<std::string>>;

/// As in a header: the exact name, or else one that differs only in case and space, and is not
/// taken.
size_t matching_column(const Columns& own, const Columns& others, size_t i) {
  auto found = std::find(own.begin(), own.end(), others[i]);
  const auto is_like = [&](const std::optional<std::string>& name) {
    return name && others[i] && same_name(*name, *others[i]);
  };
  if (found == own.end() && std::count_if(others.begin(), others.end(), is_like) == 1)
    found = std::find_if(own.begin(), own.end(), is_like);
  return static_cast<size_t>(found - own.begin());
}

bool same_grouping(const Shape& a, const Shape& b) {
  return std::equal(a.by.begin(), a.by.end(), b.by.begin(), b.by.end(), same_name) &&
         a.every == b.every && a.time_zone == b.time_zone;
}

void check_rows(const Rows& rows, const CountsState& state) {
  const size_t size = rows.values.size();
  if (rows.column >= state.tables.size())
    throw UsageError(concat("there is no column number ", rows.column));
  if (rows.groups.size() != state.shape.by.size())
    throw UsageError(concat("the rows have ", rows.groups.size(), " group columns, not ",
                            state.shape.by.size()));
  for (const KeyBatch& group : rows.groups) {
    if (group.size() != size)
      throw UsageError(concat("there are ", group.size(), " group values for ", size, " keys"));
    if (group.layout() != KeyBatch::Layout::slices && group.layout() != KeyBatch::Layout::views)
      throw UsageError("group values must be text");
  }
  if (rows.times.size() != (state.calendar ? size : 0))
    throw UsageError(
        concat("there are ", rows.times.size(), " times, not ", state.calendar ? size : 0));
  for (const int64_t time : rows.times) {
    if (time < records::kEarliestTime || time > records::kLatestTime)
      throw UsageError(concat("the time ", time, " is outside the years 0 to 9999"));
  }
  if (!counts_hashes(state.rules.spec.kind) && state.rules.spec.kind != Kind::exact)
    throw UsageError(
        concat("rows cannot be added to counts of the kind ", name_of(state.rules.spec.kind)));
}

void append_label(const Rows& rows, size_t row, const CountsState& state, LabelRuns& out) {
  uint64_t unused = 0;
  for (const KeyBatch& group : rows.groups) {
    const std::string_view text =
        group.is_missing(row) ? std::string_view() : group.bytes(row, unused);
    label::append(text.data() == nullptr ? label::Member() : text, out);
  }
  if (!state.calendar) return;
  const int64_t period = state.calendar->period_of(rows.times[row]);
  label::append(records::Periods{period, period}, out);
}

}  // namespace

CountsState::CountsState(Shape given, const SketchSpec& spec, bool exact_when_small,
                         std::shared_ptr<MemoryBudget> memory)
    : shape(std::move(given)),
      rules(spec, exact_when_small, !shape.by.empty() || !shape.every.empty()),
      budget(std::move(memory)) {
  if (shape.every.empty()) {
    shape.time_zone.clear();
  } else {
    calendar.emplace(shape.every, shape.time_zone);
    shape.every = calendar->every();
    shape.time_zone = calendar->zone_name();
  }
  if (is_grouped() && !counts_hashes(spec.kind) && spec.kind != Kind::exact) {
    throw UsageError(concat("a sketch of the kind ", name_of(spec.kind),
                            " cannot be kept for groups or periods"));
  }
  for (size_t i = 0; i < shape.columns.size(); ++i) tables.push_back(make_table());
}

std::shared_ptr<GroupTable> CountsState::make_table() const {
  auto table = std::make_shared<GroupTable>(rules, budget);
  if (!is_grouped()) table->put({}, Cell());
  return table;
}

std::unique_ptr<CountsState> CountsState::relabelled(
    Shape to, const std::function<void(std::string_view, std::string&)>& relabel) const {
  auto state = std::make_unique<CountsState>(std::move(to), rules.spec, rules.exact_lists, budget);
  // A cell that has outgrown its list cannot become one again, so the old limit stands.
  state->rules.list_limit = std::min(state->rules.list_limit, rules.list_limit);
  state->knows_records = knows_records;
  state->remarks = remarks;
  std::string label;
  for (size_t i = 0; i < tables.size(); ++i) {
    GroupTable& table = *state->tables[i];
    table.fold(state->rules);
    table.share_keys_of(*tables[i]);
    for (const GroupTable::Entry& entry : tables[i]->entries()) {
      label.clear();
      relabel(entry.label, label);
      table.merge(label, *entry.cell, tables[i]->rules());
    }
  }
  return state;
}

Counts::Counts(Shape shape, const SketchSpec& spec, bool exact_when_small, size_t max_memory)
    : state_(std::make_unique<CountsState>(std::move(shape), spec, exact_when_small,
                                           std::make_shared<detail::MemoryBudget>(max_memory))) {}

Counts::Counts(AnySketch sketch) : Counts({}, sketch->spec(), false) {
  state_->knows_records = false;
  state_->tables[0]->expect_traits(sketch->key_traits());
  state_->tables[0]->put({}, Cell(std::move(sketch).release()));
}

Counts::Counts(std::unique_ptr<CountsState> state) : state_(std::move(state)) {}
Counts::Counts(Counts&& other) noexcept = default;
Counts& Counts::operator=(Counts&& other) noexcept = default;
Counts::~Counts() = default;

const Shape& Counts::shape() const { return state_->shape; }

SketchSpec Counts::spec() const { return state_->rules.spec; }

const Remarks& Counts::remarks() const { return state_->remarks; }

bool Counts::is_single() const { return state_->tables.size() == 1 && !state_->is_grouped(); }

KeyTraits Counts::key_traits() const {
  KeyTraits traits = KeyTraits::none;
  for (const auto& table : state_->tables) traits = traits | table->rules().traits;
  return traits;
}

void Counts::add(const Rows& rows) {
  constexpr size_t kStep = 8192;
  check_rows(rows, *state_);
  GroupTable& table = *state_->tables[rows.column];
  std::vector<uint64_t> hashes(std::min(kStep, rows.values.size()));
  LabelRuns runs;
  GroupTable::Outbox outbox;
  for (size_t first = 0; first < rows.values.size(); first += kStep) {
    const KeyBatch values = rows.values.part(first, kStep);
    table.hash(values, hashes.data());
    const size_t run = state_->is_grouped() ? 1 : values.size();
    for (size_t i = 0; i < values.size(); i += run) {
      runs.begin(i, run);
      append_label(rows, first + i, *state_, runs);
      if (runs.is_full() || i + run == values.size())
        table.address(runs, values, hashes.data(), outbox);
    }
    table.deliver(outbox);
  }
}

void Counts::merge(const Counts& other) {
  if (&other == this) return merge(roll_up(shape().by, shape().every));
  const CountsState& from = *other.state_;
  if (!same_grouping(shape(), from.shape)) {
    throw MergeError(concat("cannot merge results that are ", describe_grouping(from.shape),
                            " with ones that are ", describe_grouping(shape()),
                            "; --total drops the grouping"));
  }
  AnySketch common(spec());
  common.merge(AnySketch(other.spec()));

  CellRules rules(common->spec(), state_->rules.exact_lists && from.rules.exact_lists,
                  state_->is_grouped());
  rules.list_limit = std::min({rules.list_limit, state_->rules.list_limit, from.rules.list_limit});
  state_->rules = rules;
  state_->knows_records = state_->knows_records && from.knows_records;
  for (const auto& table : state_->tables) table->fold(rules);

  // Of two spellings of a name, the first in order is kept, so that the order of merges changes
  // nothing.
  for (size_t i = 0; i < shape().by.size(); ++i)
    state_->shape.by[i] = std::min(shape().by[i], from.shape.by[i]);
  auto& columns = state_->shape.columns;
  for (size_t i = 0; i < from.tables.size(); ++i) {
    const size_t column =
        is_single() && other.is_single() && (!columns[0] || !from.shape.columns[0])
            ? 0
            : matching_column(columns, from.shape.columns, i);
    if (column == columns.size()) {
      columns.push_back(from.shape.columns[i]);
      state_->tables.push_back(state_->make_table());
    }
    if (const auto& name = from.shape.columns[i];
        name && (!columns[column] || name < columns[column]))
      columns[column] = name;
    GroupTable& table = *state_->tables[column];
    const CellRules& from_rules = from.tables[i]->rules();
    std::vector<std::string>& warnings = state_->remarks.warnings;
    const std::string warning = mixed_keys_warning(table.rules().traits, from_rules.traits);
    if (!warning.empty() && std::find(warnings.begin(), warnings.end(), warning) == warnings.end())
      warnings.push_back(warning);
    for (const GroupTable::Entry& entry : from.tables[i]->entries())
      table.merge(entry.label, *entry.cell, from_rules);
  }
  state_->remarks.partial = state_->remarks.partial || from.remarks.partial;
  state_->remarks.skipped += from.remarks.skipped;
}

Counts Counts::roll_up(std::span<const std::string> by, const std::string& every) const {
  Shape to{.columns = shape().columns, .every = every, .time_zone = shape().time_zone};
  std::vector<size_t> kept;
  for (const std::string& name : by) {
    const std::vector<size_t> found = records::matches(name, shape().by);
    if (found.empty())
      throw UsageError(concat("the results are ", describe_grouping(shape()), ", not by ",
                              records::quote(name)));
    kept.push_back(found[0]);
    to.by.push_back(shape().by[found[0]]);
  }
  const std::optional<records::Calendar>& fine = state_->calendar;
  if (!every.empty() && !fine) throw UsageError("the results have no periods to roll up (--every)");
  const auto coarse =
      every.empty() ? std::nullopt : std::optional(records::Calendar(every, to.time_zone));

  std::vector<label::Member> members(shape().by.size());
  return Counts(state_->relabelled(std::move(to), [&](std::string_view old, std::string& out) {
    for (label::Member& member : members) member = label::take(old);
    for (const size_t i : kept) label::append(members[i], out);
    if (!coarse) return;
    const int64_t period = label::periods_of(old).day_first;
    const int64_t joined = coarse->period_of(fine->start_of(period));
    if (fine->start_of(period + 1) > coarse->start_of(joined + 1)) {
      throw UsageError(concat("periods of ", fine->every(), " do not fit whole into periods of ",
                              every, " (--every)"));
    }
    label::append(records::Periods{joined, joined}, out);
  }));
}

Estimate Counts::estimate(const EstimateOptions& options) const {
  if (!is_single())
    throw UsageError("there are several results: one for each column, group or period");
  return results({.estimate = options}).front().estimate;
}

AnySketch Counts::sketch(size_t column) const {
  if (column >= state_->tables.size())
    throw UsageError(concat("there is no column number ", column));
  const GroupTable& table = *state_->tables[column];
  AnySketch total(spec());
  for (const GroupTable::Entry& entry : table.entries())
    total.merge(*entry.cell->sketch(table.rules()));
  return total;
}

Overlap overlap(const Counts& a, const Counts& b, double confidence) {
  if (!a.is_single() || !b.is_single())
    throw UsageError(
        "an overlap needs one result on each side: one column, and no groups or periods");
  const GroupTable& table_a = *a.state().tables[0];
  const GroupTable& table_b = *b.state().tables[0];
  const Cell& cell_a = *table_a.entries().front().cell;
  const Cell& cell_b = *table_b.entries().front().cell;
  const auto sketch_a = cell_a.sketch(table_a.rules());
  const auto sketch_b = cell_b.sketch(table_b.rules());
  sketch_a->check_mergeable(*sketch_b);
  const auto listed = [](const Cell& cell, const GroupTable& table) {
    return cell.is_list() && table.rules().exact_lists && counts_hashes(table.rules().spec.kind);
  };
  if (!listed(cell_a, table_a) || !listed(cell_b, table_b))
    return estimate::with_own_estimates(overlap(*sketch_a, *sketch_b, confidence),
                                        a.estimate({.confidence = confidence}),
                                        b.estimate({.confidence = confidence}));
  Counter counter_a;
  Counter counter_b;
  counter_a.add_hashes(cell_a.list());
  counter_b.add_hashes(cell_b.list());
  return overlap(counter_a, counter_b, confidence);
}

}  // namespace nuniq
