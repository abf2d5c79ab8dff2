#include "parallel/shard/workers.hpp"

#include <oneapi/tbb/global_control.h>
#include <oneapi/tbb/parallel_for.h>
#include <oneapi/tbb/task_arena.h>
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <optional>

#include <nuniq/parallel_add.hpp>

#include "core/base/system_limits.hpp"
#include "core/base/text.hpp"
#include "parallel/shard/handover.hpp"

namespace nuniq {
namespace {

// Threads do not exist in a forked child, and their locks may be held by them for ever. So a child
// of a process that has used them works on one thread.
std::atomic<bool> threads_lost_in_fork{false};

void watch_for_forks() {
  [[maybe_unused]] static const int kOnce =
      pthread_atfork(nullptr, nullptr, [] { threads_lost_in_fork = true; });
}

size_t current_concurrency() {
  return static_cast<size_t>(tbb::this_task_arena::max_concurrency());
}

size_t allowed_parallelism() {
  return tbb::global_control::active_value(tbb::global_control::max_allowed_parallelism);
}

}  // namespace

size_t default_threads() {
  if (threads_lost_in_fork) return 1;
  static const std::optional<double> kQuota = cpu_quota();
  const size_t threads = std::min(current_concurrency(), kMaxThreads);
  return kQuota ? std::min(threads, static_cast<size_t>(std::ceil(*kQuota))) : threads;
}

Workers::Workers(size_t threads) : count_(threads_lost_in_fork ? 1 : threads) {
  if (threads > kMaxThreads)
    throw UsageError(concat("the number of threads (`threads`) must be from 1 to ", kMaxThreads,
                            ", not ", threads));
}

size_t Workers::count() const {
  if (count_ == 0) count_ = default_threads();
  return count_;
}

void Workers::choose_threads() {
  watch_for_forks();
  uses_host_arena_ =
      tbb::this_task_arena::current_thread_index() != tbb::task_arena::not_initialized &&
      count() == current_concurrency();
  // Of several such limits the lowest holds, so one that the host has set shows through this one.
  std::optional<tbb::global_control> more_than_cores;
  if (count() > allowed_parallelism())
    more_than_cores.emplace(tbb::global_control::max_allowed_parallelism, count());
  pool_size_ = allowed_parallelism() - 1;
  team_.most_helpers = std::min(count() - 1, pool_size_);
}

void Workers::for_each(size_t size, const std::function<void(size_t)>& job) {
  if (size <= 1 || count() == 1) {
    for (size_t i = 0; i < size; ++i) job(i);
    return;
  }
  std::call_once(chosen_, [this] { choose_threads(); });
  if (!uses_host_arena_) return run_on_pool(team_, pool_size_, size, job);
  // While this thread waits, it must not take up tasks of the host's, which may need locks it
  // holds.
  tbb::this_task_arena::isolate([&] {
    const Handover handover(Handover::caller);
    tbb::parallel_for(size_t{0}, size, [&](size_t i) {
      const Handover own(Handover::task);
      job(i);
    });
  });
}

}  // namespace nuniq
