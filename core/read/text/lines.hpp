#pragma once

#include "core/read/text/splitter.hpp"
#include "simd/lines.hpp"

namespace nuniq {

/// Takes the first line off the text, and returns it without its line end.
inline std::string_view take_line(std::string_view& text) {
  std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  while (line.ends_with('\r')) line.remove_suffix(1);
  return line;
}

/// The lines of a block, for every format that has a record on each.
class Lines {
 public:
  /// Takes at least one line, and about `bytes` of them. Sets the block's rows and offsets.
  void take(Cursor& cursor, size_t bytes, Block& block);

  /// Without their line ends, and unless `raw`, without what joining files leaves in front of them.
  /// An empty line is missing.
  void slice(Cursor& cursor, TextBuffer& lines) const;

  /// The offset of a line's end.
  uint32_t end(size_t line) const { return ends_[line]; }

 private:
  uint32_t begin_ = 0;
  simd::LineScan scan_;
  bool has_marks_ = false;
  std::vector<uint32_t> ends_;
};

}  // namespace nuniq
