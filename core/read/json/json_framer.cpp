#include "core/read/json/json_framer.hpp"

#include <nuniq/error.hpp>
#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/read/json/json_text.hpp"
#include "simd/json.hpp"

namespace nuniq {
namespace {

class JsonFramer final : public Framer {
 public:
  JsonFramer(std::string path, Diagnostic if_absent)
      : path_(std::move(path)), if_absent_(std::move(if_absent)) {}

  Framed advance(std::string_view chunk, size_t carried, bool is_last,
                 std::vector<Extent>& records) override {
    records_ = &records;
    size_t at = 0;
    while (at < chunk.size()) {
      if (token_ == Token::none) {
        position_ = static_cast<uint32_t>(carried + at);
        release_if_far(position_);
        if (!take_mark(chunk[at])) return fail(at, std::move(fault_));
        if (token_ != Token::brackets) ++at;
      } else if (end_token(chunk, at) && role_ == Role::record) {
        (envelope_.is_holding ? held_ : records)
            .push_back({position_, static_cast<uint32_t>(carried + at)});
        envelope_.has_records = true;
      }
    }
    const size_t size = carried + chunk.size();
    const bool in_record = token_ != Token::none && role_ == Role::record;
    if (!in_record) release_if_far(size);
    const size_t unfinished = in_record ? size - position_ : 0;
    if (is_last && (token_ != Token::none || !levels_.empty()))
      return fail(chunk.size(), "this JSON is cut short: a bracket or a string is never closed",
                  unfinished);
    if (is_last && !has_arrived_) throw UsageError(if_absent_);
    const size_t needed = held_.empty() ? size - unfinished : held_[0].begin;
    const size_t end = needed - std::min(needed, carried);
    if (end > 0 || !records.empty()) move_offsets_back(static_cast<uint32_t>(carried + end));
    return {end, {}, unfinished};
  }

 private:
  enum class Token { none, string, word, brackets };
  enum class Role { record, key, other };
  enum class Expected { first, value, key, colon, comma };

  /// An object or array that is on the way to the records.
  struct Level {
    char close;
    size_t matched;  // The bytes of the path that lead here; more than all in the records' array.
  };

  /// The object at the start of the path.
  struct Envelope {
    bool is_holding = false;
    bool has_records = false;
    /// The `matched` after each key on the way to its records, once they have been reached.
    std::vector<size_t> route = {};
  };

  Framed fail(size_t end, std::string fault, size_t unfinished = 0) {
    release();
    return {end, std::move(fault), unfinished};
  }

  void release() {
    records_->insert(records_->end(), held_.begin(), held_.end());
    held_.clear();
    envelope_.is_holding = false;
  }

  void release_if_far(size_t position) {
    if (!held_.empty() && position - held_[0].begin > kMostHeld) release();
  }

  void move_offsets_back(uint32_t bytes) {
    for (Extent& record : held_) record = {record.begin - bytes, record.end - bytes};
    position_ -= std::min(position_, bytes);
  }

  // An empty list is one missing value, but a document whose only list is empty has no records.
  void begin_envelope() {
    if (++envelopes_ == 2 && !envelope_.has_records) records_->push_back({position_, position_});
    envelope_ = {.is_holding = true};
  }

  void end_envelope() {
    release();
    if (envelopes_ > 1 && !envelope_.has_records) records_->push_back({position_, position_});
  }

  /// For the value of a key on the path. It replaces the records so far if the key is a repeated
  /// one, or ends another reading of the path that has no more steps.
  bool begin_member(char c, size_t matched) {
    std::vector<size_t> route;
    for (const Level& level : levels_) {
      if (level.matched > 0) route.push_back(level.matched);
    }
    route.push_back(matched);
    const bool has_arrived = matched == path_.size();
    std::vector<size_t>& earlier = envelope_.route;
    if (!earlier.empty() && route.size() > earlier.size()) return begin_value(c, kOffPath);
    if (!earlier.empty() &&
        (has_arrived || std::equal(route.begin(), route.end(), earlier.begin()))) {
      if (!envelope_.is_holding) {
        fault_ = concat("the key ", quote(key_), " comes again, after more than ",
                        size_text(kMostHeld), " of the list ", quote(path_),
                        " have been counted; `jq -c .` keeps only the last of equal keys");
        return false;
      }
      held_.clear();
      envelope_.has_records = false;
      earlier.clear();
    }
    if (has_arrived) earlier = std::move(route);
    return begin_value(c, matched);
  }

