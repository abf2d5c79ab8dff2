#include "parallel/group/cell.hpp"

#include <algorithm>
#include <bit>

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

void Cell::prefetch(std::span<const uint64_t> hashes) const {
  constexpr size_t kMost = 32;
  for (size_t i = 0; slots_ && i < std::min(hashes.size(), kMost); ++i)
    __builtin_prefetch(&slots_[home_of(hashes[i])]);
}

void Cell::place(std::span<const uint64_t> hashes) {
  uint64_t* slots = slots_.get();
  const size_t mask = capacity() - 1;
  const uint64_t multiplier = kMultipliers[bits_];
  const int shift = 64 - bits_;
  uint64_t added = 0;
  for (const uint64_t hash : hashes) {
    size_t at = hash * multiplier >> shift;
    while (slots[at] != hash && slots[at] != 0) at = (at + 1) & mask;
    added += slots[at] != hash ? 1 : 0;
    slots[at] = hash;
  }
  if (has_zero_ == 0 && std::find(hashes.begin(), hashes.end(), 0) != hashes.end()) {
    has_zero_ = 1;
    ++added;
  }
  size_ += added;
}

void Cell::reserve(size_t size) {
  if (4 * size <= 3 * capacity()) return;
  const std::vector<uint64_t> old = list();
  const auto bits = static_cast<uint64_t>(std::bit_width(std::max<size_t>((4 * size - 1) / 3, 3)));
  slots_ = std::make_unique<uint64_t[]>(size_t{1} << bits);
  bits_ = bits & 63;
  size_ = has_zero_ = 0;
  place(old);
}

void Cell::insert(std::span<const uint64_t> hashes, const CellRules& rules) {
  while (!hashes.empty() && is_list()) {
    // The new hashes may all be repeats, so room is made for no more than there are already.
    const size_t step = std::min(hashes.size(), std::max<size_t>(size_, 12));
    reserve(size_ + step);
    place(hashes.first(step));
    hashes = hashes.subspan(step);
    if (size_ > rules.list_limit) promote(rules);
  }
  if (!hashes.empty()) add_to(*sketch_, hashes, rules);
}

std::vector<uint64_t> Cell::list() const {
  std::vector<uint64_t> hashes(size_ + 1U);
  size_t count = has_zero_;
  for (const uint64_t hash : std::span(slots_.get(), capacity())) {
    hashes[count] = hash;
    count += hash != 0 ? 1 : 0;
  }
  hashes.pop_back();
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
