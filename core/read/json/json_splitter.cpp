// A block of JSON is indexed and checked with vectors, and then skimmed for the wanted keys. If it
// has a fault, each record is checked and read from its tokens.
#include "core/read/json/json_splitter.hpp"

#include <simdjson.h>

#include "core/base/text.hpp"
#include "core/read/json/json_shape.hpp"
#include "core/read/json/json_skim.hpp"
#include "core/read/json/json_values.hpp"

namespace nuniq {
namespace {

class JsonSplitter final : public Splitter {
 public:
  void find_headers(Cursor& cursor) override {
    if (cursor.layout.syntax == Layout::Syntax::json_document) note_nuls_between_records(cursor);
    if (std::exchange(paths_, cursor.layout.paths) == cursor.layout.paths) return;
    wanted_ = paths_->wanted(cursor.layout.lists_all);
    shape_.forget();
  }

  void split(Cursor& cursor, size_t bytes, Block& block) override {
    const bool has_lines = cursor.layout.syntax == Layout::Syntax::json;
    const uint32_t stop = has_lines ? end_of_lines(cursor, bytes) : 0;
    block.unchecked_text = {};
    if (has_lines && shape_.match(cursor, stop, block)) return;
    values_.start_block(cursor, block);
    offsets_.clear();
    has_lines ? split_lines(cursor, stop) : split_document(cursor, bytes);
    values_.end_block();
    if (cursor.layout.has_one_list()) turn_elements_into_rows(block);
    block.offsets = offsets_.data();
  }

 private:
  using Walk = JsonWalk<ValueCollector>;
  using Token = Walk::Token;

  /// As Parquet does, so that a condition or a malformed value leaves out one element.
  void turn_elements_into_rows(Block& block) {
    std::vector<uint32_t>& rows = block.columns[0].rows;
    for (uint32_t& row : rows) row = offsets_[row];
    offsets_.swap(rows);
    block.rows = offsets_.size();
    for (TextBuffer& column : block.columns) column.rows.clear();
  }

  /// Returns where indexing stopped.
  uint32_t index(const Cursor& cursor, uint32_t begin, uint32_t end, bool lines) {
    const char* text = cursor.text.data();
    const simd::JsonIndex index = tokens_.index(text, begin, end, lines, &wanted_);
    is_utf8_ = index.ascii || simdjson::validate_utf8(text + begin, index.end - begin);
    return index.end;
  }

  /// Returns false if the text must be walked.
  bool skim(Cursor& cursor) {
    if (!tokens_.has_outline() || !is_utf8_) return false;
    for (JsonSkim skim(tokens_, values_); !skim.done();) {
      const uint32_t begin = skim.next_record();
      skim.record(values_.start_record(begin));
      accept(cursor, begin, begin);
    }
    cursor.report.lines += tokens_.line_feeds();
    return true;
  }

  static void reject_string(Cursor& cursor, uint32_t fault) {
    const char at = cursor.text[fault];
    cursor.report.reject(fault, [&]() -> std::string {
      if (leading_nuls({&cursor.text[fault], cursor.text.size() - fault}) > 0)
        return concat("invalid JSON: a string is broken", kNulRunHint);
      if (at == '\\') return "invalid JSON: a string has a bad escape";
      return at == '\n' || at == '\r'
                 ? "invalid JSON: a string is not closed"
                 : "invalid JSON: a string has a control character that is not escaped";
    });
  }

  /// For a record that has been walked, and ends at `end`.
  [[gnu::always_inline]] void accept(Cursor& cursor, uint32_t begin, uint32_t end) {
    if (!is_utf8_ && !is_utf8({cursor.text.data() + begin, end - begin})) {
      if (!cursor.options.encoding.empty())
        return cursor.report.reject(begin, [] { return "invalid JSON: the text is not UTF-8"; });
      cursor.report.warn(DiagnosticCode::not_utf8, begin);
    }
    if (values_.accept_record(tokens_, is_utf8_, reason_)) return offsets_.push_back(begin);
    cursor.report.reject(begin, [&] { return reason_; });
  }

  /// From the last record of lines that have been skimmed, if no other line follows it.
  void learn_shape(const Cursor& cursor, uint32_t stop) {
    const uint32_t begin = values_.last_record();
    if (offsets_.empty() || offsets_.back() != begin || !shape_.is_wanted()) return;
    const std::string_view line(cursor.text.data() + begin, stop - begin);
    if (const auto offsets = values_.plain_offsets(); offsets && line.find('\n') + 1 == line.size())
      shape_.learn(line, *offsets);
  }

  void split_lines(Cursor& cursor, uint32_t stop) {
    const char* text = cursor.text.data();
    while (cursor.at < stop) {
      const uint32_t fault = index(cursor, cursor.at, stop, true);
      if (skim(cursor)) {
        if (!tokens_.marks().empty()) learn_shape(cursor, stop);
        cursor.at = stop;
        return;
      }
      const std::span<const uint32_t> tokens = tokens_.list();
      Token end = tokens.data() + tokens.size();
      while (end > tokens.data() && text[end[-1]] != '\n') --end;
      Walk walk(tokens_, is_utf8_, values_);
      for (Token at = tokens.data(); at < end; ++at, ++cursor.report.lines)
        at = read_line(cursor, walk, at);
      cursor.at = fault;
      if (fault == stop) return;
      reject_string(cursor, fault);
      cursor.at = end_of_lines(cursor, 0);
      ++cursor.report.lines;
    }
  }

