#include "tools/cli/interrupt.hpp"

#include <atomic>
#include <csignal>
#include <cstdint>
#include <ctime>

namespace nuniq::cli {
namespace {

/// `timeout` sends its signal to the process and then to its group. Signals that come this close
/// together are one interrupt.
constexpr int64_t kSameInterruptMilliseconds = 50;

std::atomic<int> caught{0};
std::atomic<int64_t> caught_at{0};
std::atomic<bool> is_released{false};
std::atomic<bool> is_held{false};

void on_interrupt(int signal) {
  timespec time{};
  clock_gettime(CLOCK_MONOTONIC, &time);
  const int64_t now = int64_t{time.tv_sec} * 1000 + time.tv_nsec / 1'000'000;
  int64_t first_at = 0;
  const bool is_first = caught_at.compare_exchange_strong(first_at, now);
  if (is_first) caught = signal;
  if (is_held || (is_first ? !is_released : now - first_at < kSameInterruptMilliseconds)) return;
  static_cast<void>(std::signal(signal, SIG_DFL));
  static_cast<void>(std::raise(signal));
}

}  // namespace

void catch_interrupts() {
  struct sigaction action {};
  action.sa_handler = on_interrupt;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

void release_interrupts() { is_released = true; }

int caught_signal() { return caught; }

InterruptsHeld::InterruptsHeld() {
  is_held = true;
  catch_interrupts();
}

InterruptsHeld::~InterruptsHeld() { is_held = false; }

}  // namespace nuniq::cli
