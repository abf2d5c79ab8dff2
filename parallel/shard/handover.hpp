// Tells the thread sanitizer of the order that oneTBB guarantees. The system's oneTBB is not built
// with the sanitizer, which therefore cannot see it. In other builds this is nothing.
#pragma once

#if defined(__has_feature)
#if __has_feature(thread_sanitizer)
#define NUNIQ_THREAD_SANITIZER
#endif
#endif
#if defined(NUNIQ_THREAD_SANITIZER) || defined(__SANITIZE_THREAD__)
#include <sanitizer/tsan_interface.h>
#else
#define __tsan_acquire(thing) static_cast<void>(thing)
#define __tsan_release(thing) static_cast<void>(thing)
#endif

namespace nuniq {

/// A task begins after its algorithm is called, and ends before that returns. Tasks are not ordered
/// among themselves, so races between them are still found.
class Handover {
 public:
  enum Role { caller, task };

  explicit Handover(Role role) : role_(role) {
    if (role == caller) __tsan_release(&start);
    if (role == task) __tsan_acquire(&start);
  }
  Handover(const Handover&) = delete;
  Handover& operator=(const Handover&) = delete;
  ~Handover() {
    if (role_ == caller) __tsan_acquire(&end);
    if (role_ == task) __tsan_release(&end);
  }

 private:
  static inline int start = 0;
  static inline int end = 0;
  Role role_;
};

}  // namespace nuniq
