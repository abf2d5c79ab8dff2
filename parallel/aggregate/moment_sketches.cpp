#include "parallel/aggregate/moment_sketches.hpp"

#include "core/base/refusal.hpp"
#include "core/estimate/interval.hpp"
#include "core/sketch/kinds.hpp"
#include "core/sketch/moment_order.hpp"

namespace nuniq {

MomentPlan::MomentPlan(MomentOptions given) : options(std::move(given)) {
  for (const int k : options.orders) {
    check_moment(k, 0);
    has_sampler |= is_sampled(k);
    has_counter |= k == 0 && !options.exact;
    has_f2 |= k == 2 && !options.exact && !is_sampled(k);
  }
  refuse_if(options.orders.empty(), "no moment (`orders`) is asked for");
  refuse_if(options.exact && (options.variables || options.precision),
            "exact moments (`exact`) have no size (`variables`, `precision`)");
  const EstimateOptions& estimate = options.estimate;
  refuse_if(
      !has_sampler && (estimate.estimator != Estimator::standard || estimate.group_size != 0),
      "`estimator` and `group_size` are for sampled moments: those above 2, or with `variables`");
  FkSampler(options.variables.value_or(FkSampler::kDefaultVariables)).estimate(2, estimate);
  if (options.precision) checked_precision(Kind::f2, *options.precision);
}

// What a column may never need, such as room for many distinct values, counts only against a limit
// that the caller has set.
ColumnCost MomentPlan::cost() const {
  constexpr size_t kLargestCounter = size_t{2} << 20;
  constexpr size_t kBytesPerVariable = 96;
  ColumnCost cost = ColumnCost::of_count(options.exact, false);
  if (has_f2) {
    const size_t bytes = F2::kDefaultRows * sizeof(int64_t)
                         << options.precision.value_or(F2::kDefaultPrecision);
    cost.shared += bytes;
    cost.per_thread += bytes;
  }
  if (options.run.max_memory == 0) return cost;
  if (has_counter) cost.per_thread += kLargestCounter;
  if (has_sampler)
    cost.shared += kBytesPerVariable * options.variables.value_or(FkSampler::kDefaultVariables);
  return cost;
}

MomentSketches::MomentSketches(const MomentPlan& plan) {
  const MomentOptions& options = plan.options;
  if (plan.has_counter)
    counter.emplace(SketchSpec{.precision = options.precision, .seed = options.seed});
  if (plan.has_f2) f2.emplace(options.precision.value_or(F2::kDefaultPrecision), options.seed);
}

MomentSketches::MomentSketches(const MomentPlan& plan,
                               const std::shared_ptr<detail::MemoryBudget>& budget)
    : MomentSketches(plan) {
  const MomentOptions& options = plan.options;
  if (options.exact) exact.emplace(budget);
  if (plan.has_sampler)
    sampler.emplace(options.variables.value_or(FkSampler::kDefaultVariables), options.seed);
}

void MomentSketches::add_to_mergeable(std::span<const uint64_t> hashes, KeyTraits traits) {
  if (counter) counter->add_hashes(hashes, traits);
  if (f2) f2->add_hashes(hashes, traits);
}

void MomentSketches::merge(const MomentSketches& other) {
  if (counter) counter->merge(*other.counter);
  if (f2) f2->merge(*other.f2);
}

void MomentSketches::append_results(const MomentPlan& plan, const Moment& label,
                                    std::vector<Moment>& out) const {
  const auto values = static_cast<double>(label.records - label.missing);
  const EstimateOptions plain{.confidence = plan.options.estimate.confidence};
  for (const int k : plan.options.orders) {
    Moment& result = out.emplace_back(label);
    result.k = k;
    if (exact) {
      result.estimate = exact->estimate(k);
      result.digits = exact->digits(k);
    } else if (plan.is_sampled(k)) {
      result.estimate = sampler->estimate(k, plan.options.estimate);
    } else if (k == 2) {
      result.estimate = estimate::within(f2->estimate(plain), values, values * values);
    } else {
      result.estimate = k == 0 ? counter->estimate(plain) : estimate::exactly(values);
    }
  }
}

}  // namespace nuniq
