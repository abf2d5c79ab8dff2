#include "core/read/csv/rewriters.hpp"

#include <nuniq/error.hpp>

#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/column/text_buffer.hpp"
#include "core/read/csv/row_forms.hpp"
#include "simd/lines.hpp"

namespace nuniq {
namespace {

void append_field(std::string_view value, std::string& out) {
  if (std::ranges::none_of(value,
                           [](char c) { return c == ',' || c == '"' || c == '\n' || c == '\r'; })) {
    out += value;
    return;
  }
  out += '"';
  for (const char c : value) out.append(c == '"' ? 2 : 1, c);
  out += '"';
}

class RowRewriter : public Source {
 public:
  RowRewriter(std::unique_ptr<Lookahead> text, size_t longest)
      : text_(std::move(text)), longest_(longest) {}

  size_t read(std::span<char> out, Deadline deadline) final {
    constexpr size_t kStep = size_t{64} << 10;
    while (taken_ == ready_.size() && !text_->ended()) {
      ready_.clear();
      taken_ = 0;
      for (size_t size = 1; size > 0 && !text_->ahead().empty() && ready_.size() < kStep;
           text_->skip(size)) {
        const size_t before = ready_.size();
        size = rewrite(text_->ahead(), text_->complete(), ready_);
        if (size == 0) ready_.resize(before);
      }
      if (!ready_.empty() || text_->ended()) break;
      const size_t held = text_->ahead().size();
      if (text_->complete() || held > longest_)
        throw DataError(concat("a quote in this record is never closed, or it is longer than ",
                               size_text(longest_), "; `max_record` raises the limit"));
      // A long row is not parsed again for each few bytes that come.
      if (!text_->fill(held < kStep ? held + 1 : 2 * held, deadline)) return 0;
    }
    const size_t count = ready_.copy(out.data(), out.size(), taken_);
    taken_ += count;
    return count;
  }

  bool ended() const final { return taken_ == ready_.size() && text_->ended(); }

 private:
  /// Appends the first rows or fields with what ends them, and returns their size; or 0 if the
  /// first is unfinished.
  virtual size_t rewrite(std::string_view text, bool is_all, std::string& out) = 0;

  std::unique_ptr<Lookahead> text_;
  size_t longest_;
  std::string ready_;
  size_t taken_ = 0;
};

class PlainDelimiters final : public RowRewriter {
 public:
  PlainDelimiters(std::unique_ptr<Lookahead> text, std::string delimiter, bool quotes,
                  const FormatOptions& options)
      : RowRewriter(std::move(text), options.max_record),
        delimiter_(std::move(delimiter)),
        escape_(options.escape),
        quotes_(quotes),
        row_ends_(options.zero_terminated ? std::string_view("\0", 1) : "\r\n") {
    for (const char c : concat(row_ends_, delimiter_[0], escape_.value_or('"'), '"'))
      is_special_[static_cast<uint8_t>(c)] = true;
  }

