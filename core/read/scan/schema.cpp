#include "core/read/scan/schema.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "core/base/names.hpp"
#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/read/scan/name_index.hpp"

namespace nuniq {

Constant::Constant(const std::optional<std::string>& text) {
  text_.push(text ? std::string_view(*text) : std::string_view());
  text_.text = text_.arena.data();
  entry_ = text_.column();
}

Selected Selected::absent(std::string name) {
  return {.name = std::move(name),
          .type = std::nullopt,
          .presence = Presence::absent,
          .constant = std::make_shared<Constant>(std::nullopt)};
}

std::optional<Selected> Request::from_path(const std::string& name) const {
  std::vector<std::string> keys;
  for (const PathColumn& column : path_columns) keys.push_back(column.key);
  const std::vector<size_t> found = matches(name, keys);
  if (found.empty()) return std::nullopt;
  return Selected{.name = name,
                  .constant = std::make_shared<Constant>(path_columns[found.back()].value)};
}

std::vector<std::string> Request::all_names(std::vector<std::string> own) const {
  if (!listed.empty()) return {listed.begin(), listed.end()};
  for (const PathColumn& column : path_columns) {
    if (column.is_listed && matches(column.key, own).empty()) own.push_back(column.key);
  }
  return own;
}

std::vector<std::optional<size_t>> Schema::find_listed(std::span<const std::string> names) {
  std::vector<std::optional<size_t>> positions(labels.size());
  std::vector<bool> used(names.size());
  NameIndex index(names);
  for (size_t i = 0; i < labels.size(); ++i) {
    const bool same = i < names.size() && names[i] == labels[i];
    const std::vector<size_t> found = same ? std::vector{i} : index.find(labels[i]);
    if (found.empty() || used[found[0]]) continue;
    positions[i] = found[0];
    used[found[0]] = true;
  }
  if (const auto unused = std::find(used.begin(), used.end(), false); unused != used.end()) {
    warnings.push_back(concat("the column ",
                              quote(names[static_cast<size_t>(unused - used.begin())]),
                              " is not counted, because the first file does not have it"));
  }
  return positions;
}

// A row's values go to all its groups, which would be wrong for two fields of the same elements.
void Schema::pair_elements(const ValueRules& rules, bool can_pair) {
  std::map<std::string, uint32_t> lists;
  for (Selected& column : columns) {
    if (!column.is_list) continue;
    const std::string list =
        can_pair ? column.name.substr(0, column.name.rfind("[]")) : column.name;
    column.list = lists.try_emplace(list, lists.size() + 1).first->second;
  }
  for (const Selected& other : std::span(columns).last(rules.other_columns())) {
    if (!other.is_list) continue;
    const std::string array = other.name.substr(0, other.name.find("[]"));
    for (const Selected& column : columns) {
      if (!column.is_list || column.list == other.list || !column.name.starts_with(array + "[]"))
        continue;
      throw UsageError(
          concat("`by` and `where` cannot pair two fields of the elements of ", quote(array),
                 can_pair ? ", unless they are in the same innermost list"
                          : concat("; make each a line first, with `jq -c '.", array, "[]'`")));
    }
  }
}

bool Schema::has_one_list() const {
  return !columns.empty() && std::ranges::all_of(columns, [&](const Selected& column) {
    return column.is_list && column.list == columns[0].list;
  });
}

Batch Schema::batch(std::span<Column> given, size_t rows, const ValueRules& rules) const {
  for (size_t i = 0; i < columns.size(); ++i) {
    if (columns[i].constant) given[i] = columns[i].constant->column(rows);
    given[i].list = columns[i].list;
  }
  const size_t values = columns.size() - rules.other_columns();
  return {.rows = rows,
          .values = given.first(values),
          .groups = given.subspan(values, rules.options.by.size()),
          .filters = given.subspan(first_filter(rules), rules.conditions.size()),
          .clocks = rules.options.clock ? &given.last(2)[0] : nullptr,
          .times = rules.options.time ? &given.back() : nullptr,
          .times_are_utc = times_are_utc};
}

std::vector<std::string> unique_names(std::span<const std::string> header) {
  std::vector<std::string> names;
  std::set<std::string> taken;
  for (const std::string& field : header) {
    std::string name = field.empty() ? concat(names.size() + 1) : field;
    while (!taken.insert(name).second) name += concat(" (", names.size() + 1, ")");
    names.push_back(name);
  }
  return names;
}

}  // namespace nuniq
