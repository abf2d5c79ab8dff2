#include "core/group/partition.hpp"

namespace nuniq {
namespace {

/// Asks for each state, and then for its list, some states before it is visited.
template <class Prefetch, class Visit>
void visit_states(const std::deque<State>& states, size_t count, const Prefetch& prefetch_list,
                  const Visit& visit) {
  constexpr size_t kAhead = 8;
  for (size_t i = 0; i < count; ++i) {
    if (i + 2 * kAhead < count) __builtin_prefetch(&states[i + 2 * kAhead]);
    if (i + kAhead < count) prefetch_list(i + kAhead);
    visit(i);
  }
}

}  // namespace

void Partition::make_states(size_t count) {
  // The allocator's overhead, a share of the queue, and the view of its label.
  constexpr size_t kBesideEachState = 16 + 16 + 16;
  if (count <= states_.size()) return;
  if (accounts_) account(0, (count - states_.size()) * (sizeof(State) + kBesideEachState));
  states_.resize(count);
}

// The budget hears of it in steps that are rare enough to be free.
void Partition::account(size_t before, size_t after) {
  bytes_ = std::max(bytes_ + after, before) - before;
  if (bytes_ > share_.bytes() || bytes_ < share_.bytes() / 2) share_.resize(bytes_ + bytes_ / 16);
}

void Partition::add(RowQueue queue, size_t labels, const StateRules& rules) {
  // Sorting the rows by state takes a step for each state, too.
  if (4 * queue.size() < labels) {
    return queue.for_each([&](uint32_t number, uint64_t hash, bool missing) {
      change(number, [&](State& state) {
        add_rows(state, {&hash, missing ? 0U : 1U}, missing ? 1 : 0, rules);
      });
    });
  }
  struct Bucket {
    uint32_t offset =
        0;  // First the number of its hashes, then their start, and at last their end.
    uint32_t missing = 0;
  };
  thread_local std::vector<Bucket> all_buckets;
  thread_local std::vector<uint64_t> all_hashes;
  all_buckets.assign(labels, {});
  all_hashes.resize(std::max(all_hashes.size(), queue.size()));
  const std::span buckets(all_buckets);
  uint64_t* hashes = all_hashes.data();
  queue.for_each([buckets](uint32_t number, uint64_t /*hash*/, bool missing) {
    ++(missing ? buckets[number].missing : buckets[number].offset);
  });
  uint32_t total = 0;
  for (Bucket& each : buckets) total += std::exchange(each.offset, total);
  queue.for_each([buckets, hashes](uint32_t number, uint64_t hash, bool missing) {
    if (!missing) hashes[buckets[number].offset++] = hash;
  });
  queue = {};

  make_states(labels);
  const size_t before = bytes_;
  const auto hashes_of = [&](size_t i) {
    return std::span(hashes + (i == 0 ? 0 : buckets[i - 1].offset), hashes + buckets[i].offset);
  };
  visit_states(
      states_, labels,
      [&](size_t i) {
        if (!hashes_of(i).empty()) states_[i].prefetch_for(hashes_of(i).size());
      },
      [&](size_t i) {
        if (hashes_of(i).size() + buckets[i].missing > 0)
          change(i,
                 [&](State& state) { add_rows(state, hashes_of(i), buckets[i].missing, rules); });
      });
  last_growth_ = bytes_ - std::min(bytes_, before);
}

// Up to half the memory of the states. While the lists grow fast it takes more, memory that they
// would soon need anyway; they are then copied less often. There is always room for about a row a
// state, since `add` visits them all, and `make_states` has told the budget of that much.
size_t Partition::best_queue_bytes(size_t spare) const {
  constexpr size_t kLargestUsual = size_t{224} << 10;
  constexpr size_t kLargest = size_t{1056} << 10;  // Its hashes are sorted within a core's cache.
  const size_t wanted =
      std::max(std::min(bytes_ / 2, kLargestUsual), std::min(16 * last_growth_, kLargest));
  return std::max(std::min(wanted, spare), sizeof(QueuedRow) * size());
}

void Partition::compact(const StateRules& rules) {
  if (is_compact_) return;
  visit_states(
      states_, size(), [&](size_t i) { states_[i].prefetch_for(SIZE_MAX); },
      [&](size_t i) { change(i, [&](State& state) { state.compact(rules); }); });
  is_compact_ = true;
}

}  // namespace nuniq
