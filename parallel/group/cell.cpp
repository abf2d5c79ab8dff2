#include "parallel/group/cell.hpp"

#include <algorithm>

#include <nuniq/counter.hpp>

#include "core/estimate/interval.hpp"
#include "core/sketch/kinds.hpp"

namespace nuniq {
namespace {

// Each size of table has its own, so that filling one from another in slot order does not cluster.
const std::array<uint64_t, 64> kMultipliers = [] {
  std::array<uint64_t, 64> multipliers{};
  std::generate(multipliers.begin(), multipliers.end(), detail::fresh_multiplier);
  return multipliers;
}();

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
  list_limit = std::max(full_memory_bytes(spec) / sizeof(uint64_t) * 3 / 4, kShortest);
  if (!grouped) list_limit = Counter::kExactLimit;
  if (spec.kind == Kind::exact) list_limit = SIZE_MAX;
}

Cell::Cell(const Cell& other)
    : records(other.records),
      missing(other.missing),
      size_(other.size_),
      bits_(other.bits_),
      has_zero_(other.has_zero_),
      has_own_budget_(other.has_own_budget_) {
  if (other.sketch_) sketch_ = other.sketch_->clone();
  if (!other.slots_) return;
  slots_ = std::make_unique_for_overwrite<uint64_t[]>(other.capacity());
  std::copy_n(other.slots_.get(), other.capacity(), slots_.get());
}

size_t Cell::home_of(uint64_t hash) const { return hash * kMultipliers[bits_] >> (64 - bits_); }

void Cell::place(uint64_t hash) {
  const size_t mask = (size_t{1} << bits_) - 1;
  size_t at = home_of(hash);
  while (slots_[at] != hash && slots_[at] != 0) at = (at + 1) & mask;
  size_ += slots_[at] == 0 ? 1 : 0;
  slots_[at] = hash;
}

void Cell::grow() {
  constexpr uint64_t kFirstBits = 2;
  const size_t old_capacity = capacity();
  const uint64_t bits = slots_ ? bits_ + 1U : kFirstBits;
  const auto old = std::exchange(slots_, std::make_unique<uint64_t[]>(size_t{1} << bits));
  bits_ = bits & 63;
  size_ = has_zero_;
  for (const uint64_t hash : std::span(old.get(), old_capacity)) {
    if (hash != 0) place(hash);
  }
}

void Cell::insert(uint64_t hash, const CellRules& rules) {
  if (sketch_) return add_to(*sketch_, {&hash, 1}, rules);
  if (hash == 0) {
    size_ += has_zero_ == 0 ? 1 : 0;
    has_zero_ = 1;
  } else {
    if (!slots_ || 4 * uint64_t{size_} > 3 * capacity() || size_ + 1U >= capacity()) grow();
    place(hash);
  }
  if (size_ > rules.list_limit) promote(rules);
}

void Cell::insert(std::span<const uint64_t> hashes, const CellRules& rules) {
  for (; !hashes.empty() && is_list(); hashes = hashes.subspan(1)) insert(hashes.front(), rules);
  if (!hashes.empty()) add_to(*sketch_, hashes, rules);
}

std::vector<uint64_t> Cell::list() const {
  std::vector<uint64_t> hashes(has_zero_);
  hashes.reserve(size_);
  std::copy_if(slots_.get(), slots_.get() + capacity(), std::back_inserter(hashes),
               [](uint64_t hash) { return hash != 0; });
  return hashes;
}

std::unique_ptr<Sketch> Cell::make_sketch(const CellRules& rules) const {
  AnySketch sketch(rules.spec);
  add_to(*sketch, list(), rules);
  return std::move(sketch).release();
}

void Cell::promote(const CellRules& rules) {
  if (sketch_) return;
  sketch_ = make_sketch(rules);
  slots_.reset();
  size_ = has_zero_ = 0;
}

std::shared_ptr<const Sketch> Cell::sketch(const CellRules& rules) const {
  return sketch_ ? sketch_ : make_sketch(rules);
}

void Cell::merge(const Cell& other, const CellRules& other_rules, const CellRules& rules) {
  if (other.is_list() && other_rules.keys == rules.keys) {
    insert(other.list(), rules);
  } else {
    promote(rules);
    sketch_->merge(*other.sketch(other_rules));
  }
  records += other.records;
  missing += other.missing;
}

void Cell::fold(const CellRules& rules) {
  if (size_ > rules.list_limit) promote(rules);
  if (sketch_) sketch_->merge(*AnySketch(rules.spec));
}

Estimate Cell::estimate(const CellRules& rules, const EstimateOptions& options,
                        bool knows_records) const {
  if (is_list() && (rules.exact_lists || size_ == 0))
    return estimate::exactly(static_cast<double>(size_));
  const Estimate estimate = sketch(rules)->estimate(options);
  if (!rules.exact_lists || !knows_records || estimate.exact) return estimate;
  return estimate::within(estimate, static_cast<double>(rules.list_limit + 1),
                          static_cast<double>(records - missing));
}

}  // namespace nuniq
