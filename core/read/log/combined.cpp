// The combined and common formats of Apache and nginx:
//
//     [vhost] ip ident user [time] "request" status bytes ["referer" "agent"] [more]
#include "core/base/text.hpp"
#include "core/read/log/log_format.hpp"
#include "simd/lines.hpp"

namespace nuniq {
namespace {

// clang-format off
enum CombinedField { kIp, kIdent, kUser, kTime, kRequest, kMethod, kPath, kQuery, kProtocol, kStatus,
                     kBytes, kReferer, kAgent, kVhost, kCombinedFields };
constexpr std::array<std::string_view, kCombinedFields> kCombinedNames{
    "ip", "ident", "user", "time", "request", "method", "path", "query", "protocol", "status",
    "bytes", "referer", "agent", "vhost"};
// clang-format on

/// Splits one line. It checks all of it, and takes apart only what is wanted.
class CombinedLine {
 public:
  static constexpr uint32_t bit(int64_t field) { return field < kCombinedFields ? 1U << field : 0; }

  /// The lines that will be given, in order.
  void begin_block(std::string_view lines) {
    const auto size = static_cast<uint32_t>(lines.size());
    uint32_t* quotes = room_for(quotes_, size);
    quotes[simd::find_bytes(lines.data(), 0, size, '"', quotes)] = UINT32_MAX;
    block_ = lines.data();
    next_quote_ = quotes;
    has_escapes_ = lines.find('\\') != kNowhere;
  }

  /// Escapes are undone in the fields that have their bit in `wanted`.
  [[gnu::flatten]] bool parse(std::string_view line, uint32_t wanted) {
    size_t quote = find_quote(line, 0);
    if (quote >= line.size()) return false;
    if (!take_usual_start(line.substr(0, quote)) && !take_start(line, quote)) return false;
    line.remove_prefix(quote - 1);
    if (!take_quoted(line, kRequest) || !take_number(line, kStatus) || !take_number(line, kBytes))
      return false;
    if (fields[kStatus].size() != 3 && fields[kStatus] != "-") return false;
    clear({kReferer, kAgent});
    if (line.starts_with(" \"") &&
        !(take_quoted(line, kReferer) && (!line.starts_with(" \"") || take_quoted(line, kAgent))))
      return false;
    if (!line.empty() && !is_more(line)) return false;
    constexpr uint32_t kParts = (1U << (kProtocol + 1)) - (1U << kMethod);
    if (has_escapes_ && (wanted & (kParts | bit(kRequest))) != 0)
      fields[kRequest] = unescape_in_place(fields[kRequest]);
    if ((wanted & kParts) != 0) split_request(fields[kRequest]);
    for (const CombinedField field : {kUser, kReferer, kAgent}) {
      if (has_escapes_ && (wanted & bit(field)) != 0)
        fields[field] = unescape_in_place(fields[field]);
    }
    return true;
  }

  std::array<std::string_view, kCombinedFields> fields;

 private:
  static constexpr size_t kNowhere = std::string_view::npos;

  static constexpr size_t kUsualTime = 26;

  void clear(std::initializer_list<CombinedField> which) {
    for (const CombinedField field : which) fields[field] = {};
  }

  /// It may lie beyond the line.
  size_t find_quote(std::string_view line, size_t from) {
    const auto offset = static_cast<size_t>(line.data() - block_);
    while (*next_quote_ < offset + from) ++next_quote_;
    const size_t quote = *next_quote_ - offset;
    if (quote < line.size()) ++next_quote_;
    return quote;
  }

  /// For what comes before the request, in a line with no host, ident or user.
  bool take_usual_start(std::string_view text) {
    constexpr std::string_view kMiddle = " - - [";
    const size_t size = text.size() - (kMiddle.size() + kUsualTime + 2);
    if (size - 1 >= text.size() || std::memcmp(&text[size], kMiddle.data(), kMiddle.size()) != 0 ||
        !text.ends_with("] ") || text.find(' ') != size)
      return false;
    fields[kIp] = {text.data(), size};
    clear({kVhost, kIdent, kUser});
    fields[kTime] = {&text[size + kMiddle.size()], kUsualTime};
    return true;
  }

  [[gnu::noinline]] bool take_start(std::string_view line, size_t& quote) {
    // Apache writes an empty user as two quotes.
    if (line.substr(quote).starts_with("\"\" [")) quote = find_quote(line, quote + 2);
    if (quote >= line.size() || quote < 2 || line.substr(quote - 2, 2) != "] ") return false;
    const size_t bracket = line.substr(0, quote).find(" [");
    if (bracket == kNowhere) return false;
    fields[kTime] = line.substr(bracket + 2, quote - bracket - 4);
    return (fields[kTime].size() == kUsualTime || fields[kTime].find_first_of("[]") == kNowhere) &&
           take_client(line.substr(0, bracket));
  }

  static std::string_view take_word(std::string_view& text) {
    const std::string_view word = text.substr(0, text.find(' '));
    text.remove_prefix(std::min(word.size() + 1, text.size()));
    return word;
  }

  /// Sites append fields, but not the start of another line.
  static bool is_more(std::string_view rest) {
    return rest[0] == ' ' && rest.find("] \"") == kNowhere;
  }

