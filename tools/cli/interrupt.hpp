#pragma once

namespace nuniq::cli {

/// From now on, the first SIGINT (and SIGTERM, if asked) is only noted. A second one ends the
/// process.
void catch_interrupts(bool also_termination);

/// From now on, SIGINT ends the process.
void release_interrupts();

/// The signal that was noted, or 0.
int caught_signal();

}  // namespace nuniq::cli
