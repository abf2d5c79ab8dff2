// The W3C format of IIS and CloudFront, and Zeek's. Lines that begin with # name the fields, and
// come again whenever the writer restarts.
#include "core/base/names.hpp"
#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/read/log/log_format.hpp"
#include "core/read/scan/name_index.hpp"

namespace nuniq {
namespace {

/// What lies between a quote at the start and one before a space or at the end.
std::optional<std::string_view> quoted_field(std::string_view text) {
  if (!text.starts_with('"')) return std::nullopt;
  text.remove_prefix(1);
  if (const size_t close = text.find("\" "); close != std::string_view::npos)
    return text.substr(0, close);
  if (text.ends_with('"')) return text.substr(0, text.size() - 1);
  return std::nullopt;
}

/// Without a separator, a line with a tab is split at tabs, and any other at spaces outside quotes.
void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields) {
  if (separator == 0) separator = line.find('\t') != std::string_view::npos ? '\t' : ' ';
  while (separator == ' ' && line.ends_with(' ')) line.remove_suffix(1);
  fields.clear();
  for (size_t at = 0; at <= line.size(); ++at) {
    const std::string_view rest = line.substr(at);
    const std::optional<std::string_view> quoted =
        separator == ' ' ? quoted_field(rest) : std::nullopt;
    fields.push_back(quoted ? *quoted : rest.substr(0, rest.find(separator)));
    at += fields.back().size() + (quoted ? 2 : 0);
  }
}

/// Applies a directive to the section's marks, and returns the names if it has them.
std::optional<std::vector<std::string>> read_directive(std::string_view line, Section& section) {
  if (line.starts_with("#separator ")) {
    const std::string_view text = line.substr(11);
    uint8_t code = text.empty() ? 0 : static_cast<uint8_t>(text[0]);
    if (text.starts_with("\\x")) std::from_chars(text.begin() + 2, text.end(), code, 16);
    section.separator = static_cast<char>(code);
  }
  if (line.starts_with("#unset_field") && line.size() > 13) section.no_value[0] = line.substr(13);
  if (line.starts_with("#empty_field") && line.size() > 13) section.no_value[1] = line.substr(13);
  if (line.starts_with("#set_separator") && line.size() == 16) section.set_separator = line[15];
  std::vector<std::string_view> fields;
  if (line.starts_with("#types") && line.size() > 7) {
    split_fields(line.substr(7), section.separator, fields);
    section.is_set.clear();
    for (const std::string_view type : fields) section.is_set.push_back(type.ends_with(']'));
  }
  if (line.size() < 8 || !equal_ignoring_ascii_case(line.substr(0, 7), "#fields"))
    return std::nullopt;
  section.is_set.clear();
  split_fields(trimmed(line.substr(8)), section.separator, fields);
  return std::vector<std::string>(fields.begin(), fields.end());
}

std::vector<std::string> directive_names(std::string_view sample,
                                         const FormatOptions& /*options*/) {
  Section section;
  while (!sample.empty()) {
    if (auto names = read_directive(take_line(sample), section)) return std::move(*names);
  }
  return {};
}

class DirectiveSplitter final : public LogSplitter<DirectiveSplitter> {
 public:
  explicit DirectiveSplitter(bool has_escapes) : has_escapes_(has_escapes) {}

  void find_headers(Cursor& cursor) override {
    directives_.clear();
    const std::string_view text(cursor.text.data(), cursor.text.size());
    for (size_t at = 0; (at = text.find('#', at)) != std::string_view::npos; ++at) {
      std::string_view before = text.substr(0, at);
      if (before.ends_with(kByteOrderMark)) before.remove_suffix(kByteOrderMark.size());
      std::string_view rest = text.substr(at);
      if (before.empty() || before.back() == '\n' || before.back() == '\0')
        directives_.push_back(take_line(rest));
    }
  }

  void propagate_header(Cursor& cursor, std::shared_ptr<const Section>& section) override {
    sections_.assign(1, {cursor.text.data(), section});
    current_ = 0;
    cursor.report.found.resize(cursor.layout.columns.size());
    for (const std::string_view line : directives_) {
      Section next = *section;
      const std::optional<std::vector<std::string>> names = read_directive(line, next);
      if (names) find_columns(cursor, *names, next);
      if (names || next.separator != section->separator || next.no_value != section->no_value ||
          next.is_set != section->is_set || next.set_separator != section->set_separator)
        sections_.emplace_back(line.data(), section = std::make_shared<Section>(std::move(next)));
    }
  }

