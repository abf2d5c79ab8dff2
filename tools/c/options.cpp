#include "tools/c/options.hpp"

#include <charconv>
#include <map>

#include "core/base/text.hpp"
#include "core/normalise/options.hpp"
#include "core/sketch/kinds.hpp"

namespace nuniq::c {
namespace {

struct Setting {
  explicit Setting(std::string_view text) : name(text.substr(0, text.find('='))) {
    if (name.size() < text.size()) value = text.substr(name.size() + 1);
  }

  template <class T>
  T number() const {
    T parsed{};
    const std::string_view digits = value.value_or("");
    const auto [end, error] = std::from_chars(digits.begin(), digits.end(), parsed);
    if (error != std::errc() || end != digits.end())
      throw UsageError(concat("`", name, "` takes a whole number, not '", digits, "'"));
    return parsed;
  }

  std::string_view name;
  std::optional<std::string_view> value;
};

bool set_switch(std::string_view name, InputOptions& input) {
  using Input = InputOptions;
  static const std::map<std::string_view, bool Input::*> kSwitches{
      {"tuple", &Input::tuple},       {"raw", &Input::raw},
      {"trim", &Input::trim},         {"ignore_case", &Input::ignore_case},
      {"skip_bad", &Input::skip_bad}, {"no_header", &Input::header},
      {"no_quotes", &Input::quotes},  {"zero_terminated", &Input::zero_terminated}};
  const auto found = kSwitches.find(name);
  if (found != kSwitches.end()) input.*found->second = !name.starts_with("no_");
  return found != kSwitches.end();
}

bool set_value(const Setting& setting, InputOptions& input, RunOptions& run) {
  const std::string_view name = setting.name;
  const std::string value(*setting.value);
  if (name == "column") return input.columns.push_back(value), true;
  if (name == "field") return input.fields.push_back(setting.number<ptrdiff_t>()), true;
  if (name == "where") return input.where.push_back(value), true;
  if (name == "null") return input.nulls.push_back(value), true;
  if (name == "format") return input.format = format_named(value), true;
  if (name == "delimiter" && value.size() == 1) return input.delimiter = value[0], true;
  if (name == "delimiter" && value.size() > 1) return input.long_delimiter = value, true;
  if (name == "encoding") return input.encoding = value, true;
  if (name == "pattern") return input.pattern = value, true;
  if (name == "type" && value == "number") return input.numbers = true;
  if (name == "type" && value == "text") return input.as_text = true;
  if (name == "skip_rows") return input.skip_rows = setting.number<size_t>(), true;
  if (name == "threads") return run.threads = setting.number<size_t>(), true;
  if (name == "max_memory") return run.max_memory = setting.number<size_t>(), true;
  return false;
}

}  // namespace

SketchSpec spec_in(std::string_view kind, Estimator& estimator) {
  const size_t comma = kind.find(',');
  const Method method = method_named(kind.substr(0, comma));
  estimator = method.estimator;
  SketchSpec spec{.kind = method.info->kind};
  if (comma == std::string_view::npos) return spec;
  const Setting setting(kind.substr(comma + 1));
  if (setting.name == "lanes") return spec.lanes = setting.number<size_t>(), spec;
  if (setting.name == "rows") return spec.rows = setting.number<int>(), spec;
  if (setting.name == "horizon") return spec.horizon = setting.number<int64_t>(), spec;
  throw UsageError(concat("no kind has a parameter '", setting.name, "'"));
}

void set_option(std::string_view text, CountOptions& options) {
  const Setting setting(text);
  if (setting.value ? !set_value(setting, options.input, options.run)
                    : !set_switch(setting.name, options.input))
    throw UsageError(concat("'", text, "' is not an option for reading a file"));
}

std::vector<std::string> warnings_of_repeats(const char* const* options) {
  constexpr auto kRepeatable =
      std::to_array<std::string_view>({"column", "field", "where", "null"});
  std::map<std::string_view, std::vector<std::string_view>> values;
  for (; options != nullptr && *options != nullptr; ++options) {
    const Setting setting(*options);
    if (setting.value && std::ranges::count(kRepeatable, setting.name) == 0)
      values[setting.name].push_back(*setting.value);
  }
  std::vector<std::string> warnings;
  for (const auto& [name, all] : values) {
    if (std::ranges::count(all, all.back()) == std::ssize(all)) continue;
    warnings.push_back(concat("`", name,
                              "` takes one value and is given more than once; the last, '",
                              all.back(), "', is used"));
  }
  return warnings;
}

std::string in_own_words(std::string_view message) {
  static const std::map<std::string_view, std::string_view> kNames{
      {"columns", "column"},      {"fields", "field"},      {"nulls", "null"},
      {"numbers", "type=number"}, {"as_text", "type=text"}, {"long_delimiter", "delimiter"},
      {"header", "no_header"},    {"quotes", "no_quotes"}};
  return worded(message, [](std::string_view name, std::string_view value) {
    const auto found = kNames.find(name);
    const bool has_value = !value.empty() && value != "true" && value != "false";
    return concat("'", found == kNames.end() ? name : found->second, has_value ? "=" : "",
                  has_value ? value : "", "'");
  });
}

}  // namespace nuniq::c
