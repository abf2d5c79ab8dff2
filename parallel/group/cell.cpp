#include "parallel/group/cell.hpp"

#include <algorithm>
#include <bit>

#include <nuniq/counter.hpp>

#include "core/estimate/interval.hpp"
#include "core/sketch/kinds.hpp"
#include "simd/probe.hpp"

namespace nuniq {
namespace {

void drop_repeats(std::vector<uint64_t>& hashes) {
  constexpr size_t kKeptScratch = 65536;
  thread_local std::vector<uint64_t> slots;
  const auto bits = static_cast<int>(std::bit_width(3 * hashes.size() / 2 / simd::kBucketSlots));
  slots.assign(simd::kBucketSlots << bits, 0);
  const size_t others = simd::place64(hashes, slots.data(), detail::fresh_multiplier(), bits);
  if (others < hashes.size()) {
    const bool has_zero = std::find(hashes.begin(), hashes.end(), 0) != hashes.end();
    size_t count = 0;
    for (const uint64_t hash : slots) {
      hashes[count] = hash;
      count += hash != 0 ? 1 : 0;
    }
    hashes[count] = 0;
    hashes.resize(count + (has_zero ? 1 : 0));
  }
  if (slots.size() > kKeptScratch) slots = std::vector<uint64_t>();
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
  if (!is_list() && !list_.empty()) {
    add_to(*sketch_, list_, rules);
    list_.clear();
  }
  if (!std::exchange(settled_, true) && is_list()) drop_repeats(list_);
  if (list_.size() > rules.list_limit) promote(rules);
}

void Cell::append_slowly(std::span<const uint64_t> hashes, const CellRules& rules) {
  while (!hashes.empty() && is_list()) {
    if (list_.size() == list_.capacity()) {
      settle(rules);
      if (!is_list()) break;
      // Small lists grow faster, to be copied less often; none grows far past the limit.
      const size_t room = list_.size() * (list_.size() < 1024 ? 3 : 1);
      if (2 * list_.size() >= list_.capacity())
        list_.reserve(
            list_.size() +
            std::max<size_t>(std::min(room, rules.list_limit - list_.size() + rules.list_limit / 4),
                             3));
    }
    const auto step = hashes.first(std::min(hashes.size(), list_.capacity() - list_.size()));
    list_.insert(list_.end(), step.begin(), step.end());
    settled_ = false;
    hashes = hashes.subspan(step.size());
  }
  if (is_list()) return;
  // Single values wait in the list, since a batch overlaps its cache misses.
  constexpr size_t kWaiting = 64;
  settle(rules);
  add_to(*sketch_, hashes, rules);
  if (hashes.size() == 1) list_.reserve(std::min(kWaiting, rules.list_limit));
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
