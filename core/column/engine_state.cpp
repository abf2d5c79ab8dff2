#include "core/column/engine_state.hpp"

#include <bit>
#include <cstring>

#include "core/base/text.hpp"
#include "core/column/keys.hpp"
#include "core/estimate/occupancy.hpp"
#include "core/sketch/kinds.hpp"
#include "core/sketch/tokens.hpp"

namespace nuniq {
namespace {

using detail::State;
using detail::StateRules;

const StateRules& rules_of_hll(int precision) {
  static const std::vector<StateRules> kRules = [] {
    std::vector<StateRules> rules;
    const KindInfo& info = info_of(Kind::hll);
    for (int each = 0; each <= info.max_precision; ++each)
      rules.emplace_back(SketchSpec{.precision = std::max(each, info.min_precision)}, false, true);
    return rules;
  }();
  return kRules[static_cast<size_t>(precision)];
}

}  // namespace

template <class T>
T* EngineState::pointer() const {
  return static_cast<T*>(simd::load<void*>(reinterpret_cast<const char*>(held_.data())));
}

void EngineState::set_pointer(void* to) { std::memcpy(held_.data(), &to, sizeof to); }

std::span<const uint32_t> EngineState::tokens() const {
  return {size_ <= kInPlace ? held_.data() : pointer<uint32_t>(), size_ == kHasState ? 0U : size_};
}

EngineState::~EngineState() {
  if (size_ > kInPlace) size_ == kHasState ? delete pointer<State>() : delete[] pointer<uint32_t>();
}

void EngineState::set_precision(int precision) {
  if (precision_ != 0 && precision_ != precision)
    throw UsageError("`precision` must be the same in every row");
  precision_ = static_cast<uint8_t>(precision);
}

State& EngineState::state(const StateRules& rules) {
  if (size_ != kHasState) {
    auto state = std::make_unique<State>();
    state->add_hashes(detail::hashes_for(tokens()), rules);
    if (size_ > kInPlace) delete[] pointer<uint32_t>();
    set_pointer(state.release());
    size_ = kHasState;
  }
  return *pointer<State>();
}

void EngineState::add_hash(uint64_t hash, const StateRules& rules) {
  // With glibc's header, these fill blocks of 128, 512 and 1024 bytes.
  constexpr std::array<size_t, 4> kCapacities{kInPlace, 30, 126, kMostTokens};
  if (size_ >= kMostTokens) return state(rules).add_hashes({&hash, 1}, rules);
  const uint32_t token = simd::update_of(hash, detail::kTokenPrecision);
  uint32_t matches = 0;
  for (const uint32_t each : tokens()) matches += each == token ? 1 : 0;
  if (matches > 0) return;
  if (size_ < kInPlace) {
    held_[size_++] = token;
    return;
  }
  if (const auto* full = std::ranges::find(kCapacities, size_); full != kCapacities.end()) {
    auto* larger = new uint32_t[full[1]];
    std::ranges::copy(tokens(), larger);
    if (size_ > kInPlace) delete[] pointer<uint32_t>();
    set_pointer(larger);
  }
  pointer<uint32_t>()[size_++] = token;
}

void EngineState::add(const Column& values, int precision, EngineState* const* targets) {
  constexpr size_t kFewRows = 8;
  constexpr size_t kAhead = 8;
  thread_local KeyReader reader;
  thread_local std::vector<uint64_t> scratch;
  const StateRules& rules = rules_of_hll(checked_precision(Kind::hll, precision));
  uintptr_t differences = 0;
  for (size_t i = 0; i < values.size; ++i)
    differences |= std::bit_cast<uintptr_t>(targets[i]) ^ std::bit_cast<uintptr_t>(targets[0]);
  if (differences == 0 && values.size > kFewRows) {
    EngineState& only = *targets[0];
    only.set_precision(precision);
    const KeyBatch keys = reader.present(values);
    if (only.state(rules).add(keys, rules) > 0) only.traits_ = only.traits_ | keys.traits();
    return;
  }
  const KeyBatch keys = reader.aligned(values);
  // Long decimals are text and the others numbers, and a group is marked for its own alone.
  if (!std::has_single_bit(static_cast<uint8_t>(keys.traits())) && values.size > 1) {
    for (size_t i = 0; i < values.size; ++i) add(values.part(i, 1), precision, targets + i);
    return;
  }
  uint64_t* hashes = room_for(scratch, keys.size());
  keys.hash_in_place(rules.spec.seed, hashes);
  for (size_t i = 0; i < keys.size(); ++i) {
    if (i + kAhead < keys.size()) __builtin_prefetch(targets[i + kAhead]);
    EngineState& target = *targets[i];
    target.set_precision(precision);
    if (keys.is_missing(i)) continue;
    target.traits_ = target.traits_ | keys.traits();
    target.add_hash(hashes[i], rules);
  }
}

void EngineState::merge(const EngineState& other) {
  if (other.precision_ == 0) return;
  set_precision(other.precision_);
  traits_ = traits_ | other.traits_;
  const StateRules& rules = rules_of_hll(precision_);
  for (const uint32_t token : other.tokens())
    add_hash(simd::hash_for(token, detail::kTokenPrecision), rules);
  if (other.size_ == kHasState) state(rules).merge(*other.pointer<State>(), rules, rules);
}

AnySketch EngineState::sketch() const {
  const StateRules& rules = rules_of_hll(precision_);
  AnySketch sketch = size_ == kHasState ? *pointer<State>()->sketch(rules) : AnySketch(rules.spec);
  sketch.add_hashes(detail::hashes_for(tokens()));
  add_key_traits(*sketch, traits_);
  return sketch;
}

Estimate EngineState::estimate() const {
  if (size_ == kHasState) return pointer<State>()->estimate(rules_of_hll(precision_), {}, false);
  const bool is_sparse = size_ <= (size_t{1} << precision_) / detail::kRegistersPerToken;
  return is_sparse ? estimate::from_tokens(size_, EstimateOptions().confidence)
                   : sketch().estimate();
}

int64_t whole_count(double count) {
  if (count < 0x1p63) return std::llround(count);
  throw LimitError(std::isinf(count) ? "the sketch is saturated: it is too small for its values"
                                     : concat("the estimate ", count, " does not fit 64 bits"));
}

}  // namespace nuniq
