#include <algorithm>

#include "core/base/text.hpp"
#include "core/estimate/joint.hpp"
#include "core/group/counts_data.hpp"
#include "core/sketch/kinds.hpp"

namespace nuniq {

using detail::CountsData;

CountsData::CountsData(Shape given, const SketchSpec& spec, bool exact_when_small,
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

  for (size_t i = 0; i < shape.columns.size(); ++i) tables.push_back(make_table());
}

void CountsData::check_takes_keys() const {
  if (is_grouped() && !counts_hashes(rules.spec.kind) && rules.spec.kind != Kind::exact) {
    throw UsageError(concat("a sketch of the kind ", name_of(rules.spec.kind),
                            " cannot be kept for groups or periods"));
  }
}

void CountsData::fold_to(const SketchSpec& spec, bool exact, size_t limit) {
  StateRules folded(spec, exact, is_grouped());
  folded.limit = std::min({folded.limit, rules.limit, limit});
  rules = folded;
  for (const auto& table : tables) table->fold(rules);
}

std::shared_ptr<GroupTable> CountsData::make_table() const {
  auto table = std::make_shared<GroupTable>(rules, budget, shape.columns.size());
  if (!is_grouped()) table->put({}, State());
  return table;
}

std::unique_ptr<CountsData> CountsData::relabelled(
    Shape to, const std::function<void(std::string_view, std::string&)>& relabel) const {
  auto data = std::make_unique<CountsData>(std::move(to), rules.spec, rules.exact, budget);
  // A state that has outgrown its list cannot become one again, so the old limit stands.
  data->rules.limit = std::min(data->rules.limit, rules.limit);
  data->knows_records = knows_records;
  data->remarks = remarks;
  std::string label;
  for (size_t i = 0; i < tables.size(); ++i) {
    GroupTable& table = *data->tables[i];
    table.fold(data->rules);
    table.share_keys_of(*tables[i]);
    for (const GroupTable::Entry& entry : tables[i]->entries()) {
      label.clear();
      relabel(entry.label, label);
      table.merge(label, *entry.state, tables[i]->rules());
    }
  }
  return data;
}

Counts::Counts(Shape shape, const SketchSpec& spec, bool exact_when_small, size_t max_memory)
    : data_(std::make_unique<CountsData>(std::move(shape), spec, exact_when_small,
                                         std::make_shared<detail::MemoryBudget>(max_memory))) {
  data_->check_takes_keys();
}

std::unique_ptr<CountsData> CountsData::of_sketch(AnySketch sketch,
                                                  std::shared_ptr<MemoryBudget> budget) {
  auto data = std::make_unique<CountsData>(Shape{}, sketch->spec(), false, std::move(budget));
  data->knows_records = false;
  data->tables[0]->add_traits(sketch->key_traits());
  data->tables[0]->put({}, State(std::move(sketch).release()));
  return data;
}

Counts::Counts(AnySketch sketch)
    : data_(CountsData::of_sketch(std::move(sketch), std::make_shared<detail::MemoryBudget>(0))) {}

Counts::Counts(std::unique_ptr<CountsData> data) : data_(std::move(data)) {}
Counts::Counts(Counts&& other) noexcept = default;
Counts& Counts::operator=(Counts&& other) noexcept = default;
Counts::~Counts() = default;

const Shape& Counts::shape() const { return data_->shape; }

SketchSpec Counts::spec() const { return data_->rules.spec; }

const Remarks& Counts::remarks() const { return data_->remarks; }

bool Counts::is_single() const { return data_->tables.size() == 1 && !data_->is_grouped(); }

KeyTraits Counts::key_traits() const {
  KeyTraits traits = KeyTraits::none;
  for (const auto& table : data_->tables) traits = traits | table->rules().traits;
  return traits;
}

Estimate Counts::estimate(const EstimateOptions& options) const {
  if (!is_single())
    throw UsageError("there are several results: one for each column, group or period");
  return results({.estimate = options}).front().estimate;
}

AnySketch Counts::sketch(size_t column) const {
  if (column >= data_->tables.size())
    throw UsageError(concat("there is no column number ", column));
  const GroupTable& table = *data_->tables[column];
  AnySketch total(spec());
  for (const GroupTable::Entry& entry : table.entries())
    total.merge(*entry.state->sketch(table.rules()));
  return total;
}

Overlap overlap(const Counts& a, const Counts& b, double confidence) {
  if (!a.is_single() || !b.is_single())
    throw UsageError(
        "an overlap needs one result on each side: one column, and no groups or periods");
  const GroupTable& table_a = *a.data_->tables[0];
  const GroupTable& table_b = *b.data_->tables[0];
  const State& state_a = *table_a.entries().front().state;
  const State& state_b = *table_b.entries().front().state;
  const auto sketch_a = state_a.sketch(table_a.rules());
  const auto sketch_b = state_b.sketch(table_b.rules());
  sketch_a->check_mergeable(*sketch_b);
  if (state_a.is_sketch() || state_b.is_sketch() || !table_a.rules().exact ||
      !table_b.rules().exact || !counts_hashes(a.spec().kind))
    return estimate::with_own_estimates(overlap(*sketch_a, *sketch_b, confidence),
                                        a.estimate({.confidence = confidence}),
                                        b.estimate({.confidence = confidence}));
  Counter counter_a;
  Counter counter_b;
  counter_a.add_hashes(state_a.hashes());
  counter_b.add_hashes(state_b.hashes());
  return overlap(counter_a, counter_b, confidence);
}

}  // namespace nuniq
