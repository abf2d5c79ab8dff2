// Any lines, with the groups of a pattern for columns. Group 0 is the whole match.
#include "core/pattern/pattern.hpp"
#include "core/read/log/log_format.hpp"

namespace nuniq {
namespace {

class PatternSplitter final : public LogSplitter<PatternSplitter> {
 public:
  static constexpr bool kTakesEmptyLines = true;

  void find_headers(Cursor& cursor) override {
    if (!pattern_) pattern_.emplace(cursor.options.pattern, cursor.options.pattern_ignores_case);
    size_t groups = 1;
    for (const int64_t position : cursor.layout.first.positions) {
      if (position < Section::kWholeLine)
        groups = std::max(groups, static_cast<size_t>(position) + 1);
    }
    groups_.resize(groups);
  }

  const char* parse(Cursor& cursor, std::string_view line, std::span<std::string_view> values) {
    const bool is_found = pattern_->find(line, groups_);
    if (is_found) cursor.report.found.resize(1);
    for (size_t c = 0; c < values.size(); ++c) {
      const auto group = static_cast<size_t>(cursor.layout.first.positions[c]);
      values[c] = is_found && group < groups_.size() ? groups_[group] : std::string_view();
      if (group == Section::kWholeLine) values[c] = line;
    }
    return nullptr;
  }

 private:
  std::optional<Pattern> pattern_;
  std::vector<std::string_view> groups_;
};

const LogFormat kPattern{
    .recognises = nullptr,
    .names = [](std::string_view /*sample*/,
                const FormatOptions& options) { return Pattern(options.pattern).group_names(); },
    .is_open = false,
    .has_directives = false,
    .make_splitter = make_splitter<PatternSplitter>};

void check_pattern_options(const FormatOptions& options) {
  refuse_if(options.is_delimited() || options.has_field_numbers() || !options.header ||
                (options.format != Format::detect && options.format != Format::lines),
            "`pattern` makes the columns, so it does not go with `fields`, `delimiter`, `escape`, "
            "`format` or `header=false`");
  const Pattern checked(options.pattern, options.pattern_ignores_case);
}

}  // namespace

const FileFormat kPatternFormat{.check_options = check_pattern_options,
                                .find_layout = entry_of_log<kPattern>().find_layout};

}  // namespace nuniq
