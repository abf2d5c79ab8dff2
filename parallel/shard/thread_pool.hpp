// The library's own threads. oneTBB starts its threads from one another, and ends the process if
// the system refuses one. Here the caller starts them, and goes on with those that it gets.
#pragma once

#include <cstddef>
#include <functional>

namespace nuniq {

/// The threads that work for one job. The pool's lock guards the members.
struct Team {
  size_t most_helpers = 0;  ///< Threads of the pool that may work beside the caller.
  size_t helpers = 0;
};

/// Calls `job` for 0 to `size` - 1, on this thread and on any that the team can get. A call may
/// make a loop of its own. After one throws, no more begin, and the exception is thrown here.
///
/// All teams share one pool. It grows to `pool_size` threads, or as far as the system allows.
void run_on_pool(Team& team, size_t pool_size, size_t size, const std::function<void(size_t)>& job);

}  // namespace nuniq
