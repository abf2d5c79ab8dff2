#pragma once

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <functional>
#include <mutex>

#include "core/base/for_each.hpp"
#include "parallel/shard/thread_pool.hpp"

namespace nuniq {

/// The threads of one job. Nothing starts until there is work for more than one.
class Workers {
 public:
  /// Throws `UsageError` for more than `kMaxThreads`.
  explicit Workers(size_t threads);
  Workers(const Workers&) = delete;
  Workers& operator=(const Workers&) = delete;

  /// The first call may ask the system, which takes longer than counting a small file.
  size_t count() const;

  /// Lowers the count. It must come before any work on several threads.
  void limit_to(size_t threads) { count_ = std::min(count(), threads); }

  /// Calls `job` for 0 to `size` - 1, side by side. If the system refuses a thread, the others do
  /// its part, so no call may wait for one that has not begun.
  void for_each(size_t size, const std::function<void(size_t)>& job);
  ForEach lent() {
    return [this](size_t size, const auto& job) { for_each(size, job); };
  }

  /// Tens of microseconds of work: enough to pay for a task.
  static constexpr size_t kRowsPerTask = 65536;
  /// Calls `job(first, count)` for ranges that together cover `size` rows.
  void for_ranges(size_t size, const std::function<void(size_t, size_t)>& job) {
    for_each((size + kRowsPerTask - 1) / kRowsPerTask, [&](size_t task) {
      job(task * kRowsPerTask, std::min(kRowsPerTask, size - task * kRowsPerTask));
    });
  }

 private:
  void choose_threads();

  mutable std::atomic<size_t> count_;  // 0 until the default is needed.
  std::once_flag chosen_;
  bool uses_host_arena_ = false;
  size_t pool_size_ = 0;
  Team team_;
};

}  // namespace nuniq