 private:
  // Most fields have no quote, escape or comma, and are copied as they are.
  size_t rewrite(std::string_view text, bool is_all, std::string& out) override {
    constexpr size_t kWindow = size_t{16} << 10;
    constexpr size_t kShortField = 32;
    if (row_ends_ != "\r\n") return rewrite_field(text, is_all, out);
    const std::string_view window = text.substr(0, kWindow);
    // Commas and line ends need no change, so then only the other marks are looked for.
    const bool keeps_ends = delimiter_ == ",";
    const char escape = escape_.value_or('"');
    const std::array<char, 6> wanted =
        keeps_ends ? std::array{escape, '"', '"', '"', '"', '"'}
                   : std::array{escape, '"', ',', delimiter_[0], '\r', '\n'};
    uint32_t* marks = room_for(marks_, window.size());
    const size_t count = simd::find_any_bytes(window, wanted, marks);

    plain_.resize(std::max(plain_.size(), window.size() + kShortField));
    char* to = plain_.data();
    size_t field = 0;
    size_t copied_later = 0;
    const auto copy_whole_fields = [&](size_t end) {
      end = std::max(end, copied_later);
      while (end > std::max(field, copied_later) && text[end - 1] != ',' && text[end - 1] != '\n' &&
             text[end - 1] != '\r')
        --end;
      out.append(text, field, end - field);
      field = end;
    };
    const std::string_view delimiter = delimiter_;
    for (size_t i = 0; i < count; ++i) {
      const size_t mark = marks[i];
      if (mark < field) continue;
      const char c = text[mark];
      const size_t end = mark + (c == '\n' || c == '\r' ? 1 : delimiter.size());
      const bool is_delimiter = c == delimiter[0] && end <= text.size() &&
                                text[end - 1] == delimiter.back() &&
                                (delimiter.size() <= 2 || text.substr(mark).starts_with(delimiter));
      if ((is_delimiter || c == '\n' || c == '\r') && c != escape && c != '"') {
        if (mark - field <= kShortField && field + kShortField <= text.size()) {
          std::memcpy(to, &text[field], kShortField);
        } else {
          std::memcpy(to, &text[field], mark - field);
        }
        to += mark - field;
        *to++ = is_delimiter ? ',' : c;
        field = end;
        continue;
      }
      if (keeps_ends && is_plainly_quoted(text, field, std::span(marks + i, count - i))) {
        // It is copied later, with all that comes before it.
        copied_later = marks[++i] + 2;
        continue;
      }
      out.append(plain_.data(), std::exchange(to, plain_.data()) - plain_.data());
      if (keeps_ends) copy_whole_fields(mark);
      const size_t size = rewrite_field(text.substr(field), is_all, out);
      if (size == 0) return field;
      field += size;
    }
    out.append(plain_.data(), to - plain_.data());
    if (keeps_ends && field < window.size()) copy_whole_fields(window.size());
    return field > 0 ? field : rewrite_field(text, is_all, out);
  }

  /// Whether the first two marks are the quotes around a whole field, which then needs no change. A
  /// field begins at `known_start`.
  bool is_plainly_quoted(std::string_view text, size_t known_start,
                         std::span<const uint32_t> marks) const {
    const auto is_end = [](char c) { return c == ',' || c == '\n' || c == '\r'; };
    return quotes_ && escape_ != '"' && marks.size() >= 2 && text[marks[0]] == '"' &&
           text[marks[1]] == '"' && marks[1] > marks[0] + 1 && marks[1] + 1 < text.size() &&
           is_end(text[marks[1] + 1]) && (marks[0] == known_start || is_end(text[marks[0] - 1]));
  }

  /// Appends the first field with what ends it, and returns their size; or 0 if it is unfinished.
  size_t rewrite_field(std::string_view text, bool is_all, std::string& out) {
    size_t at = 0;
    if (!take_field(text, is_all, at)) return 0;
    const bool is_null = at == 2 && text[0] == escape_ && text[1] == 'N';
    // Quotes keep a missing value in one column from being an empty line.
    if (is_null) {
      out += "\"\"";
    } else {
      append_field(value_, out);
    }
    if (at == text.size()) return at;
    const bool is_delimiter = text.substr(at).starts_with(delimiter_);
    out += is_delimiter ? ',' : (text[at] == '\0' ? '\n' : text[at]);
    return at + (is_delimiter ? delimiter_.size() : 1);
  }

  bool take_field(std::string_view text, bool is_all, size_t& at) {
    constexpr std::string_view kLetters = "0bfnrtvZ";
    constexpr std::string_view kMeanings("\0\b\f\n\r\t\v\x1a", 8);
    value_.clear();
    bool in_quotes = quotes_ && at < text.size() && text[at] == '"';
    for (at += in_quotes ? 1 : 0; at < text.size(); ++at) {
      const size_t begin = at;
      while (at < text.size() && !is_special_[static_cast<uint8_t>(text[at])]) ++at;
      value_ += text.substr(begin, at - begin);
      if (at == text.size()) break;
      const char c = text[at];
      const bool has_next = at + 1 < text.size();
      if (in_quotes && c == '"') {
        in_quotes = has_next && text[at + 1] == '"';
        if (in_quotes) value_ += text[++at];
      } else if (c == escape_ && has_next) {
        const size_t letter = kLetters.find(text[++at]);
        value_ += letter == std::string_view::npos ? text[at] : kMeanings[letter];
      } else if (!in_quotes && (row_ends_.find(c) != std::string_view::npos ||
                                text.substr(at).starts_with(delimiter_))) {
        return true;
      } else {
        value_ += c;
      }
    }
    return is_all && !in_quotes;
  }

