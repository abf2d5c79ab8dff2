#include "parallel/aggregate/merged_sketches.hpp"

#include "core/base/text.hpp"
#include "core/column/spelling.hpp"
#include "core/column/values.hpp"
#include "core/group/label_reader.hpp"

namespace nuniq {

/// It holds nothing, since each sketch is merged at once.
class MergedSketches::Loader final : public Local {
 public:
  explicit Loader(MergedSketches& shared) : shared_(shared) {}

  void update(const KeyRows& rows, OrderedWords& /*ordered*/, const RejectKey& reject) override {
    shared_.add(rows, reject);
  }

 private:
  MergedSketches& shared_;
};

MergedSketches::MergedSketches(const Target& given, bool knows_kind, std::optional<Kind> system)
    : CountsAggregate(given),
      knows_kind_(knows_kind),
      system_(system),
      unions_(given.columns),
      share_(given.data.budget) {
  target.data.knows_records = false;
  target.data.fold_to(target.data.rules.spec, false);
}

std::unique_ptr<Aggregate::Local> MergedSketches::make_local() {
  return std::make_unique<Loader>(*this);
}

void MergedSketches::merge(GroupTable& table, State& state, const Sketch& sketch) {
  const std::lock_guard lock(merging_);
  if (!std::exchange(knows_kind_, true)) {
    target.data.rules.limit = SIZE_MAX;
    target.data.fold_to(sketch.spec(), false);
  }
  if (sketch.spec() != target.data.rules.spec) {
    AnySketch common(target.data.rules.spec);
    common.merge(AnySketch(sketch.spec()));
    target.data.fold_to(common->spec(), false);
  }
  const size_t before = state.memory_bytes();
  state.promote(table.rules()).merge(sketch);
  share_.resize(share_.bytes() + state.memory_bytes() - before);
  const std::string warning = mixed_keys_warning(table.rules().traits, sketch.key_traits());
  if (!warning.empty() && !std::exchange(has_warned_, true))
    target.data.remarks.add({DiagnosticCode::mixed_keys, {warning}});
  table.add_traits(sketch.key_traits());
}

void MergedSketches::combine(std::span<Local* const> /*locals*/, const ForEach& /*for_each*/) {
  auto all = std::exchange(unions_, decltype(unions_)(target.columns));
  share_.resize(0);
  for (size_t column = 0; column < all.size(); ++column) {
    GroupTable& table = *target.data.tables[target.first_column + column];
    for (auto& [label, state] : all[column])
      table.merge(label, std::exchange(state, {}), table.rules());
  }
}

void MergedSketches::add(const KeyRows& rows, const RejectKey& reject) {
  std::vector<uint32_t> indices;
  const Column flat = flatten(rows.keys, indices);
  GroupTable& table = *target.data.tables[target.first_column + rows.result_column];
  std::vector<State*> states(flat.size);
  {
    const std::lock_guard lock(merging_);
    auto& unions = unions_[rows.result_column];
    if (!target.data.is_grouped()) std::ranges::fill(states, &unions[""]);
    read_labels(rows.groups, rows.periods, target.data.is_grouped() ? flat.size : 0,
                [&](const LabelRuns& labels) {
                  for (size_t i = 0; i < labels.size; ++i) {
                    std::string label;
                    labels[i].spell(table.label_shape(), label);
                    std::fill(&states[labels.firsts[i]], states.data() + labels.firsts[i + 1],
                              &unions[label]);
                  }
                });
  }
  for (size_t i = 0, at = 0; i < flat.size; ++i) {
    if (!find_position(flat, i, at)) continue;
    if (flat.type != Column::Type::text)
      throw TypeError(concat("a column of sketches has bytes or text, not ", name_of(flat.type)));
    const std::string_view text = bytes_at(flat, at);
    const ByteView bytes(reinterpret_cast<const uint8_t*>(text.data()), text.size());
    try {
      if (!bytes.empty())
        merge(table, *states[i], *(system_ ? from_bytes_as(bytes, *system_) : from_bytes(bytes)));
    } catch (const DataError& error) {
      reject(i, [&] { return error.what(); });
    }
  }
}

}  // namespace nuniq
