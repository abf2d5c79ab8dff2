#include <algorithm>

#include "core/read/text/lines.hpp"
#include "core/read/text/time_extent.hpp"
#include "simd/lines.hpp"

namespace nuniq {
namespace {

void narrow_from_end(size_t field, TextBuffer& lines) {
  const auto is_blank = [](char c) { return c == ' ' || c == '\t'; };
  for (size_t i = 0; i < lines.size; ++i) {
    if (lines.is_missing(i)) continue;
    const std::string_view line = lines[i];
    size_t begin = line.size();
    size_t end = 0;
    for (size_t left = field; left > 0 && (left == field || end > 0); --left) {
      while (begin > 0 && is_blank(line[begin - 1])) --begin;
      for (end = begin; begin > 0 && !is_blank(line[begin - 1]);) --begin;
    }
    lines.starts[i] += static_cast<uint32_t>(begin);
    lines.lengths[i] = begin == end ? kMissing : static_cast<uint32_t>(end - begin);
  }
}

class LineSplitter final : public Splitter {
 public:
  void split(Cursor& cursor, size_t bytes, Block& block) override {
    lines_.take(cursor, bytes, block);
    for (size_t i = 0; i < block.columns.size(); ++i) {
      TextBuffer& column = block.columns[i];
      const int64_t position = cursor.layout.first.positions[i];
      if (position == Section::kAbsent) continue;
      lines_.slice(cursor, column);
      if (position < 0) {
        narrow_from_end(static_cast<size_t>(-position), column);
      } else if (position != Section::kWholeLine) {
        simd::narrow_to_field(cursor.text, static_cast<size_t>(position) + 1, column.starts.data(),
                              {column.lengths.data(), column.size});
      }
      if (cursor.layout.columns[i].spans_fields) widen_times(cursor.options, column);
    }
  }

 private:
  /// A time may be several fields, as in `[17/May/2015:10:05:03 +0200]`.
  void widen_times(const FormatOptions& options, TextBuffer& times) const {
    for (size_t i = 0; i < times.size; ++i) {
      if (times.is_missing(i)) continue;
      const std::string_view rest(times.text + times.starts[i], lines_.end(i) - times.starts[i]);
      times.lengths[i] = static_cast<uint32_t>(time_extent(rest, times.lengths[i], options));
    }
  }

  Lines lines_;
};

}  // namespace

std::unique_ptr<Splitter> make_line_splitter() { return std::make_unique<LineSplitter>(); }

}  // namespace nuniq