  std::string delimiter_;
  std::optional<char> escape_;
  bool quotes_;
  std::string_view row_ends_;
  std::array<bool, 256> is_special_{};
  std::string value_;
  std::vector<uint32_t> marks_;
  std::string plain_;  // Copied fields, on their way to the output.
};

class ColumnCutter final : public RowRewriter {
 public:
  ColumnCutter(std::unique_ptr<Lookahead> text, std::vector<size_t> cuts, size_t width,
               const FormatOptions& options)
      : RowRewriter(std::move(text), options.max_record), cuts_(std::move(cuts)), width_(width) {}

 private:
  size_t rewrite(std::string_view text, bool is_all, std::string& out) override {
    const size_t end = text.find('\n');
    if (end == std::string_view::npos && !is_all) return 0;
    const std::string_view line = text.substr(0, end);
    if (!trimmed(line).empty() && !is_ruler(line, ' ') && !is_footer(line)) {
      for (const std::string_view field : fields_of(line)) {
        append_field(trimmed(field), out);
        out += ',';
      }
      out.pop_back();
    }
    out += '\n';
    return std::min(line.size() + 1, text.size());
  }

  // A value that is wider than its column pushes the rest of its row along, and the tool may also
  // align later rows anew. Then only the gaps tell the fields apart.
  std::vector<std::string_view> fields_of(std::string_view line) const {
    if (cuts_.empty()) return split_at_blanks(line, 1);
    const std::vector<size_t> offsets = character_offsets(line);
    std::vector<std::string_view> fields;
    bool is_aligned = true;
    size_t begin = 0;
    for (const size_t cut : cuts_) {
      const size_t end = offsets[std::min(cut, offsets.size() - 1)];
      is_aligned &= end == line.size() || line[end - 1] == ' ';
      fields.push_back(line.substr(begin, end - begin));
      begin = end;
    }
    fields.push_back(line.substr(begin));
    const auto is_empty = [](std::string_view field) { return trimmed(field).empty(); };
    if (is_aligned && std::ranges::none_of(fields, is_empty)) return fields;
    for (const size_t least : {2, 1}) {
      std::vector<std::string_view> parts = split_at_blanks(line, least);
      if (parts.size() == width_ && (least == 2 || !is_aligned)) return parts;
    }
    if (!is_aligned) fields.emplace_back("not aligned");  // One field too many makes it malformed.
    return fields;
  }

  std::vector<size_t> cuts_;
  size_t width_;
};

}  // namespace

std::unique_ptr<Source> with_plain_delimiters(std::unique_ptr<Lookahead> text,
                                              std::string delimiter, bool quotes,
                                              const FormatOptions& options) {
  return std::make_unique<PlainDelimiters>(std::move(text), std::move(delimiter), quotes, options);
}

std::unique_ptr<Source> with_columns_cut(std::unique_ptr<Lookahead> text, std::vector<size_t> cuts,
                                         size_t width, const FormatOptions& options) {
  return std::make_unique<ColumnCutter>(std::move(text), std::move(cuts), width, options);
}

std::vector<size_t> character_offsets(std::string_view line) {
  std::vector<size_t> offsets;
  offsets.reserve(line.size() + 1);
  for (size_t at = 0; at < line.size(); ++at) {
    if ((line[at] & 0xc0) != 0x80 || at == 0) offsets.push_back(at);
  }
  offsets.push_back(line.size());
  return offsets;
}

std::vector<std::string_view> split_at_blanks(std::string_view line, size_t least) {
  std::vector<std::string_view> parts;
  for (line = trimmed(line); !line.empty();) {
    const size_t end =
        std::min(least == 1 ? line.find_first_of(" \t") : line.find("  "), line.size());
    parts.push_back(line.substr(0, end));
    line = trimmed(line.substr(end));
  }
  return parts;
}

}  // namespace nuniq