  static bool has_port(std::string_view host) {
    const size_t colon = host.find(':', host.starts_with('[') ? host.find(']') : 0);
    return colon != kNowhere && colon + 1 < host.size() &&
           std::ranges::all_of(host.substr(colon + 1), is_digit);
  }

  /// Whether the first word is followed by a client, an ident and a user, and not by an ident and a
  /// user's name with spaces in it. An ident is nearly always `-`.
  static bool is_virtual_host(std::string_view first, std::string_view rest) {
    if (first.ends_with(',') || count_of(rest, ' ') < 2) return false;
    const std::string_view second = take_word(rest);
    if (second == "-") return rest == "- -";
    return second.find_first_of(".:,") != kNowhere || rest.starts_with("- ") || has_port(first);
  }

  bool take_client(std::string_view text) {
    fields[kVhost] = {};
    const char* first = text.data();
    fields[kIp] = take_word(text);
    if (text == "- -") {
      clear({kIdent, kUser});
      return !fields[kIp].empty();
    }
    if (is_virtual_host(fields[kIp], text)) {
      fields[kVhost] = fields[kIp];
      first = text.data();
      fields[kIp] = take_word(text);
    }
    // A proxy may have listed several addresses.
    while (fields[kIp].ends_with(',') && !text.empty())
      fields[kIp] = {first, take_word(text).end()};
    fields[kIdent] = take_word(text);
    fields[kUser] = text == "\"\"" ? "" : text;
    return !text.empty() && !fields[kIp].empty();
  }

  bool take_quoted(std::string_view& line, CombinedField field) {
    // A quote that opens a field is the next in the list, unless escaped ones came before it.
    if (*next_quote_ == &line[1] - block_) ++next_quote_;
    size_t close = find_quote(line, 2);
    if (close < line.size() && line[close - 1] == '\\') close = find_unescaped_quote(line, 2);
    if (close >= line.size()) return false;
    fields[field] = line.substr(2, close - 2);
    line.remove_prefix(close + 1);
    return true;
  }

  bool take_number(std::string_view& line, CombinedField field) {
    size_t end = 1 + (line.size() > 8 ? leading_digits(&line[1]) : 0);
    while (end < line.size() && is_digit(line[end])) ++end;
    if (end == 1 && line.starts_with(" -")) end = 2;
    if (end == 1 || line[0] != ' ') return false;
    fields[field] = line.substr(1, end - 1);
    line.remove_prefix(end);
    return true;
  }

  /// The parts of junk are missing.
  void split_request(std::string_view request) {
    clear({kMethod, kPath, kQuery, kProtocol});
    const auto first = simd::load<uint32_t>(request.size() >= 4 ? request.data() : "none");
    size_t size = (first == simd::load<uint32_t>("GET ") ? 3 : 0) +
                  (first == simd::load<uint32_t>("POST") ? 4 : 0);
    while (size < request.size() && ((request[size] >= 'A' && request[size] <= 'Z') ||
                                     request[size] == '-' || request[size] == '_'))
      ++size;
    if (size < 2 || size + 1 >= request.size() || request[size] != ' ') return;
    std::string_view target = request.substr(size + 1);
    const size_t space = target.size() > 9 && target[target.size() - 9] == ' ' ? target.size() - 9
                                                                               : target.rfind(' ');
    if (space != kNowhere && target.substr(space + 1).starts_with("HTTP/")) {
      fields[kProtocol] = target.substr(space + 1);
      target = target.substr(0, space);
    } else if (target[0] != '/') {
      return;
    }
    fields[kMethod] = request.substr(0, size);
    fields[kPath] = target.substr(0, target.find('?'));
    fields[kQuery] = target.substr(std::min(fields[kPath].size() + 1, target.size()));
  }

  const char* block_ = nullptr;
  std::vector<uint32_t> quotes_;
  const uint32_t* next_quote_ = nullptr;
  bool has_escapes_ = false;
};

class CombinedSplitter final : public LogSplitter<CombinedSplitter> {
 public:
  void find_headers(Cursor& cursor) override {
    wanted_ = 0;
    for (const int64_t position : cursor.layout.first.positions)
      wanted_ |= CombinedLine::bit(position);
  }

  void begin_block(std::string_view lines) { line_.begin_block(lines); }

  const char* parse(const Cursor& cursor, std::string_view line,
                    std::span<std::string_view> values) {
    if (!line_.parse(line, wanted_))
      return "this line is cut short, or is not in the combined log format";
    select(line_.fields, cursor.layout.first, values);
    return nullptr;
  }

 private:
  CombinedLine line_;
  uint32_t wanted_ = 0;
};

const LogFormat kCombined{.recognises =
                              [](std::string_view sample) {
                                return begins_with_line(sample, [](std::string_view line) {
                                  CombinedLine parser;
                                  parser.begin_block(line);
                                  return parser.parse(line, 0);
                                });
                              },
                          .names =
                              [](std::string_view /*sample*/, const FormatOptions& /*options*/) {
                                return std::vector<std::string>(kCombinedNames.begin(),
                                                                kCombinedNames.end());
                              },
                          .is_open = false,
                          .has_directives = false,
                          .make_splitter = make_splitter<CombinedSplitter>};

}  // namespace

const FileFormat kCombinedFormat = entry_of_log<kCombined>();

}  // namespace nuniq
