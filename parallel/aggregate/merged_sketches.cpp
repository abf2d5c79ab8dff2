#include "parallel/aggregate/merged_sketches.hpp"

#include "core/base/text.hpp"
#include "core/column/spelling.hpp"
#include "core/column/values.hpp"
#include "core/group/group_finder.hpp"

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
    : CountsAggregate(given), knows_kind_(knows_kind), system_(system) {
  target.data.knows_records = false;
  target.data.fold_to(target.data.rules.spec, false);
}

std::unique_ptr<Aggregate::Local> MergedSketches::make_local() {
  return std::make_unique<Loader>(*this);
}

void MergedSketches::merge(GroupTable& table, GroupId id, const Sketch& sketch) {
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
  std::exception_ptr refusal;
  table.change(id, true, [&](State& state, const StateRules& rules) {
    try {
      state.promote(rules).merge(sketch);
    } catch (const MergeError&) {
      refusal = std::current_exception();  // Nothing has changed, so the table has lost no rows.
    }
  });
  if (refusal) std::rethrow_exception(refusal);
  const std::string warning = mixed_keys_warning(table.rules().traits, sketch.key_traits());
  if (!warning.empty() && !std::exchange(has_warned_, true))
    target.data.remarks.add({DiagnosticCode::mixed_keys, {warning}});
  table.add_traits(sketch.key_traits());
}

void MergedSketches::add(const KeyRows& rows, const RejectKey& reject) {
  std::vector<uint32_t> indices;
  const Column flat = flatten(rows.keys, indices);
  GroupTable& table = *target.data.tables[target.first_column + rows.result_column];
  std::vector<GroupId> ids(flat.size);
  if (target.data.is_grouped()) {
    const std::lock_guard lock(merging_);
    GroupFinder finder(table);
    std::copy_n(finder.find(rows.groups, rows.periods, flat.size), flat.size, ids.begin());
    for (const GroupId id : ids) table.change(id, true, [](State&, const StateRules&) {});
  }
  for (size_t i = 0, at = 0; i < flat.size; ++i) {
    if (!find_position(flat, i, at)) continue;
    if (flat.type != Column::Type::text)
      throw TypeError(concat("a column of sketches has bytes or text, not ", name_of(flat.type)));
    const std::string_view text = bytes_at(flat, at);
    const ByteView bytes(reinterpret_cast<const uint8_t*>(text.data()), text.size());
    try {
      if (!bytes.empty())
        merge(table, ids[i], *(system_ ? from_bytes_as(bytes, *system_) : from_bytes(bytes)));
    } catch (const DataError& error) {
      reject(i, [&] { return error.what(); });
    }
  }
}

}  // namespace nuniq
