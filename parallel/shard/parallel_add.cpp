#include <nuniq/parallel_add.hpp>

#include <algorithm>

#include <nuniq/fm.hpp>
#include <nuniq/sharded.hpp>

#include "core/store/envelope.hpp"
#include "parallel/shard/shared_keys.hpp"
#include "parallel/shard/workers.hpp"
#include "simd/lanes.hpp"

namespace nuniq {
namespace {

// Tens of microseconds of work: enough to pay for a task.
constexpr size_t kKeysPerTask = 65536;

void for_each_range(Workers& workers, size_t size, const std::function<void(size_t, size_t)>& job) {
  workers.for_each((size + kKeysPerTask - 1) / kKeysPerTask, [&](size_t task) {
    job(task * kKeysPerTask, std::min(kKeysPerTask, size - task * kKeysPerTask));
  });
}

/// Passes keys on to a store that other threads add to as well.
class KeyForwarder final : public KeyConsumer {
 public:
  explicit KeyForwarder(detail::SharedKeys& shared) : KeyConsumer(0), shared_(shared) {}

 private:
  void absorb_keys(const KeyBatch& keys) override { shared_.add(keys); }
  void absorb_hashes(std::span<const uint64_t> hashes) override { shared_.add(KeyBatch(hashes)); }

  detail::SharedKeys& shared_;
};

void add_by_partitions(Exact& exact, size_t size, const KeyFeed& feed, Workers& workers) {
  detail::SharedKeys shared(exact);
  const auto keep_traits = [&] {
    detail::SketchCodec::set_key_traits(exact, exact.key_traits() | shared.traits());
  };
  try {
    for_each_range(workers, size, [&](size_t first, size_t count) {
      KeyForwarder forwarder(shared);
      feed(first, count, forwarder);
    });
  } catch (...) {
    keep_traits();
    throw;
  }
  keep_traits();
}

}  // namespace

/// Hashes a block of keys once, then lets each thread update its own lanes with all of them.
class detail::LaneSplitter final : public KeyConsumer {
 public:
  static constexpr size_t kLanesPerTask = 32;

  LaneSplitter(Fm& sketch, Workers& workers)
      : KeyConsumer(sketch.seed()), sketch_(sketch), workers_(workers) {}

  void flush() {
    const std::span<uint64_t> bitmaps = sketch_.bitmaps_;
    workers_.for_each((bitmaps.size() + kLanesPerTask - 1) / kLanesPerTask, [&](size_t task) {
      const size_t first = task * kLanesPerTask;
      simd::update_lanes(hashes_, first,
                         bitmaps.subspan(first, std::min(kLanesPerTask, bitmaps.size() - first)));
    });
    hashes_.clear();
    sketch_.set_key_traits(sketch_.key_traits() | key_traits());
  }

 private:
  void absorb_hashes(std::span<const uint64_t> hashes) override {
    hashes_.insert(hashes_.end(), hashes.begin(), hashes.end());
    if (hashes_.size() >= kKeysPerTask) flush();
  }

  Fm& sketch_;
  Workers& workers_;
  std::vector<uint64_t> hashes_;
};

void parallel_ranges(size_t size, const std::function<void(size_t, size_t)>& job, size_t threads) {
  Workers workers(threads);
  for_each_range(workers, size, job);
}

void parallel_add(Sketch& sketch, size_t size, const KeyFeed& feed, size_t threads) {
  Workers workers(threads);
  auto* fm = dynamic_cast<Fm*>(&sketch);
  if (fm != nullptr && workers.count() > 1 &&
      fm->lanes() >= 4 * detail::LaneSplitter::kLanesPerTask * workers.count() &&
      size * fm->lanes() > 16 * kKeysPerTask) {
    detail::LaneSplitter splitter(*fm, workers);
    feed(0, size, splitter);
    return splitter.flush();
  }
  if (workers.count() == 1 || size < 2 * kKeysPerTask) return feed(0, size, sketch);
  if (auto* exact = dynamic_cast<Exact*>(&sketch))
    return add_by_partitions(*exact, size, feed, workers);

  Sharded shards{AnySketch(sketch.spec())};
  for_each_range(workers, size, [&](size_t first, size_t count) {
    shards.update([&](AnySketch& shard) { feed(first, count, *shard); });
  });
  sketch.merge(*shards.snapshot());
}

void parallel_add(Counter& counter, size_t size, const KeyFeed& feed, size_t threads) {
  Workers workers(threads);
  if (workers.count() == 1 || size < 2 * kKeysPerTask) return feed(0, size, counter);
  Sharded shards{Counter(counter.spec())};
  for_each_range(workers, size, [&](size_t first, size_t count) {
    shards.update([&](Counter& shard) { feed(first, count, shard); });
  });
  counter.merge(shards.snapshot());
}

}  // namespace nuniq
