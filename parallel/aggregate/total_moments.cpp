// The moments of whole columns. Each thread has a counter and a sign sketch of its own, the threads
// share the keys of exact moments, and the sampler is given the hashes in the order of the input.
#include <deque>

#include "core/column/keys.hpp"
#include "core/group/counts_data.hpp"
#include "parallel/aggregate/moment_sketches.hpp"

namespace nuniq {
namespace {

class TotalMoments final : public MomentsAggregate {
 public:
  TotalMoments(MomentPlan given, ColumnLabels column_labels, const Workers& workers)
      : MomentsAggregate(std::move(given), std::move(column_labels), workers) {
    for (const std::optional<std::string>& label : labels) {
      Shared& column = columns_.emplace_back(plan, budget);
      column.label.column = label;
      if (column.sketches.exact) column.keys.emplace(*column.sketches.exact);
    }
  }

  std::unique_ptr<Local> make_local() override { return std::make_unique<Own>(*this); }

  void commit(OrderedWords& ordered) override {
    for (size_t i = 0; i < ordered.size(); ++i)
      columns_[i].sketches.sampler->add_hashes(ordered[i]);
  }

  void combine(std::span<Local* const> locals, const ForEach& /*for_each*/) override {
    for (Local* local : locals) {
      for (size_t i = 0; i < columns_.size(); ++i) {
        Own::Tally& own = static_cast<Own*>(local)->columns[i];
        if (!own.sketches) continue;
        columns_[i].sketches.merge(*own.sketches);
        own.sketches.reset();
        columns_[i].label.records += std::exchange(own.records, 0);
        columns_[i].label.missing += std::exchange(own.missing, 0);
      }
    }
  }

  void finalize(const ForEach& /*for_each*/) override {
    for (const Shared& column : columns_)
      column.sketches.append_results(plan, column.label, result.results);
    if (!plan.has_f2) return;
    const SketchSpec spec{
        .kind = Kind::f2, .precision = plan.options.precision, .seed = plan.options.seed};
    auto data = std::make_unique<detail::CountsData>(Shape{labels}, spec, false, budget);
    data->knows_records = false;
    for (size_t i = 0; i < columns_.size(); ++i)
      data->tables[i]->put({}, State(columns_[i].sketches.f2->clone()));
    result.second = detail::CountsData::wrap(std::move(data));
  }

 private:
  struct Shared {
    Shared(const MomentPlan& plan, const std::shared_ptr<detail::MemoryBudget>& budget)
        : sketches(plan, budget) {}

    Moment label;
    MomentSketches sketches;
    std::optional<detail::SharedKeys> keys;
  };

  class Own final : public Local {
   public:
    struct Tally {
      KeyReader reader;
      std::optional<MomentSketches> sketches;
      uint64_t records = 0;
      uint64_t missing = 0;
    };

    explicit Own(TotalMoments& total) : columns(total.columns_.size()), total_(total) {}

    void update(const KeyRows& rows, OrderedWords& ordered, const RejectKey& /*reject*/) override {
      const MomentPlan& plan = total_.plan;
      Tally& own = columns[rows.result_column];
      if (!own.sketches) own.sketches.emplace(plan);
      const KeyBatch keys = own.reader.present(rows.keys);
      own.records += rows.keys.size;
      own.missing += rows.keys.size - keys.size() + keys.missing();
      if (plan.options.exact) return total_.columns_[rows.result_column].keys->add(keys);
      uint64_t* out = room_for(hashes_, keys.size());
      const uint64_t seed = plan.options.seed;
      const std::span<const uint64_t> hashes(
          out, plan.has_sampler ? keys.hash_in_order(seed, out) : keys.hash(seed, out));
      own.sketches->add_to_mergeable(hashes, keys.traits());
      if (!plan.has_sampler) return;
      ordered.resize(columns.size());
      std::vector<uint64_t>& words = ordered[rows.result_column];
      words.insert(words.end(), hashes.begin(), hashes.end());
    }

    std::vector<Tally> columns;

   private:
    TotalMoments& total_;
    std::vector<uint64_t> hashes_;
  };

  std::deque<Shared> columns_;
};

}  // namespace

std::unique_ptr<MomentsAggregate> make_total_moments(MomentPlan plan, ColumnLabels labels,
                                                     const Workers& workers) {
  return std::make_unique<TotalMoments>(std::move(plan), std::move(labels), workers);
}

}  // namespace nuniq