  /// Returns the token of the line feed.
  [[gnu::always_inline]] Token read_line(Cursor& cursor, Walk& walk, Token first) {
    const char* text = cursor.text.data();
    if (text[*first] == '{') {
      const Token after = walk.value(first, values_.start_record(*first));
      if (after != nullptr && text[*after] == '\n') {
        accept(cursor, *first, *after);
        return after;
      }
    }
    return read_unusual_line(cursor, walk, first);
  }

  /// A line may have no object, or several that run together. It is checked before any is counted.
  [[gnu::noinline]] Token read_unusual_line(Cursor& cursor, Walk& walk, Token first) {
    const char* text = cursor.text.data();
    Token end = first;
    while (text[*end] != '\n') ++end;
    for (const bool counts : {false, true}) {
      for (Token at = first; at < end;) {
        if (is_filler({text + *at, text + at[1]}, cursor.report, *at)) {
          ++at;
          continue;
        }
        const Token after = text[*at] == '{' ? walk.value(at, values_.start_record(*at)) : nullptr;
        if (after != nullptr) {
          if (counts) accept(cursor, *at, *after);
          at = after;
          continue;
        }
        cursor.report.reject(*first, [&] {
          if (has_nul_run({text + *at, text + *end}))
            return concat("this line is not valid JSON", kNulRunHint);
          if (text[*at] == '{') return std::string(walk.reason());
          return std::string(at == first ? "this line is not a JSON object"
                                         : "invalid JSON: text follows the object");
        });
        return end;
      }
    }
    return end;
  }

  /// A byte-order mark, the separator of RFC 7464, or the zeros of a log that was truncated.
  static bool is_filler(std::string_view token, Report& report, uint32_t offset) {
    const size_t zeros = leading_nuls(token);
    if (zeros > 0) report.warn(DiagnosticCode::nul_run, offset);
    token.remove_prefix(zeros);
    if (token.starts_with(kByteOrderMark)) token.remove_prefix(kByteOrderMark.size());
    if (token.starts_with('\x1e')) token.remove_prefix(1);
    return std::ranges::all_of(token, is_json_space);
  }

  /// The framer passes over those.
  static void note_nuls_between_records(Cursor& cursor) {
    const std::string_view text(cursor.text.data(), cursor.text.size());
    if (text.find('\0') == std::string_view::npos) return;
    const auto note = [&](uint32_t begin, size_t end) {
      const size_t nul = text.substr(0, end).find('\0', begin);
      if (nul != std::string_view::npos) cursor.report.warn(DiagnosticCode::nul_run, nul);
    };
    uint32_t begin = 0;
    for (const Extent record : cursor.records) {
      note(begin, record.begin);
      begin = record.end;
    }
    note(begin, cursor.text.size());
  }

  void split_document(Cursor& cursor, size_t bytes) {
    std::span<const Extent>& records = cursor.records;
    if (!records.empty()) {
      size_t count = 1;
      while (count < records.size() && records[count].end - records[0].begin <= bytes) ++count;
      const uint32_t end = records[count - 1].end;
      const uint32_t fault = index(cursor, records[0].begin, end, false);
      const bool is_skimmed =
          std::ranges::none_of(records.first(count), &Extent::is_empty) && skim(cursor);
      if (is_skimmed) records = records.subspan(std::exchange(count, 0));
      Walk walk(tokens_, is_utf8_, values_);
      Token at = is_skimmed ? nullptr : tokens_.list().data();
      for (; count > 0 && records[0].end <= fault; --count, records = records.subspan(1))
        at = read_element(cursor, walk, at, records[0]);
      if (count > 0 && records[0].begin <= fault) {
        reject_string(cursor, fault);
        records = records.subspan(1);
      }
      if (!records.empty()) cursor.at = records[0].begin;
    }
    if (!records.empty()) return;
    cursor.at = static_cast<uint32_t>(cursor.text.size());
    cursor.report.lines += count_of(cursor.text, '\n');
  }

  Token read_element(Cursor& cursor, Walk& walk, Token at, Extent record) {
    if (record.is_empty()) {
      values_.start_record(record.begin);
      accept(cursor, record.begin, record.end);
      return at;
    }
    while (*at < record.begin) ++at;
    const std::string_view text(&cursor.text[record.begin], record.end - record.begin);
    const bool fits = text[0] == '{' || text == "null" || cursor.layout.paths->takes_any_record();
    const Token after =
        fits && *at == record.begin ? walk.value(at, values_.start_record(*at)) : nullptr;
    if (after != nullptr && *after >= record.end) {
      accept(cursor, record.begin, record.end);
      return after;
    }
    cursor.report.reject(record.begin, [&] {
      if (has_nul_run(text)) return concat("this record is not valid JSON", kNulRunHint);
      if (!fits)
        return std::string("this element is not a JSON object; the path '[]' counts such elements");
      return std::string(walk.reason().empty() ? "invalid JSON" : walk.reason());
    });
    return at;
  }

  std::shared_ptr<const JsonPaths> paths_;
  JsonShape shape_;
  simd::JsonWanted wanted_;
  JsonTokens tokens_;
  bool is_utf8_ = true;
  ValueCollector values_;
  std::vector<uint32_t> offsets_;
  std::string reason_;
};

}  // namespace

std::unique_ptr<Splitter> make_json_splitter() { return std::make_unique<JsonSplitter>(); }

}  // namespace nuniq
