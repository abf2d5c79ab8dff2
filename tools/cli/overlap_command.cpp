#include <fmt/format.h>

#include <array>

#include "tools/cli/commands.hpp"
#include "tools/cli/escape.hpp"
#include "tools/cli/interrupt.hpp"
#include "tools/cli/job.hpp"
#include "tools/cli/results.hpp"

namespace nuniq::cli {
namespace {

constexpr std::array<std::pair<std::string_view, Estimate Overlap::*>, 7> kParts{
    {{"a", &Overlap::a},
     {"b", &Overlap::b},
     {"union", &Overlap::union_},
     {"intersection", &Overlap::intersection},
     {"only_a", &Overlap::only_a},
     {"only_b", &Overlap::only_b},
     {"jaccard", &Overlap::jaccard}}};

struct Pair {
  size_t a;
  size_t b;
  Overlap parts;
};

/// Each is loaded or counted once.
std::vector<Counts> read_sides(Arguments& arguments, Messages& messages) {
  CountOptions options = count_options(arguments);
  options.run = prepare_run(arguments, messages);
  std::vector<std::optional<Counts>> stored(arguments.files.size());
  for (size_t i = 0; i < stored.size(); ++i) {
    if (!is_stored_sketch(arguments.files[i])) continue;
    if (!stored[i].emplace(load_stored(arguments.files[i], arguments)).is_single())
      throw UsageError(
          fmt::format("{} has several results, and an overlap needs one; save one column at a "
                      "time, and drop groups or periods with `nuniq merge --total --save`",
                      arguments.files[i].string()));
    // An input is counted so that it can be compared with the stored side.
    if (!arguments.sketch && !arguments.compat && !arguments.exact && !arguments.seed)
      options.sketch = stored[i]->spec();
  }
  std::vector<Counts> sides;
  for (size_t i = 0; i < stored.size(); ++i) {
    sides.push_back(stored[i] ? std::move(*stored[i]) : count_files({arguments.files[i]}, options));
    messages.report(sides.back().remarks());
  }
  return sides;
}

void print_json(const std::vector<Pair>& pairs, const std::vector<std::string>& names,
                bool is_partial) {
  for (const auto& [a, b, parts] : pairs) {
    print(names.size() > 2
              ? fmt::format(R"({{"inputs":[{},{}],)", json_string(names[a]), json_string(names[b]))
              : "{");
    for (const auto& [name, part] : kParts)
      print(fmt::format("{}\"{}\":{{{}}}", name == "a" ? "" : ",", name,
                        json_members(parts.*part, name == "jaccard")));
    print(is_partial ? ",\"partial\":true}\n" : "}\n");
  }
}

void print_rows(const std::vector<Pair>& pairs, const std::vector<std::string>& names,
                Style style) {
  std::vector<Table::Heading> headings;
  if (names.size() > 2) headings = {{"input_a"}, {"input_b"}};
  headings.push_back({"part"});
  add_estimate_headings(style, headings);
  Table table(style, std::move(headings));
  for (const auto& [a, b, parts] : pairs) {
    for (const auto& [name, part] : kParts) {
      Table::Row row;
      if (names.size() > 2) row = {names[a], names[b]};
      row.emplace_back(name);
      add_estimate_cells(style, parts.*part, row, name == "jaccard");
      table.add(row, name == "jaccard" ? 0 : (parts.*part).value);
    }
  }
  table.finish();
}

void print_matrix(const std::vector<Pair>& pairs, const std::vector<std::string>& names,
                  const std::vector<Counts>& sides, Messages& messages) {
  std::vector<Table::Heading> headings{{""}, {"input"}};
  std::vector<Table::Row> rows(names.size(), Table::Row(names.size() + 2));
  for (size_t i = 0; i < names.size(); ++i) {
    headings.push_back({std::to_string(i + 1), true});
    rows[i][0] = headings.back().name;
    rows[i][1] = names[i];
    rows[i][i + 2] = whole(sides[i].estimate().value);
  }
  for (const auto& [a, b, parts] : pairs)
    rows[a][b + 2] = rows[b][a + 2] = whole(parts.intersection.value);
  Table table(Style::plain, std::move(headings));
  for (const Table::Row& row : rows) table.add(row);
  table.finish();
  flush_output();
  const bool exact =
      std::ranges::all_of(pairs, [](const Pair& each) { return each.parts.intersection.exact; });
  messages.note(fmt::format("each cell counts the values in both inputs, {}",
                            exact ? "exactly" : "as an estimate; --csv has the intervals"));
}

}  // namespace

int run_overlap(Arguments& arguments, Messages& messages) {
  const InputOptions& input = arguments.input;
  if (input.all_columns || (input.columns.size() + input.fields.size() > 1 && !input.tuple))
    throw UsageError("an overlap is of one column or field, or of one --tuple");
  const std::vector<Counts> sides = read_sides(arguments, messages);
  const Delivery delivery = begin_delivery();
  release_interrupts();
  const std::vector<std::string> names(arguments.files.begin(), arguments.files.end());
  std::vector<Pair> pairs;
  for (size_t a = 0; a < sides.size(); ++a) {
    for (size_t b = a + 1; b < sides.size(); ++b) {
      try {
        pairs.push_back({a, b, overlap(sides[a], sides[b], arguments.results.estimate.confidence)});
      } catch (const MergeError& error) {
        throw MergeError(fmt::format("{} and {}: {}", names[a], names[b], error.what()));
      }
      const std::string mixed = mixed_keys_warning(sides[a].key_traits(), sides[b].key_traits());
      if (!mixed.empty()) messages.warn(mixed);
    }
  }
  messages.hide_progress();
  if (arguments.style == Style::json) {
    print_json(pairs, names, delivery.is_partial);
  } else if (names.size() > 2 && Table::is_aligned(arguments.style)) {
    print_matrix(pairs, names, sides, messages);
  } else {
    print_rows(pairs, names, arguments.style);
  }
  return finish(arguments, delivery, messages);
}

}  // namespace nuniq::cli
