#include "parallel/group/cell.hpp"

#include <algorithm>
#include <bit>

#include <nuniq/counter.hpp>

#include "core/estimate/interval.hpp"
#include "core/sketch/kinds.hpp"
#include "core/table/lower_bound.hpp"
#include "simd/probe.hpp"

namespace nuniq {
namespace {

/// The hashes of two lists, without repeats. They last until this thread's next call.
std::span<const uint64_t> distinct(std::span<const uint64_t> a, std::span<const uint64_t> b) {
  constexpr size_t kKeptScratch = size_t{1} << 17;
  thread_local std::vector<uint64_t> all_slots;
  thread_local std::vector<uint64_t> all_kept;
  thread_local const uint64_t kMultiplier = detail::fresh_multiplier();
  // A small table is kept nearly empty, so that the search below seldom takes a step.
  const size_t size = a.size() + b.size();
  const auto bits = static_cast<int>(std::bit_width(size < 2048 ? 6 * size : 2 * size));
  all_slots.assign(size_t{1} << bits, 0);
  if (all_kept.size() < size || all_kept.size() > kKeptScratch)
    all_kept = std::vector<uint64_t>(size);
  const std::span slots(all_slots);
  uint64_t* kept = all_kept.data();
  const uint64_t multiplier = kMultiplier;
  size_t count = 0;
  bool has_zero = false;
  for (const std::span<const uint64_t> list : {a, b}) {
    for (const uint64_t hash : list) {
      size_t at = simd::home_bucket(hash, multiplier, bits);
      uint64_t found = slots[at];
      for (; std::min(found, found ^ hash) != 0; found = slots[at])
        at = (at + 1) & (slots.size() - 1);
      slots[at] = kept[count] = hash;
      count += found != hash ? 1 : 0;
      has_zero |= hash == 0;
    }
  }
  // Zero looks like an empty slot, so the loop has never counted it.
  if (has_zero) kept[count++] = 0;
  if (slots.size() > kKeptScratch) all_slots = std::vector<uint64_t>();
  return {kept, count};
}

void add_to(Sketch& sketch, std::span<const uint64_t> listed, const CellRules& rules) {
  if (rules.keys == nullptr) return sketch.add_hashes(listed, rules.traits);
  std::vector<std::string_view> keys;
  for (const uint64_t id : listed) keys.push_back(rules.keys->key(id));
  sketch.add(KeyBatch(keys, rules.traits));
}

}  // namespace

CellRules::CellRules(const SketchSpec& sketch, bool exact_when_small, bool grouped)
    : spec(AnySketch(sketch)->spec()), exact_lists(exact_when_small || spec.kind == Kind::exact) {
  constexpr size_t kShortest = 6;
  list_limit = std::max(full_memory_bytes(spec) / sizeof(uint64_t), kShortest);
  if (!grouped) list_limit = Counter::kExactLimit;
  if (spec.kind == Kind::exact) list_limit = SIZE_MAX / 2;
}

Cell::Cell(const Cell& other)
    : records(other.records),
      missing(other.missing),
      list_(other.list_),
      sketch_(other.sketch_ ? other.sketch_->clone() : nullptr),
      settled_(other.settled_),
      has_own_budget_(other.has_own_budget_) {}

void Cell::settle(const CellRules& rules) {
  if (!settled_) {
    const std::span<const uint64_t> kept = distinct(list_, {});
    if (kept.size() < list_.size()) list_.assign(kept.begin(), kept.end());
    settled_ = true;
  }
  if (list_.size() > rules.list_limit) promote(rules);
}

void Cell::append(std::span<const uint64_t> hashes, const CellRules& rules) {
  if (hashes.empty()) return;
  if (!is_list()) return add_to(*sketch_, hashes, rules);
  // A first long batch is not sifted, since a second will most often end the list.
  if (list_.capacity() == 0 && 4 * hashes.size() > rules.list_limit &&
      hashes.size() <= rules.list_limit)
    list_.reserve(hashes.size());
  if (hashes.size() <= list_.capacity() - list_.size()) {
    list_.insert(list_.end(), hashes.begin(), hashes.end());
    settled_ = false;
    return;
  }
  if (rules.keys == nullptr && detail::surely_more_than(rules.list_limit, list_, hashes)) {
    list_.insert(list_.end(), hashes.begin(), hashes.end());
    return promote(rules);
  }
  const std::span<const uint64_t> kept = distinct(list_, hashes);
  if (2 * kept.size() > list_.capacity() && kept.size() <= rules.list_limit) {
    // Small lists grow faster, to be copied less often; none grows far past the limit.
    const size_t room = kept.size() * (kept.size() > 2 && kept.size() < 32 ? 2 : 1);
    std::vector<uint64_t> larger;
    larger.reserve(std::max(kShortestList,
                            std::min(kept.size() + room, rules.list_limit + rules.list_limit / 4)));
    list_.swap(larger);
  }
  list_.assign(kept.begin(), kept.end());
  settled_ = true;
  settle(rules);
}

std::unique_ptr<Sketch> Cell::make_sketch(const CellRules& rules) const {
  AnySketch sketch(rules.spec);
  add_to(*sketch, list(), rules);
  return std::move(sketch).release();
}

void Cell::promote(const CellRules& rules) {
  if (sketch_) return;
  sketch_ = make_sketch(rules);
  list_ = std::vector<uint64_t>();
  settled_ = true;
}

std::shared_ptr<const Sketch> Cell::sketch(const CellRules& rules) const {
  return sketch_ ? sketch_ : make_sketch(rules);
}

void Cell::merge(const Cell& other, const CellRules& other_rules, const CellRules& rules) {
  if (other.is_list() && other_rules.keys == rules.keys) {
    append(other.list(), rules);
  } else {
    promote(rules);
    sketch_->merge(*other.sketch(other_rules));
  }
  records += other.records;
  missing += other.missing;
}

void Cell::fold(const CellRules& rules) {
  settle(rules);
  if (sketch_) sketch_->merge(*AnySketch(rules.spec));
}

Estimate Cell::estimate(const CellRules& rules, const EstimateOptions& options,
                        bool knows_records) const {
  if (is_list() && (rules.exact_lists || list_.empty()))
    return estimate::exactly(static_cast<double>(list_.size()));
  const Estimate estimate = sketch(rules)->estimate(options);
  if (!rules.exact_lists || !knows_records || estimate.exact) return estimate;
  return estimate::within(estimate, static_cast<double>(rules.list_limit + 1),
                          static_cast<double>(records - missing));
}

}  // namespace nuniq
