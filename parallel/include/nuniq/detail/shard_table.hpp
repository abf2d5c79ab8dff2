#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <thread>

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

}  // namespace nuniq::detail
