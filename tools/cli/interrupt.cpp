#include "tools/cli/interrupt.hpp"

#include <atomic>
#include <csignal>

namespace nuniq::cli {
namespace {

std::atomic<int> caught{0};

}  // namespace

void catch_interrupts(bool also_termination) {
  struct sigaction action {};
  action.sa_handler = [](int signal) { caught = signal; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
  if (also_termination) sigaction(SIGTERM, &action, nullptr);
}

void release_interrupts() { static_cast<void>(std::signal(SIGINT, SIG_DFL)); }

int caught_signal() { return caught; }

}  // namespace nuniq::cli
