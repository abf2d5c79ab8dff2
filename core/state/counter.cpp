#include <nuniq/counter.hpp>

#include "core/base/text.hpp"
#include "core/sketch/kinds.hpp"

namespace nuniq {

Counter::Counter(const SketchSpec& spec) : KeyConsumer(spec.seed), rules_(spec, true, false) {
  if (!counts_hashes(spec.kind))
    throw UsageError(concat("a counter cannot be built on the kind ", name_of(spec.kind)));
}

void Counter::absorb_keys(const KeyBatch& keys) { state_.records += state_.add(keys, rules_); }

void Counter::absorb_hashes(std::span<const uint64_t> hashes) {
  state_.add_hashes(hashes, rules_);
  state_.records += hashes.size();
}

bool Counter::absorb_repeats(size_t count) {
  state_.records += count;
  return true;
}

void Counter::merge(const Counter& other) {
  if (&other == this) return merge(Counter(other));
  if (other.spec() != spec()) {
    AnySketch common(spec());
    common.merge(AnySketch(other.spec()));
    rules_.spec = common->spec();
    state_.fold(rules_);
  }
  state_.merge(other.state_, other.rules_, rules_);
  set_key_traits(key_traits() | other.key_traits());
}

void Counter::clear() { *this = Counter(spec()); }

Estimate Counter::estimate(const EstimateOptions& options) const {
  check_estimate_options(spec(), options);
  return state_.estimate(rules_, options, true);
}

AnySketch Counter::sketch() const {
  AnySketch sketch = *state_.sketch(rules_);
  add_key_traits(*sketch, key_traits());
  return sketch;
}

std::optional<std::vector<uint64_t>> Counter::exact_hashes() const {
  return state_.is_sketch() ? std::nullopt : std::optional(state_.hashes());
}

}  // namespace nuniq
