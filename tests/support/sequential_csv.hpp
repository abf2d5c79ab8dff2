// A CSV reader that takes a byte at a time, against which the parallel one is checked.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace nuniq::test {

struct CsvRow {
  std::vector<std::string> values;
  size_t line = 1;
  bool malformed = false;
};

struct CsvText {
  std::vector<CsvRow> rows;  ///< Without the empty ones.
  /// Twice the offset of each separator, plus one if it ends a row.
  std::vector<uint32_t> separators;
  std::optional<size_t> unclosed_line;
};

class SequentialCsv {
 public:
  static CsvText read(std::string_view text, char delimiter) {
    SequentialCsv reader(delimiter);
    for (uint32_t at = 0; at < text.size(); ++at) {
      reader.take(text[at], at);
      if (text[at] == '\r' || (text[at] == '\n' && (at == 0 || text[at - 1] != '\r')))
        ++reader.line_;
      if (reader.state_ == State::start && reader.row_.values.empty())
        reader.row_.line = reader.line_;
    }
    if (reader.state_ == State::quoted) {
      reader.result_.unclosed_line = reader.row_.line;
    } else {
      reader.end_field(true);
    }
    return std::move(reader.result_);
  }

 private:
  enum class State { start, plain, quoted, closed };

  explicit SequentialCsv(char delimiter) : delimiter_(delimiter) {}

  void take(char c, uint32_t at) {
    const bool ends_row = c == '\r' || c == '\n';
    if (state_ != State::quoted && (ends_row || c == delimiter_)) {
      result_.separators.push_back(2 * at + (ends_row ? 1 : 0));
      return end_field(ends_row);
    }
    raw_ += c;
    if (state_ == State::quoted && c == '"') {
      state_ = State::closed;
    } else if (state_ == State::quoted || (state_ == State::closed && c == '"')) {
      inner_ += c;
      state_ = State::quoted;
    } else if (state_ == State::start && c == '"') {
      state_ = State::quoted;
    } else {
      has_plain_text_ = has_plain_text_ || (c != ' ' && c != '\t');
      state_ = State::plain;
    }
  }

  void end_field(bool ends_row) {
    const bool quoted = raw_.starts_with('"');
    if (quoted && has_plain_text_ &&
        inner_.find_first_of(std::string{delimiter_, '\r', '\n'}) != std::string::npos)
      row_.malformed = true;
    if (!ends_row || !row_.values.empty() ||
        raw_.find_first_not_of(" \t\v\f") != std::string::npos) {
      row_.values.push_back(quoted && !has_plain_text_ ? inner_ : raw_);
    }
    if (ends_row && !row_.values.empty()) result_.rows.push_back(row_);
    if (ends_row) row_ = {};
    raw_.clear();
    inner_.clear();
    has_plain_text_ = false;
    state_ = State::start;
  }

  char delimiter_;
  State state_ = State::start;
  std::string raw_;
  std::string inner_;
  bool has_plain_text_ = false;
  size_t line_ = 1;
  CsvRow row_;
  CsvText result_;
};

}  // namespace nuniq::test
