#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <vector>

#include <nuniq/any_sketch.hpp>

#include "parallel/shard/shared_keys.hpp"
#include "simd/batch.hpp"

namespace nuniq {

/// What all the cells of a table have in common.
struct CellRules {
  CellRules(const SketchSpec& sketch, bool exact_when_small, bool grouped);

  SketchSpec spec;
  /// Whether a list is its own, exact answer, and not only a small form of its sketch.
  bool exact_lists;
  /// A longer list becomes a sketch. It depends on the specification alone, so results do not
  /// depend on the order of records.
  size_t list_limit;
  /// For exact groups, whose lists hold the numbers of keys in this store, in place of hashes.
  const detail::SharedKeys* keys = nullptr;
  KeyTraits traits = KeyTraits::none;
};

/// The keys under one label: a list of their hashes while they are few, and then a sketch.
class Cell {
 public:
  static constexpr size_t kShortestList = 3;  // It fills the smallest block that malloc gives.

  Cell() = default;
  /// With `has_own_budget`, the sketch's memory is accounted for already.
  explicit Cell(std::shared_ptr<Sketch> sketch, bool has_own_budget = false)
      : sketch_(std::move(sketch)), has_own_budget_(has_own_budget) {}
  Cell(const Cell& other);
  Cell(Cell&&) noexcept = default;
  Cell& operator=(const Cell& other) { return *this = Cell(other); }
  Cell& operator=(Cell&&) noexcept = default;
  ~Cell() = default;

  /// Repeats are dropped only when the list is full. `settle` must follow before the cell is read.
  void append(std::span<const uint64_t> hashes, const CellRules& rules);

  void settle(const CellRules& rules);

  /// `other` is settled, and `settle` must follow.
  void merge(const Cell& other, const CellRules& other_rules, const CellRules& rules);

  /// Brings a sketch down to the rules' size.
  void fold(const CellRules& rules);

  Estimate estimate(const CellRules& rules, const EstimateOptions& options,
                    bool knows_records) const;

  /// The cell's own sketch, or one made for the occasion.
  std::shared_ptr<const Sketch> sketch(const CellRules& rules) const;

  bool is_list() const { return sketch_ == nullptr; }
  std::span<const uint64_t> list() const { return list_; }

  size_t memory_bytes() const {
    constexpr size_t kSketchObject = 256;
    if (is_list()) return list_.capacity() * sizeof(uint64_t);
    return kSketchObject + (has_own_budget_ ? 0 : sketch_->memory_bytes());
  }

  /// Brings into the cache what an append of so many hashes will need: the list's end or, if they
  /// do not fit, all of it.
  void prefetch_for(size_t hashes) const {
    constexpr size_t kLine = 8;
    constexpr size_t kMost = 16 * kLine;
    const bool fits = hashes <= list_.capacity() - list_.size();
    const size_t first = fits ? list_.size() : 0;
    const size_t end = std::min(fits ? first + hashes : list_.size(), first + kMost);
    for (size_t i = first; i < end; i += kLine) simd::prefetch(list_.data() + i);
    if (end > first) simd::prefetch(list_.data() + end - 1);
  }

  void prefetch_all() const { prefetch_for(list_.capacity() + 1); }

  uint64_t records = 0;
  uint64_t missing = 0;

 private:
  std::unique_ptr<Sketch> make_sketch(const CellRules& rules) const;
  void promote(const CellRules& rules);

  std::vector<uint64_t> list_;
  std::shared_ptr<Sketch> sketch_;
  bool settled_ = true;
  bool has_own_budget_ = false;
};

}  // namespace nuniq
