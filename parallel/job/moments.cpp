#include <algorithm>
#include <deque>

#include <nuniq/count.hpp>
#include <nuniq/f2.hpp>
#include <nuniq/sharded.hpp>

#include "core/column/keys.hpp"
#include "core/estimate/interval.hpp"
#include "core/group/counts_data.hpp"
#include "core/sketch/kinds.hpp"
#include "core/sketch/moment_order.hpp"
#include "parallel/job/column_memory.hpp"
#include "parallel/job/reader.hpp"
#include "parallel/shard/workers.hpp"

namespace nuniq {
namespace {

bool is_sampled(int k, const MomentOptions& options) {
  return !options.exact && (k > 2 || (k == 2 && options.variables));
}

bool samples(const MomentOptions& options) {
  return std::any_of(options.orders.begin(), options.orders.end(),
                     [&](int k) { return is_sampled(k, options); });
}

bool sketches(int k, const MomentOptions& options) {
  return !options.exact && !is_sampled(k, options) &&
         std::find(options.orders.begin(), options.orders.end(), k) != options.orders.end();
}

/// Each thread has sketches of its own. What a column may never need, such as room for many
/// distinct values, counts only against a limit that the caller has set.
ColumnCost cost_of_moments(const MomentOptions& options) {
  constexpr size_t kLargestCounter = size_t{2} << 20;
  constexpr size_t kBytesPerVariable = 96;
  ColumnCost cost = ColumnCost::of_count(options.exact, false);
  if (sketches(2, options)) {
    const size_t bytes = F2(options.precision.value_or(F2::kDefaultPrecision)).memory_bytes();
    cost.shared += bytes;
    cost.per_thread += bytes;
  }
  if (options.run.max_memory == 0) return cost;
  if (sketches(0, options)) cost.per_thread += kLargestCounter;
  if (samples(options))
    cost.shared += kBytesPerVariable * options.variables.value_or(FkSampler::kDefaultVariables);
  return cost;
}

}  // namespace

/// What it takes for the moments of one column. Each part exists only if an order needs it.
struct ColumnMoments {
  ColumnMoments(const MomentOptions& options, const std::shared_ptr<detail::MemoryBudget>& budget) {
    if (options.exact) shared_keys = std::make_unique<detail::SharedKeys>(exact.emplace(budget));
    if (sketches(0, options))
      zeroth.emplace(Counter({.precision = options.precision, .seed = options.seed}));
    if (sketches(2, options))
      second.emplace(F2(options.precision.value_or(F2::kDefaultPrecision), options.seed));
    if (samples(options))
      sampler.emplace(options.variables.value_or(FkSampler::kDefaultVariables), options.seed);
  }

  Moment moment(int k, const MomentOptions& options) const {
    Moment result{
        .column = {}, .k = k, .estimate = {}, .digits = {}, .records = records, .missing = missing};
    const auto values = static_cast<double>(result.records - result.missing);
    const EstimateOptions plain{.confidence = options.estimate.confidence};
    if (exact) {
      result.estimate = exact->estimate(k);
      result.digits = exact->digits(k);
    } else if (is_sampled(k, options)) {
      result.estimate = sampler->estimate(k, options.estimate);
    } else if (k == 2) {
      result.estimate = estimate::within(second->estimate(plain), values, values * values);
    } else {
      result.estimate = k == 0 ? zeroth->estimate(plain) : estimate::exactly(values);
    }
    return result;
  }

  std::atomic<uint64_t> records{0};
  std::atomic<uint64_t> missing{0};
  detail::Shards<KeyReader> readers{KeyReader()};
  std::optional<ExactMoments> exact;
  std::unique_ptr<detail::SharedKeys> shared_keys;
  std::optional<Sharded<Counter>> zeroth;
  std::optional<Sharded<F2>> second;
  std::optional<FkSampler> sampler;
};

class MomentSink final : public Sink {
 public:
  explicit MomentSink(MomentOptions options) : options_(std::move(options)) {}

  void add_columns(const ColumnLabels& labels) {
    memory_.emplace(budget_, labels.size(), cost_of_moments(options_),
                    Workers(options_.run.threads));
    labels_ = labels;
    for (size_t i = 0; i < labels.size(); ++i) columns_.emplace_back(options_, budget_);
  }

  void consume(const Batch& batch, OrderedHashes& ordered, const RejectRow& /*reject*/) override {
    ordered.resize(columns_.size());
    for (size_t i = 0; i < columns_.size(); ++i) {
      const Column& values = batch.values[i];
      columns_[i].records += values.size;
      columns_[i].missing += values.size - add(values, columns_[i], ordered[i]);
    }
  }

  void commit(OrderedHashes& ordered) override {
    for (size_t i = 0; i < ordered.size(); ++i) {
      if (columns_[i].sampler) columns_[i].sampler->add_hashes(ordered[i]);
    }
  }