  const char* parse(const Cursor& /*cursor*/, std::string_view line,
                    std::span<std::string_view> values) {
    if (line[0] == '#') return kNoRecord;
    while (current_ + 1 < sections_.size() && sections_[current_ + 1].first < line.data())
      ++current_;
    const Section& section = *sections_[current_].second;
    if (!section.width) return "no #Fields line comes before this one";
    split_fields(line, section.separator, fields_);
    if (fields_.size() != *section.width)
      return "this line is cut short, or does not have the fields that the log names";
    select(fields_, section, values);
    if (has_escapes_ && line.find('\\') != std::string_view::npos) unescape(section, values);
    // The clock is the next field, so that the two are one slice.
    if (section.clock == Section::kAbsent) return nullptr;
    if (std::string_view& date = values[section.date_column]; !date.empty())
      date = {date.data(), fields_[static_cast<size_t>(section.clock)].end()};
    return nullptr;
  }

 private:
  /// This follows `select`, since Zeek escapes a value that would pass for a missing one. A field
  /// that is selected twice is decoded once.
  void unescape(const Section& section, std::span<std::string_view> values) {
    unescaped_.assign(fields_.size(), {});
    for (size_t c = 0; c < values.size(); ++c) {
      if (values[c].empty()) continue;
      const auto field = static_cast<size_t>(section.positions[c]);
      const bool is_set = field < section.is_set.size() && section.is_set[field];
      if (unescaped_[field].empty()) {
        unescaped_[field] = unescape_zeek_in_place(
            values[c], is_set ? std::optional(section.set_separator) : std::nullopt);
      }
      values[c] = unescaped_[field];
    }
  }

  static void find_columns(Cursor& cursor, std::span<const std::string> names, Section& section) {
    NameIndex index(names);
    const auto position_of = [&](std::string_view name) {
      const std::vector<size_t> found = index.find(name);
      return found.empty() ? Section::kAbsent : static_cast<int64_t>(found[0]);
    };
    const std::vector<ScanColumn>& columns = cursor.layout.columns;
    for (size_t i = 0; i < columns.size(); ++i) {
      section.positions[i] = position_of(columns[i].name);
      if (section.positions[i] != Section::kAbsent) cursor.report.found[i] = 1;
    }
    section.width = names.size();
    const auto date = std::ranges::find_if(columns, &ScanColumn::spans_fields);
    if (date == columns.end()) return;
    section.date_column = static_cast<size_t>(date - columns.begin());
    const int64_t date_position = section.positions[section.date_column];
    const int64_t clock = position_of("time");
    section.clock = clock - 1 == date_position ? clock : Section::kAbsent;
    if (clock != section.clock && date_position != Section::kAbsent)
      throw UsageError("the log's field time does not follow its date; give it with `clock`");
  }

  bool has_escapes_;
  std::vector<std::string_view> directives_;
  std::vector<std::pair<const char*, std::shared_ptr<const Section>>> sections_;
  size_t current_ = 0;
  std::vector<std::string_view> fields_;
  std::vector<std::string_view> unescaped_;
};

/// Whether one of the directives at the top begins so.
bool has_directive(std::string_view sample, std::string_view beginning) {
  while (sample.starts_with('#')) {
    if (take_line(sample).starts_with(beginning)) return true;
  }
  return false;
}

/// The format has its date and time in UTC. Windows Firewall says where it does otherwise, and a
/// log with the field `tz` does too. A date without a time of day is the same in every zone.
bool w3c_has_utc_times(std::string_view sample, const Projection& projection) {
  using enum ProjectedColumn::Expected;
  const auto projects = [&](std::string_view name, ProjectedColumn::Expected expected) {
    return std::ranges::any_of(projection.columns, [&](const ProjectedColumn& column) {
      return column.expected == expected && loose(column.name) == name;
    });
  };
  const std::vector<std::string> names = directive_names(sample, {});
  const bool has_clock = (projects("date", date) && projects("time", time)) ||
                         (projects("date", timestamp) && !matches("time", names).empty());
  return has_clock && matches("tz", names).empty() && !has_directive(sample, "#Time Format: Local");
}

template <bool kHasEscapes>
std::unique_ptr<Splitter> make_directive_splitter() {
  return std::make_unique<DirectiveSplitter>(kHasEscapes);
}

const LogFormat kW3c{
    .recognises = [](std::string_view sample) { return has_directive(sample, "#Fields:"); },
    .names = directive_names,
    .is_open = true,
    .has_directives = true,
    .make_splitter = make_directive_splitter<false>,
    .has_utc_times = w3c_has_utc_times};

const LogFormat kZeek{.recognises =
                          [](std::string_view sample) {
                            return has_directive(sample, "#fields\t") ||
                                   has_directive(sample, "#separator ");
                          },
                      .names = directive_names,
                      .is_open = true,
                      .has_directives = true,
                      .make_splitter = make_directive_splitter<true>};

}  // namespace

const FileFormat kW3cFormat = entry_of_log<kW3c>();
const FileFormat kZeekFormat = entry_of_log<kZeek>();

}  // namespace nuniq
