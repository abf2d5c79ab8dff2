#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace nuniq {

/// Where a record is. One without any text has all its values missing.
struct Extent {
  bool is_empty() const { return begin == end; }

  uint32_t begin = 0;
  uint32_t end = 0;
};

/// Follows the chunks of one input in order, for a format whose records do not end with lines.
class Framer {
 public:
  struct Framed {
    /// What comes before this offset needs nothing of a later chunk.
    size_t end = 0;
    /// What is wrong at that offset, or in the unfinished record before it, if anything.
    std::string fault;
    /// The bytes so far of a record that has not ended.
    size_t unfinished = 0;
  };

  Framer() = default;
  Framer(const Framer&) = delete;
  Framer& operator=(const Framer&) = delete;
  virtual ~Framer() = default;

  /// Lists the records that are complete. Their offsets count from the `carried` bytes before the
  /// chunk, which are what earlier calls have left after their `end`. Those bytes are carried on
  /// only if `end` is 0 and no record is listed.
  virtual Framed advance(std::string_view chunk, size_t carried, bool is_last,
                         std::vector<Extent>& records) = 0;
};

}  // namespace nuniq
