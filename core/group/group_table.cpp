#include "core/group/group_table.hpp"

namespace nuniq {
namespace {

int partition_bits_for(size_t columns) {
  constexpr size_t kPartitionsOfAllColumns = 1024;
  return std::countr_zero(std::bit_floor(std::clamp<size_t>(
      kPartitionsOfAllColumns / std::max<size_t>(columns, 1), 1, GroupTable::kPartitions)));
}

}  // namespace

GroupTable::GroupTable(const StateRules& rules, std::shared_ptr<detail::MemoryBudget> budget,
                       size_t columns)
    : partition_bits_(partition_bits_for(columns)), rules_(rules), budget_(std::move(budget)) {
  if (rules.spec.kind == Kind::exact && rules.indexed) rules_.budget = budget_;
}

GroupTable::Part& GroupTable::make_part(size_t index) {
  const std::lock_guard lock(making_parts_);
  if (by_partition_.at(index) == nullptr)
    by_partition_.at(index) = parts_.emplace_back(std::make_unique<Part>(budget_, rules_)).get();
  return *by_partition_.at(index);
}

template <class Step>
void GroupTable::at_risk(const Step& step) const {
  try {
    step();
  } catch (...) {
    has_lost_rows_ = true;
    throw;
  }
}

StateRules GroupTable::begin_adding() {
  const std::lock_guard lock(changing_rules_);
  if (rules_.budget && !ungrouped_keys_) {
    change(0, true, [&](State& state, const StateRules& rules) {
      ungrouped_keys_ =
          std::make_unique<detail::SharedExact>(static_cast<Exact&>(state.promote(rules)));
    });
  } else if (rules_.spec.kind == Kind::exact && !rules_.budget && interned_.use_count() != 1) {
    // Keys that are shared with another table are copied before any is added. Their numbers stay.
    interned_ = std::make_shared<InternedKeys>(interned_ ? interned_->store
                                                         : detail::KeyStore(budget_, false));
    rules_.keys = &interned_->store;
  }
  if (interned_ && has_sketches_.exchange(false)) at_risk([&] { intern_keys_of_sketches(); });
  StateRules own = rules_;
  own.indexed = true;
  return own;
}

// A merge or a load leaves exact groups that hold their keys themselves. Adding to one of those
// would read keys from the store while other threads make it grow.
void GroupTable::intern_keys_of_sketches() {
  const auto intern = [&](State& state) {
    const std::vector<std::string_view> keys = static_cast<Exact&>(state.promote(rules_)).keys();
    std::vector<uint64_t> numbers(keys.size());
    interned_->shared.add(KeyBatch(keys), numbers.data());
    State listed;
    listed.records = state.records;
    listed.missing = state.missing;
    listed.add_hashes(numbers, rules_);
    state = std::move(listed);
  };
  for (const auto& part : parts_) {
    for (size_t i = 0; i < part->states.size(); ++i) {
      if (part->states[i].is_sketch()) part->states.change(i, intern);
    }
  }
}

void GroupTable::add_traits(KeyTraits traits) {
  const std::lock_guard lock(changing_rules_);
  rules_.traits = rules_.traits | traits;
}

void GroupTable::share_keys_of(const GroupTable& other) {
  interned_ = other.interned_;
  rules_.keys = other.rules_.keys;
}

void GroupTable::hash(const KeyBatch& keys, uint64_t* out) {
  interned_ ? interned_->shared.add(keys, out) : keys.hash_in_place(rules_.spec.seed, out);
}

template <class Labels>
void GroupTable::find(const Labels& labels, GroupId* out) {
  const size_t size = labels.size();
  std::array<LabelHash, kMostLabels> hashes;
  std::array<const LabelTable::Slot*, kMostLabels> homes;
  labels.hash(hashes.data());
  const bool compares_text = rules_.spec.kind == Kind::exact;
  const size_t count = partitions();
  bool any_new = false;
  // A short loop for each step, so that the cache misses of many labels overlap.
  at_risk([&] {
    const std::shared_lock reading(indexes_);
    for (size_t i = 0; i < size; ++i) {
      homes[i] = part(partition_of(hashes[i]) & (count - 1)).labels.home_of(hashes[i]);
      __builtin_prefetch(homes[i]);
    }
    for (size_t i = 0; i < size; ++i) {
      const size_t partition = partition_of(hashes[i]) & (count - 1);
      size_t number = LabelTable::number_at(homes[i], hashes[i]);
      if (number == LabelTable::kEmpty || compares_text) [[unlikely]] {
        LabelTable& table = part(partition).labels;
        number = compares_text ? LabelTable::kEmpty : table.find(hashes[i], {});
        any_new = any_new || number == LabelTable::kEmpty;
        if (number == LabelTable::kEmpty) number = table.number_of(hashes[i], labels[i]);
      }
      out[i] = static_cast<GroupId>(number * count + partition);
    }
  });
  if (any_new) drop_outgrown_indexes();
}

template void GroupTable::find(const LabelList&, GroupId*);
template void GroupTable::find(const SingleLabels&, GroupId*);

GroupId GroupTable::find(std::string_view label) {
  const LabelHash hash = hash_label(label);
  const size_t partition = partition_of(hash) & (partitions() - 1);
  size_t number = 0;
  at_risk([&] { number = part(partition).labels.number_of(hash, label); });
  return static_cast<GroupId>(number * partitions() + partition);
}

// A thread may still be reading one, so this waits until none is finding labels.
void GroupTable::drop_outgrown_indexes() {
  constexpr size_t kWorthAWait = size_t{2} << 20;
  size_t bytes = 0;
  for (const Part* each : by_partition_)
    bytes += each == nullptr ? 0 : each->labels.outgrown_bytes();
  if (bytes < kWorthAWait) return;
  const std::lock_guard alone(indexes_);
  for (Part* each : by_partition_) {
    if (each != nullptr) each->labels.drop_outgrown_indexes();
  }
}

bool GroupTable::change(GroupId id, bool waits,
                        const std::function<void(State&, const StateRules&)>& change) {
  Part& own = part(partition_in(id));
  std::unique_lock lock(own.changing, std::try_to_lock);
  if (!lock && !waits) return false;
  if (!lock) lock.lock();
  at_risk([&] {
    own.states.change(number_in(id), [&](State& state) {
      change(state, rules_);
      if (state.is_sketch() && !has_sketches_.load(std::memory_order_relaxed)) has_sketches_ = true;
    });
  });
  return true;
}

size_t GroupTable::add(size_t partition, RowQueue queue, size_t spare_bytes) {
  Part& own = part(partition);
  const std::lock_guard lock(own.changing);
  at_risk([&] { own.states.add(std::move(queue), own.labels.size(), rules_); });
  return own.states.best_queue_bytes(spare_bytes);
}

void GroupTable::put(std::string_view label, State state) {
  change(find(label), true,
         [&](State& own, const StateRules& /*rules*/) { own = std::move(state); });
}

void GroupTable::merge(std::string_view label, const State& state, const StateRules& state_rules) {
  add_traits(state_rules.traits);
  change(find(label), true,
         [&](State& own, const StateRules& rules) { own.merge(state, state_rules, rules); });
}

void GroupTable::fold(const StateRules& rules) {
  const bool same = rules.spec == rules_.spec && rules.limit == rules_.limit;
  rules_.spec = rules.spec;
  rules_.exact = rules.exact;
  rules_.limit = rules.limit;
  for (const auto& part : parts_) {
    for (size_t i = 0; !same && i < part->states.size(); ++i)
      part->states.change(i, [&](State& state) { state.fold(rules_); });
  }
}

void GroupTable::compact(size_t partition) const {
  Part* part = by_partition_.at(partition);
  if (part == nullptr) return;
  const std::lock_guard lock(part->changing);
  part->labels.drop_indexes();
  at_risk([&] { part->states.compact(rules_); });
}

size_t GroupTable::size() const {
  size_t count = 0;
  for (const auto& part : parts_) count += part->states.size();
  return count;
}

std::vector<GroupTable::Entry> GroupTable::entries() const {
  if (has_lost_rows_)
    throw LimitError("these counts lost rows when they ran out of memory, so they have no results");
  for (size_t i = 0; i < kPartitions; ++i) compact(i);
  std::vector<Entry> all;
  all.reserve(size());
  for (const auto& part : parts_) {
    for (size_t i = 0; i < part->states.size(); ++i)
      all.push_back({part->labels[i], &part->states[i]});
  }
  return all;
}

std::vector<GroupTable::Entry> GroupTable::sorted_entries(size_t members,
                                                          const ForEach& for_each) const {
  std::vector<Entry> all = entries();
  label::sort(all, members, for_each);
  return all;
}

}  // namespace nuniq
