#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <thread>
#include <utility>

namespace nuniq::detail {

/// One thread's shard, on cache lines of its own. Its owner locks it for every add, which touches
/// no shared memory unless a snapshot is being taken. Waiters are served in order, so that a busy
/// writer cannot keep a snapshot out.
class alignas(128) ShardBase {
 public:
  ShardBase() = default;
  ShardBase(const ShardBase&) = delete;
  ShardBase& operator=(const ShardBase&) = delete;
  virtual ~ShardBase() = default;

  void lock() {
    const uint32_t ticket = next_.fetch_add(1, std::memory_order_relaxed);
    while (serving_.load(std::memory_order_acquire) != ticket) std::this_thread::yield();
  }

  void unlock() {
    serving_.store(serving_.load(std::memory_order_relaxed) + 1, std::memory_order_release);
  }

 private:
  std::atomic<uint32_t> next_{0};
  std::atomic<uint32_t> serving_{0};
};

/// A shard for each thread that asks, with the thread library hidden from the public headers.
class ShardTable {
 public:
  explicit ShardTable(std::function<std::unique_ptr<ShardBase>()> make);
  ShardTable(const ShardTable&) = delete;
  ShardTable& operator=(const ShardTable&) = delete;
  ~ShardTable();

  ShardBase& local();

  /// Calls `visit` on each shard in turn, with that shard locked.
  void for_each(const std::function<void(ShardBase&)>& visit) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

/// A `ShardTable` of values that begin as copies of one.
template <class T>
class Shards {
 public:
  struct Shard final : ShardBase {
    explicit Shard(T first) : value(std::move(first)) {}

    T value;
  };

  explicit Shards(T first)
      : first_(std::move(first)), table_([this] { return std::make_unique<Shard>(first_); }) {}

  Shard& local() { return static_cast<Shard&>(table_.local()); }

  template <class Visit>
  void for_each(const Visit& visit) const {
    table_.for_each([&](ShardBase& shard) { visit(static_cast<Shard&>(shard).value); });
  }

 private:
  T first_;
  ShardTable table_;
};

}  // namespace nuniq::detail
