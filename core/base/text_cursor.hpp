#pragma once

#include <cstddef>
#include <cstring>

namespace nuniq {

/// As `memcpy`, but the usual lengths of a key take no call, and few branches.
[[gnu::always_inline]] inline void copy_text(const char* from, size_t size, char* to) {
  const auto copy_ends = [&](size_t part) __attribute__((always_inline)) {
    std::memcpy(to, from, part);
    std::memcpy(to + size - part, from + size - part, part);
  };
  if (size - 16 <= 16) {
    copy_ends(16);
  } else if (size - 8 < 8) {
    copy_ends(8);
  } else if (size - 32 <= 32) {
    copy_ends(32);
  } else if (size - 4 < 4) {
    copy_ends(4);
  } else if (size > 0) {
    std::memcpy(to, from, size);
  }
}

/// Writes text where there is known to be room for it.
struct TextCursor {
  void push_back(char byte) { *at++ = byte; }
  void append(const char* bytes, size_t size) {
    copy_text(bytes, size, at);
    at += size;
  }

  char* at;
};

}  // namespace nuniq
