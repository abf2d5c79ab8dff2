#include "core/read/text/lines.hpp"

#include "core/base/text.hpp"
#include "core/base/unicode.hpp"

namespace nuniq {
namespace {

/// Drops as many bytes from the front or the end of each line as `count` says.
template <bool kFront, class Count>
void strip(TextBuffer& lines, const Count& count) {
  for (size_t i = 0; i < lines.size; ++i) {
    if (lines.is_missing(i)) continue;
    const auto size = static_cast<uint32_t>(count(lines[i], lines.starts[i]));
    if (kFront) lines.starts[i] += size;
    if ((lines.lengths[i] -= size) == 0) lines.set_missing(i);
  }
}

}  // namespace

void Lines::take(Cursor& cursor, size_t bytes, Block& block) {
  const char* text = cursor.text.data();
  begin_ = cursor.at;
  cursor.at = end_of_lines(cursor, bytes);
  scan_ = simd::find_line_feeds(text, begin_, cursor.at, room_for(ends_, bytes + 1),
                                cursor.layout.line_end);
  cursor.report.lines += scan_.count;
  block.rows = scan_.count;
  block.offsets = ends_.data();
  block.unchecked_text =
      scan_.ascii ? std::string_view() : std::string_view(text + begin_, cursor.at - begin_);
  has_marks_ =
      !cursor.options.raw && block.unchecked_text.find(kByteOrderMark) != std::string_view::npos;
}

void Lines::slice(Cursor& cursor, TextBuffer& lines) const {
  lines.reset(cursor.text.data(), scan_.count);
  simd::slice_lines(begin_, {ends_.data(), scan_.count}, !cursor.options.raw, lines.starts.data(),
                    lines.lengths.data());
  if (cursor.options.raw || cursor.options.zero_terminated) return;
  // CR CR LF is what a CRLF file becomes when it is written in text mode once more.
  if (scan_.has_carriage_return) {
    strip<false>(lines, [](std::string_view line, uint32_t /*offset*/) {
      return line.size() - (line.find_last_not_of('\r') + 1);
    });
  }
  if (scan_.has_nul) {
    strip<true>(lines, [&](std::string_view line, uint32_t offset) {
      const size_t run = leading_nuls(line);
      if (run > 0) cursor.report.warn(DiagnosticCode::nul_run, offset);
      if (is_utf16_line(line.substr(run))) {
        cursor.report.warn(DiagnosticCode::other_encoding, offset);
      } else if (line.size() > 1 && line.find('\0', run) != std::string_view::npos) {
        cursor.report.warn(DiagnosticCode::nul_in_line, offset);
      }
      return run;
    });
  }
  // Files that have been joined end to end may each have brought one.
  if (has_marks_) {
    strip<true>(lines, [](std::string_view line, uint32_t /*offset*/) {
      return line.starts_with(kByteOrderMark) ? kByteOrderMark.size() : 0;
    });
  }
}

uint32_t end_of_lines(const Cursor& cursor, size_t bytes) {
  const std::string_view text(cursor.text.data(), cursor.text.size());
  return static_cast<uint32_t>(
      text.find(cursor.layout.line_end, std::min(cursor.at + bytes, text.size() - 1)) + 1);
}

bool is_utf16_line(std::string_view line) {
  const size_t nuls = count_of(line, '\0');
  if (line.starts_with("\xff\xfe") || line.starts_with("\xfe\xff")) return nuls > 0;
  return nuls > 0 && 2 * nuls + 1 >= line.size() && line.size() > 1 &&
         line.find(std::string_view("\0\0", 2)) == std::string_view::npos &&
         (line.front() == '\0' || line.back() == '\0');
}

}  // namespace nuniq