  size_t batch_bytes() const override {
    return options_.exact ? size_t{256} << 10 : Sink::batch_bytes();
  }

  size_t most_threads() const override { return memory_->most_threads(); }

  const MomentOptions& options() const { return options_; }

  Moments results() const {
    Moments moments;
    for (size_t i = 0; i < labels_.size(); ++i) {
      for (const int k : options_.orders)
        moments.results.emplace_back(columns_[i].moment(k, options_)).column = labels_[i];
    }
    if (!sketches(2, options_)) return moments;
    auto data = std::make_unique<detail::CountsData>(
        Shape{labels_},
        SketchSpec{.kind = Kind::f2, .precision = options_.precision, .seed = options_.seed}, false,
        budget_);
    data->knows_records = false;
    for (size_t i = 0; i < labels_.size(); ++i)
      data->tables[i]->put({}, State(columns_[i].second->snapshot().clone()));
    moments.second = detail::CountsData::wrap(std::move(data));
    return moments;
  }

 private:
  /// Returns how many values are not missing.
  size_t add(const Column& values, ColumnMoments& column, std::vector<uint64_t>& ordered) const {
    KeyReader& reader = column.readers.local().value;
    const KeyBatch keys = reader.present(values);
    if (column.shared_keys) return column.shared_keys->add(keys), keys.size() - keys.missing();
    thread_local std::vector<uint64_t> scratch;
    uint64_t* out = room_for(scratch, keys.size());
    const std::span<const uint64_t> hashes(out, column.sampler
                                                    ? keys.hash_in_order(options_.seed, out)
                                                    : keys.hash(options_.seed, out));
    if (column.zeroth) column.zeroth->add_hashes(hashes, keys.traits());
    if (column.second) column.second->add_hashes(hashes, keys.traits());
    if (column.sampler) ordered.insert(ordered.end(), hashes.begin(), hashes.end());
    return hashes.size();
  }

  MomentOptions options_;
  std::shared_ptr<detail::MemoryBudget> budget_ =
      std::make_shared<detail::MemoryBudget>(options_.run.max_memory);
  std::optional<ColumnMemory> memory_;
  ColumnLabels labels_;
  std::deque<ColumnMoments> columns_;
};

namespace {

void check_options(const MomentOptions& options) {
  for (const int k : options.orders) check_moment(k, 0);
  if (options.orders.empty()) throw UsageError("no moment (`orders`) is asked for");
  if (!options.input.by.empty() || options.input.time)
    throw UsageError("moments have no groups or periods (`by`, `time`)");
  if (options.exact && (options.variables || options.precision))
    throw UsageError("exact moments (`exact`) have no size (`variables`, `precision`)");
  const EstimateOptions& estimate = options.estimate;
  if (!samples(options) &&
      (estimate.estimator != Estimator::standard || estimate.group_size != 0)) {
    throw UsageError(
        "`estimator` and `group_size` are for sampled moments: those above 2, or with `variables`");
  }
  FkSampler(options.variables.value_or(FkSampler::kDefaultVariables)).estimate(2, estimate);
  if (options.precision) checked_precision(Kind::f2, *options.precision);
}

}  // namespace

Moments moments_of_files(const std::vector<std::filesystem::path>& paths,
                         const MomentOptions& options) {
  check_options(options);
  const ValueRules rules(options.input);
  MomentSink sink(options);
  const auto make_sink = [&](const ColumnLabels& labels) -> Sink& {
    return sink.add_columns(labels), sink;
  };
  Remarks remarks = read_files(
      paths,
      {.rules = rules, .run = options.run, .make_sink = make_sink, .in_order = samples(options)});
  Moments moments = sink.results();
  moments.remarks = std::move(remarks);
  return moments;
}

struct MomentCounter::Data {
  explicit Data(const MomentOptions& options) : sink(options) {}
  MomentSink sink;
};

MomentCounter::MomentCounter(const MomentOptions& options)
    : data_((check_options(options), std::make_shared<Data>(options))) {
  data_->sink.add_columns({std::nullopt});
}

void MomentCounter::add(const ChunkedColumn& values) {
  MomentSink& sink = data_->sink;
  // A sample depends on the order of the values.
  Workers(samples(sink.options()) ? 1 : sink.options().run.threads)
      .for_ranges(values.size(), [&](size_t first, size_t count) {
        OrderedHashes ordered;
        for (const size_t end = first + count; first < end;) {
          const Column column = values.from(first).part(0, std::min(end - first, kBatchRows));
          sink.consume({.rows = column.size, .values = {&column, 1}}, ordered, {});
          first += column.size;
        }
        sink.commit(ordered);
      });
}

Moments MomentCounter::results() const { return data_->sink.results(); }

}  // namespace nuniq
