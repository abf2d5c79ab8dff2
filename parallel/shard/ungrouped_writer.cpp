// Without groups, a thread has a state of its own, which is merged at the end. The threads of an
// exact count share one set.
#include "core/sketch/kinds.hpp"
#include "parallel/shard/table_writer.hpp"

namespace nuniq {
namespace {

class UngroupedWriter final : public TableWriter {
 public:
  explicit UngroupedWriter(SharedTable& shared)
      : shared_(shared), table_(shared.table), share_(table_.budget()) {
    if (table_.ungrouped_keys() != nullptr)
      exact_.emplace(*table_.ungrouped_keys(), shared.workers.count(), shared.columns);
  }

  void add(const Column& values, std::span<const Column> /*groups*/,
           std::span<const int64_t> /*periods*/) override {
    const StateRules& rules = shared_.own_rules;
    // An empty sketch is slow to add to, since every key changes it, and so is an exact set.
    // Merging the same keys twice does no harm, so a long job goes on from what the table has.
    if (!adds_to_table_ && own_.records < Workers::kRowsPerTask &&
        own_.records + values.size >= Workers::kRowsPerTask && counts_hashes(rules.spec.kind)) {
      table_.change_ungrouped([&](const State& all, const StateRules& /*rules*/) {
        if (all.is_sketch()) own_.promote(rules).merge(*all.sketch(rules));
      });
    }
    Column column = values;
    if (info_of(rules.spec.kind).basis == Basis::other) column.dictionary_id = 0;
    own_.missing += values.size -
                    keys_.add_distinct(column, [this](const KeyBatch& keys) { return add(keys); });
    own_.records += values.size;
    if (may_keep(own_.memory_bytes())) return;
    merge_own_state();
    adds_to_table_ = true;
  }

  void flush() override {
    table_.add_traits(keys_.traits());
    if (exact_) exact_->flush();
    merge_own_state();
  }

  bool holds_much() const override { return false; }

 private:
  /// Returns how many are not missing.
  size_t add(const KeyBatch& keys) {
    const StateRules& rules = shared_.own_rules;
    if (!exact_ && !adds_to_table_) return own_.add(keys, rules);
    if (exact_) {
      exact_->add(keys);
    } else {
      table_.change_ungrouped(
          [&](State& all, const StateRules& /*rules*/) { all.add(keys, rules); });
    }
    return keys.size() - keys.missing();
  }

  /// Whether the writer may hold so much that only serves its speed. What goes beyond the thread's
  /// allowance is charged to the budget, of which all writers together get a sixteenth.
  bool may_keep(size_t bytes) {
    const size_t allowance = kBytesPerThread / 2 / shared_.columns;
    const size_t excess = bytes - std::min(bytes, allowance);
    if (excess <= share_.bytes()) return true;
    const size_t writers = shared_.workers.count() * shared_.columns;
    const bool fits = excess <= table_.budget()->limit() / 16 / writers;
    share_.resize(fits ? excess : 0);
    return fits;
  }

  void merge_own_state() {
    if (own_.records == 0) return;
    table_.change_ungrouped(
        [&](State& all, const StateRules& rules) { all.merge(own_, shared_.own_rules, rules); });
    own_ = State();
  }

  SharedTable& shared_;
  GroupTable& table_;
  KeyReader keys_;
  State own_;
  bool adds_to_table_ = false;  // Once `own_` has grown too large, it only counts rows.
  detail::MemoryShare share_;
  std::optional<detail::SharedExact::Writer> exact_;
};

}  // namespace

std::unique_ptr<TableWriter> make_ungrouped_writer(SharedTable& shared) {
  return std::make_unique<UngroupedWriter>(shared);
}

}  // namespace nuniq