  /// Takes a byte that is in no token, which may begin one. Returns false if it is out of place.
  bool take_mark(char c) {
    if (is_json_space(c)) return true;
    if (levels_.empty()) {
      const bool is_filler =
          c == '\0' || c == '\x1e' || kByteOrderMark.find(c) != std::string_view::npos;
      return is_filler || ((c == '{' || c == '[') && begin_value(c, 0));
    }
    const Level level = levels_.back();
    const bool in_object = level.close == '}';
    if (c == level.close && (expected_ == Expected::first || expected_ == Expected::comma)) {
      if (in_object && level.matched == 0) end_envelope();
      levels_.pop_back();
      expected_ = Expected::comma;
      return true;
    }
    if (expected_ == Expected::comma) {
      expected_ = in_object ? Expected::key : Expected::value;
      return c == ',';
    }
    if (expected_ == Expected::colon) {
      expected_ = Expected::value;
      return c == ':';
    }
    if (!in_object) return begin_value(c, level.matched);
    if (expected_ == Expected::value) {
      const size_t matched = matched_with_key(level.matched);
      return matched == kOffPath ? begin_value(c, matched) : begin_member(c, matched);
    }
    key_.clear();
    expected_ = Expected::colon;
    return c == '"' && begin_token(c, Role::key);
  }

  size_t matched_with_key(size_t matched) const {
    const std::string_view rest = std::string_view(path_).substr(matched);
    if (rest == key_) return path_.size();
    return rest.starts_with(key_ + ".") ? matched + key_.size() + 1 : kOffPath;
  }

  bool begin_value(char c, size_t matched) {
    expected_ = Expected::comma;
    if (matched == kOffPath) return begin_token(c, Role::other);
    if (matched > path_.size()) return begin_token(c, Role::record);
    const bool has_arrived = matched == path_.size();
    has_arrived_ |= has_arrived;
    if (c == '[' ? has_arrived || levels_.empty() : c == '{' && !has_arrived) {
      if (c == '{' && matched == 0) begin_envelope();
      levels_.push_back({c == '[' ? ']' : '}', has_arrived ? matched + 1 : matched});
      expected_ = Expected::first;
      return true;
    }
    // Writers often leave the brackets off a list of one.
    return begin_token(c, has_arrived && c != 'n' ? Role::record : Role::other);
  }

  bool begin_token(char c, Role role) {
    role_ = role;
    token_ = c == '"' ? Token::string : (c == '{' || c == '[' ? Token::brackets : Token::word);
    nesting_ = {};
    return c != ',' && c != ':' && c != ']' && c != '}';
  }

  /// Moves past the token, or to the chunk's end, and returns whether the token has ended.
  bool end_token(std::string_view chunk, size_t& at) {
    bool has_ended = false;
    if (token_ == Token::brackets) {
      const size_t size = simd::close_json_brackets(chunk.substr(at), nesting_);
      has_ended = size > 0;
      at = has_ended ? at + size : chunk.size();
    } else if (token_ == Token::word) {
      at = std::min(chunk.find_first_of(",]} \t\r\n", at), chunk.size());
      has_ended = at < chunk.size();
    }
    for (; token_ == Token::string && !has_ended && at < chunk.size(); ++at) {
      has_ended = chunk[at] == '"' && nesting_.after_backslash == 0;
      nesting_.after_backslash = chunk[at] == '\\' ? 1 - nesting_.after_backslash : 0;
      if (role_ == Role::key && !has_ended && key_.size() <= 6 * path_.size()) key_ += chunk[at];
    }
    if (has_ended && role_ == Role::key && key_.find('\\') != std::string::npos) unescape_key();
    if (has_ended) token_ = Token::none;
    return has_ended;
  }

  void unescape_key() {
    std::string plain;
    if (append_unescaped(key_, plain)) key_ = plain;
  }

  static constexpr size_t kOffPath = SIZE_MAX;
  static constexpr size_t kMostHeld = size_t{4} << 20;

  std::string path_;
  Diagnostic if_absent_;
  bool has_arrived_ = path_.empty();
  std::vector<Level> levels_;
  Expected expected_ = Expected::value;
  Token token_ = Token::none;
  Role role_ = Role::other;
  simd::JsonNesting nesting_;
  std::string key_;
  std::string fault_ = "invalid JSON: a comma, colon, bracket or value is missing or out of place";
  uint32_t position_ = 0;  // Of the current token or mark, counted from what is carried.
  Envelope envelope_;
  uint64_t envelopes_ = 0;
  std::vector<Extent> held_;
  std::vector<Extent>* records_ = nullptr;
};

}  // namespace

std::unique_ptr<Framer> make_json_framer(const std::string& path, const Diagnostic& if_absent) {
  return std::make_unique<JsonFramer>(path, if_absent);
}

}  // namespace nuniq
