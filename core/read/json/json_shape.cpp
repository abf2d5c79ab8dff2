#include "core/read/json/json_shape.hpp"

#include <simdjson.h>

#include <map>

namespace nuniq {
namespace {

size_t end_of_string(std::string_view line, size_t quote) {
  size_t at = quote + 1;
  while (line[at] != '"') at += line[at] == '\\' ? 2 : 1;
  return at + 1;
}

}  // namespace

void JsonShape::learn(std::string_view line, std::span<const std::optional<uint32_t>> values) {
  constexpr std::string_view kBetweenValues = "{}[],: \t\r\n";
  text_.assign(line).append(sizeof(uint64_t), '\0');
  piece_of_.assign(values.size(), std::nullopt);
  bytes_matched_ = blocks_waited_ = shortest_line_ = 0;
  std::map<size_t, size_t> column_at;
  for (size_t column = 0; column < values.size(); ++column) {
    if (values[column]) column_at.emplace(*values[column], column);
  }
  size_t piece_start = 0;
  const auto add_piece = [&](size_t end) {
    pieces_.push_back({&text_[piece_start], static_cast<uint32_t>(end - piece_start)});
    shortest_line_ += end - piece_start;
  };
  for (size_t at = 0;
       (at = line.find_first_not_of(kBetweenValues, at)) != std::string_view::npos;) {
    const size_t start = at;
    at = line[at] == '"' ? end_of_string(line, at) : line.find_first_of(kBetweenValues, at);
    if (line[line.find_first_not_of(" \t\r", at)] == ':') continue;
    if (const auto found = column_at.find(start); found != column_at.end())
      piece_of_[found->second] = pieces_.size();
    add_piece(start);
    piece_start = at;
  }
  add_piece(line.size());
}

bool JsonShape::match(Cursor& cursor, uint32_t stop, Block& block) {
  constexpr size_t kLongestWait = 64;
  constexpr size_t kWorthLearning = size_t{8} << 10;
  if (pieces_.empty()) return false;
  const char* text = cursor.text.data();
  const size_t most = (stop - cursor.at) / shortest_line_ + 1;
  for (size_t i = 0; i < block.columns.size(); ++i) {
    TextBuffer& column = block.columns[i];
    column.reset(text, most);
    if (!piece_of_[i]) continue;
    pieces_[*piece_of_[i]].starts = column.starts.data();
    pieces_[*piece_of_[i]].lengths = column.lengths.data();
  }
  uint32_t end = cursor.at;
  size_t lines = simd::match_json_lines(text, end, stop, most, pieces_, room_for(begins_, most));
  if (!simdjson::validate_utf8(text + cursor.at, end - cursor.at)) lines = 0;
  bytes_matched_ += lines > 0 ? end - cursor.at : 0;
  if (lines == 0 || end < stop) {
    blocks_to_wait_ =
        bytes_matched_ >= kWorthLearning ? 0 : std::min(2 * blocks_to_wait_ + 1, kLongestWait);
    forget();
  }
  if (lines == 0) return false;
  for (size_t i = 0; i < block.columns.size(); ++i) {
    block.columns[i].size = lines;
    if (!piece_of_[i]) std::fill_n(block.columns[i].lengths.begin(), lines, kMissing);
  }
  block.rows = lines;
  block.offsets = begins_.data();
  cursor.at = end;
  cursor.report.lines += lines;
  return true;
}

}  // namespace nuniq
