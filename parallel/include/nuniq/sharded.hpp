#pragma once

#include <memory>
#include <mutex>
#include <utility>

#include <nuniq/detail/shard_table.hpp>
#include <nuniq/sketch.hpp>

namespace nuniq {

/// A sketch that any number of threads add to at once. Each thread gets a shard of its own on first
/// use, which outlives it; a snapshot merges them, and has the bytes of one sketch given all the
/// keys.
template <Mergeable S>
class Sharded {
 public:
  /// Shards have the parameters of `initial`, and snapshots include its keys.
  explicit Sharded(S initial = S()) : initial_(std::move(initial)), shards_(cleared(initial_)) {}

  /// Takes whatever the sketch's own `add` does. A batch amortises the lookup of the shard.
  template <class... Arguments>
  void add(Arguments&&... arguments) {
    update([&](S& sketch) { sketch.add(std::forward<Arguments>(arguments)...); });
  }

  void add_hashes(std::span<const uint64_t> hashes, KeyTraits traits = KeyTraits::none) {
    update([&](S& sketch) { sketch.add_hashes(hashes, traits); });
  }

  /// Calls `change` on this thread's shard. It must not call back into this object.
  template <class Change>
  void update(const Change& change) {
    auto& shard = shards_.local();
    const std::lock_guard lock(shard);
    change(shard.value);
  }

  /// Has every add that finished before the call. Writers go on; each waits only while its own
  /// shard is merged.
  S snapshot() const {
    S total = initial_;
    shards_.for_each([&](const S& shard) { total.merge(shard); });
    return total;
  }

  Estimate estimate(const EstimateOptions& options = {}) const {
    return snapshot().estimate(options);
  }

 private:
  static S cleared(S sketch) {
    sketch.clear();
    return sketch;
  }

  S initial_;
  detail::Shards<S> shards_;
};

}  // namespace nuniq
