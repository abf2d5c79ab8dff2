#include "core/read/parquet/paths.hpp"

#include <algorithm>

#include "core/base/names.hpp"
#include "core/base/text.hpp"
#include "core/base/unicode.hpp"

namespace nuniq::parquet {
namespace {

constexpr std::string_view kValues = "[].value";

/// Whether the name is the leaf's path from `at`, with keys for some of its maps from number `map`.
bool match_keys(std::string_view name, const Leaf& leaf, size_t at, size_t map, Path& path) {
  constexpr size_t kMostLookups = 4;  // The ways to split a name grow with their power.
  const std::string_view rest = std::string_view(leaf.path).substr(at);
  if (name == rest) return true;
  for (; map < leaf.maps.size() && path.lookups.size() < kMostLookups; ++map) {
    const size_t size = leaf.maps[map].path_size - at;
    if (!name.starts_with(concat(rest.substr(0, size), "."))) continue;
    for (size_t end = size + 2; end <= name.size(); ++end) {
      if (end < name.size() && name[end] != '.' && name[end] != '[') continue;
      const std::string_view key = name.substr(size + 1, end - size - 1);
      if (key.find("[]") != std::string_view::npos) break;
      path.lookups.push_back({leaf.maps[map], std::string(key)});
      if (match_keys(name.substr(end), leaf, at + size + kValues.size(), map + 1, path))
        return true;
      path.lookups.pop_back();
    }
  }
  return false;
}

/// A name with a dot in it comes before a path, as in JSON.
std::optional<Path> find_path(const std::string& name, std::span<const Leaf> leaves,
                              std::span<const std::string> names) {
  std::vector<size_t> found = matches(name, names);
  std::ranges::stable_sort(found, {}, [&](size_t leaf) { return leaves[leaf].steps; });
  if (found.size() > 1 && leaves[found[0]].steps == leaves[found[1]].steps)
    throw UsageError(concat("columns ", found[0] + 1, " and ", found[1] + 1, " are both named ",
                            quote(name), "; `all_columns` counts each"));
  if (!found.empty()) return Path{.leaf = found[0], .lookups = {}};
  for (Path path; path.leaf < leaves.size(); ++path.leaf) {
    if (match_keys(name, leaves[path.leaf], 0, 0, path)) return path;
  }
  for (const std::string& longer : names) {
    if (longer.starts_with(name + ".") || longer.starts_with(name + "[]"))
      throw TypeError(concat(quote(name), " is a list, map or struct, which has no key; name what ",
                             "is in it, as in ", quote(longer)));
  }
  return std::nullopt;
}

std::vector<std::string> names_to_count(const Request& request, const Schema& schema) {
  const InputOptions& options = request.rules.options;
  if (!options.fields.empty())
    throw UsageError(
        "a Parquet file has no numbered fields (`fields`); name a column with `columns`");
  if (options.all_columns) return request.all_names(unique_names(schema.known_names));
  if (!options.columns.empty()) return options.columns;
  if (schema.known_names.size() == 1) return schema.known_names;
  constexpr size_t kListed = 100;
  std::vector<std::string> names;
  for (size_t i = 0; i < std::min(schema.known_names.size(), kListed); ++i)
    names.push_back(quote(schema.known_names[i]));
  throw UsageError(concat("say which column to count, with `columns`; there are ",
                          names.empty() ? "none" : join(names),
                          names.size() < schema.known_names.size() ? " and more" : ""));
}

}  // namespace

std::vector<std::optional<Path>> select_columns(std::span<const Leaf> leaves,
                                                const Request& request, Schema& schema) {
  for (const Leaf& leaf : leaves) schema.known_names.push_back(as_utf8(leaf.path));
  schema.labels = names_to_count(request, schema);
  const bool counts_all = request.rules.options.all_columns;
  const std::vector<std::optional<size_t>> listed =
      counts_all ? schema.find_listed(unique_names(schema.known_names))
                 : std::vector<std::optional<size_t>>();
  std::vector<std::optional<Path>> paths;
  for (const std::string& name : request.rules.with_other_names(schema.labels)) {
    const size_t i = paths.size();
    std::optional<Path>& path = paths.emplace_back();
    if (i >= listed.size()) path = find_path(name, leaves, schema.known_names);
    if (i < listed.size() && listed[i]) path = Path{.leaf = *listed[i], .lookups = {}};
    if (!path) {
      schema.columns.push_back(request.from_path(name).value_or(Selected::absent(name)));
      continue;
    }
    const Leaf& leaf = leaves[path->leaf];
    path->is_list = leaf.max_repetition > path->lookups.size();
    Selected& selected =
        schema.columns.emplace_back(Selected{.name = name, .type = leaf.form.type});
    selected.is_list = path->is_list;
    if (leaf.is_always_null) selected.type.reset();
    if (!path->lookups.empty()) {
      selected.presence = Selected::Presence::unknown;
    } else if (i >= listed.size()) {
      selected.name = schema.known_names[path->leaf];
      if (i < schema.labels.size()) schema.labels[i] = selected.name;
    }
  }
  schema.pair_elements(request.rules, true);
  return paths;
}

}  // namespace nuniq::parquet
