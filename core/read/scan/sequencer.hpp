#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <mutex>
#include <thread>

namespace nuniq {

/// Counts the chunks that have passed a step, so that threads can take it in order.
class Sequencer {
 public:
  /// Spins for at most 200 µs, then blocks. Most waits are shorter than it takes to sleep and wake.
  /// The limit is a time, so that a thread that has no core of its own blocks after one try.
  void wait_until_passed(uint64_t count) {
    if (passed_ >= count) return;
    constexpr std::chrono::microseconds kLongestSpin{200};
    for (const auto end = std::chrono::steady_clock::now() + kLongestSpin;
         std::chrono::steady_clock::now() < end; std::this_thread::yield()) {
      if (passed_ >= count) return;
    }
    std::unique_lock lock(mutex_);
    signal_of(count).wait(lock, [&] { return passed_ >= count; });
  }

  void pass() {
    const std::lock_guard lock(mutex_);
    signal_of(++passed_).notify_all();
  }

 private:
  /// There are many, so that a pass wakes only the thread whose turn has come.
  std::condition_variable& signal_of(uint64_t count) { return signals_[count % signals_.size()]; }

  std::atomic<uint64_t> passed_{0};
  std::mutex mutex_;
  std::array<std::condition_variable, 64> signals_;
};

}  // namespace nuniq
