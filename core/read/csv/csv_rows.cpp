#include "core/read/csv/csv_rows.hpp"

#include "core/read/csv/header.hpp"
#include "core/read/csv/row_forms.hpp"

namespace nuniq {
namespace {

/// A comment, a run of zeros, UTF-16 and Ctrl-Z begin with these.
constexpr auto kOddStarts = [] {
  std::array<uint8_t, 256> reasons{};
  for (const int first : {int{'#'}, 0, 0xfe, 0xff, 0x1a}) reasons[first] = CsvRows::kOddStart;
  return reasons;
}();

}  // namespace

std::string too_many_columns() {
  return concat("this row has more than ", kMaxColumns, " columns, the most that can be read");
}

void CsvRows::find(Cursor& cursor) {
  constexpr size_t kStep = size_t{16} << 10;  // Its text is still in the cache for the rows.
  const Layout& layout = cursor.layout;
  text = cursor.text.data();
  size = next_first_ = next_start_ = 0;
  next_reasons_ = cursor.follows_empty_line ? kAfterEmptyRow : 0;
  odd.clear();
  is_listed_ = false;
  found = {};
  usual_width = layout.first.width.value_or(cursor.layout.lists_all ? layout.listed.size() : 0);
  simd::CsvState state;
  uint32_t count = 0;
  uint64_t* bits = room_for(bits_, (cursor.text.size() + kStep) / 64);
  const size_t most_rows = std::min(kStep, cursor.text.size());
  for (uint32_t at = 0; at < cursor.text.size() && count - next_first_ < kMaxColumns;) {
    const auto end = static_cast<uint32_t>(std::min(at + kStep, cursor.text.size()));
    const simd::CsvScan scan = simd::find_rows(
        text, at, end, layout.csv, state,
        {bits + at / 64, room_for(row_ends_, most_rows), room_for(separators_so_far_, most_rows)});
    at = end;
    cursor.report.lines += scan.line_breaks;
    found.ascii &= scan.ascii;
    found.has_nul |= scan.has_nul;
    found.has_quotes |= scan.has_quotes;
    found.has_text_after_quote |= scan.has_text_after_quote;
    const size_t rows = scan.rows;
    if (usual_width == 0 && rows > 0)
      usual_width = std::min<size_t>(count + separators_so_far_[0], kMaxColumns);
    layout.header ? add_rows<true>(layout, rows, count) : add_rows<false>(layout, rows, count);
    count += static_cast<uint32_t>(scan.separators);
  }
  fault.reset();
  if (next_start_ == cursor.text.size()) return;
  fault = {
      {next_start_},
      count - next_first_ >= kMaxColumns
          ? too_many_columns()
          : "a quote in this record is never closed; if quotes are plain text in this file, use "
            "`quotes=false`, and if a backslash escapes them, `escape`"};
}

/// It looks at one field that is typed in the file's first rows, and is quick to find.
inline bool CsvRows::has_typed_field(const Layout& layout, uint32_t start, uint32_t end) const {
  const std::vector<size_t>& typed = layout.first.typed;
  if (!layout.header || layout.header->has_typed_name() || typed.empty() || typed[0] >= usual_width)
    return false;
  if (typed.back() + 1 == usual_width && usual_width > 1) {
    start = separator_before(end) + 1;
  } else {
    for (size_t i = 0; i < typed[0]; ++i) start = next_separator(start) + 1;
    end = next_separator(start);
  }
  const uint32_t quotes =
      layout.csv.quotes && end - start >= 2 && text[start] == '"' && text[end - 1] == '"' ? 1 : 0;
  return is_typed({text + start + quotes, text + end - quotes});
}

template <bool kHasHeader>
void CsvRows::add_rows(const Layout& layout, size_t count, uint32_t base) {
  uint32_t* row_starts = room_for(starts, size + count);
  uint32_t* row_firsts = room_for(firsts, size + count);
  uint32_t* row_widths = room_for(widths, size + count);
  uint32_t* row_ends = room_for(ends, size + count);
  const uint32_t* found_ends = row_ends_.data();
  const uint32_t* so_far = separators_so_far_.data();
  const uint64_t* bits = bits_.data();
  const Header* header = layout.header.get();
  const char* chunk = text;
  const size_t usual = usual_width;
  size_t rows = size;
  uint32_t first = next_first_;
  uint32_t start = next_start_;
  uint8_t pending = next_reasons_;
  for (size_t i = 0; i < count; ++i) {
    const uint32_t end = found_ends[i];
    const uint32_t length = end - start;
    const uint32_t width = base + so_far[i] - first;
    if (length > 0) {
      row_starts[rows] = start;
      row_ends[rows] = end;
      row_firsts[rows] = first;
      row_widths[rows] = width;
      const uint8_t reasons = pending | kOddStarts[static_cast<uint8_t>(chunk[start])];
      const bool is_named = kHasHeader && header->may_begin_with(chunk[start]) &&
                            header->may_have(chunk + start, simd::next_bit(bits, start) - start);
      if (reasons != 0 || is_named || width != usual || length < width) [[unlikely]] {
        // Some files have an empty row after each. A row that is empty itself, or has a number,
        // begins no second table.
        const bool is_plain = (reasons & ~kAfterEmptyRow) == 0 && !is_named && width == usual &&
                              (length < width || has_typed_field(layout, start, end));
        // A header that begins with a new name has another width than the rows above it.
        const bool may_be_header = is_named || rows == 0 || width != row_widths[rows - 1];
        if (!is_plain)
          odd.push_back({static_cast<uint32_t>(rows),
                         static_cast<uint8_t>(reasons | (width != usual ? kOtherWidth : 0) |
                                              (may_be_header ? kMayBeHeader : 0))});
        pending = length < width ? kAfterEmptyRow : 0;
      }
      ++rows;
    } else if (start == 0 || chunk[start] != '\n' || chunk[start - 1] != '\r') {
      pending = kAfterEmptyRow;
    }
    first += width;
    start = end + 1;
  }
  next_reasons_ = pending;
  size = rows;
  next_first_ = first;
  next_start_ = start;
}

const uint32_t* CsvRows::separators() {
  if (!std::exchange(is_listed_, true))
    simd::list_bits(bits_.data(), next_start_, 0, room_for(listed_, next_first_));
  return listed_.data();
}

std::vector<std::string_view> CsvRows::fields(size_t row) const {
  std::vector<std::string_view> all(widths[row]);
  uint32_t start = starts[row];
  for (std::string_view& field : all) {
    field = {text + start, text + next_separator(start)};
    start += field.size() + 1;
  }
  return all;
}

std::vector<std::string> CsvRows::values(size_t row, bool quotes) const {
  std::vector<std::string> all;
  for (const std::string_view field : fields(row)) all.push_back(name_in(field, quotes));
  return all;
}

}  // namespace nuniq
