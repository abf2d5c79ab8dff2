#pragma once

#include <nuniq/count.hpp>
#include <nuniq/counter.hpp>
#include <nuniq/f2.hpp>

#include "core/query/aggregate.hpp"
#include "core/query/question.hpp"
#include "parallel/aggregate/column_memory.hpp"

namespace nuniq {

/// Which sketches the moments that are asked for need.
struct MomentPlan {
  /// Throws `UsageError` for options that are wrong, or that contradict each other.
  explicit MomentPlan(MomentOptions given);

  bool is_sampled(int k) const {
    return !options.exact && (k > 2 || (k == 2 && options.variables));
  }
  ColumnCost cost() const;

  MomentOptions options;
  bool has_counter = false;  ///< For order 0.
  bool has_f2 = false;
  bool has_sampler = false;
};

/// The sketches for the moments of one column, group and period. Each exists only if the plan has
/// it.
struct MomentSketches {
  MomentSketches() = default;
  /// Those that can be merged, and so may be kept by each thread.
  explicit MomentSketches(const MomentPlan& plan);
  /// All of them.
  MomentSketches(const MomentPlan& plan, const std::shared_ptr<detail::MemoryBudget>& budget);

  /// Gives the hashes to the counter and the sign sketch.
  void add_to_mergeable(std::span<const uint64_t> hashes, KeyTraits traits);
  void merge(const MomentSketches& other);

  /// Appends a result for each order, with the label and the numbers of records of `label`.
  void append_results(const MomentPlan& plan, const Moment& label, std::vector<Moment>& out) const;

  std::optional<Counter> counter;
  std::optional<F2> f2;
  std::optional<FkSampler> sampler;
  std::optional<ExactMoments> exact;
};

class MomentsAggregate : public Aggregate {
 public:
  MomentsAggregate(MomentPlan given, ColumnLabels column_labels, const Workers& workers)
      : plan(std::move(given)),
        labels(std::move(column_labels)),
        memory_(budget, labels.size(), plan.cost(), workers) {}

  /// What `finalize` has made.
  Moments take_result() { return std::exchange(result, {}); }

  // A sample depends on the order of the keys.
  bool needs_inputs_in_order() const override { return plan.has_sampler; }
  size_t batch_bytes() const override {
    return plan.options.exact ? size_t{256} << 10 : Aggregate::batch_bytes();
  }
  size_t most_threads() const override { return memory_.most_threads(); }

 protected:
  const MomentPlan plan;
  const ColumnLabels labels;
  const std::shared_ptr<detail::MemoryBudget> budget =
      std::make_shared<detail::MemoryBudget>(plan.options.run.max_memory);
  Moments result;

 private:
  ColumnMemory memory_;
};

std::unique_ptr<MomentsAggregate> make_total_moments(MomentPlan plan, ColumnLabels labels,
                                                     const Workers& workers);
/// For groups or periods. The order must outlive it.
std::unique_ptr<MomentsAggregate> make_grouped_moments(MomentPlan plan, ColumnLabels labels,
                                                       const Workers& workers,
                                                       const DateOrder& date_order);

}  // namespace nuniq
