// SIGINT and SIGTERM, which are both interrupts.
#pragma once

namespace nuniq::cli {

/// From now on, the first interrupt is only noted. A second one ends the process.
void catch_interrupts();

/// From now on, any interrupt ends the process.
void release_interrupts();

/// The signal that was noted first, or 0.
int caught_signal();

/// While this exists, every interrupt is only noted.
class InterruptsHeld {
 public:
  InterruptsHeld();
  InterruptsHeld(const InterruptsHeld&) = delete;
  InterruptsHeld& operator=(const InterruptsHeld&) = delete;
  ~InterruptsHeld();
};

}  // namespace nuniq::cli
