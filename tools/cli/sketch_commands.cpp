// The commands that read no records: inspect and plan.
#include <array>

#include <nuniq/plan.hpp>

#include "tools/cli/commands.hpp"
#include "tools/cli/job.hpp"
#include "tools/cli/results.hpp"

namespace nuniq::cli {
namespace {

template <class T>
Cell integer_or(const std::optional<T>& number, Cell otherwise) {
  return number ? Cell(static_cast<uint64_t>(*number)) : otherwise;
}

Cell unless_empty(std::string_view text) { return text.empty() ? Cell() : text; }

}  // namespace

int run_inspect(Arguments& arguments, Messages& messages) {
  const std::filesystem::path& file = arguments.files.front();
  const Counts counts = load_stored(file, arguments);
  counts.check(arguments.results);
  const SketchSpec spec = counts.spec();
  const Shape& shape = counts.shape();
  const std::string keys(counts.key_traits() == KeyTraits::none ? ""
                                                                : describe(counts.key_traits()));
  const std::vector<std::optional<std::string>> by(shape.by.begin(), shape.by.end());
  std::error_code not_regular;
  const uint64_t size = std::filesystem::file_size(file, not_regular);
  std::vector<Property> properties{
      {"kind", name_of(spec.kind)},
      {"precision", integer_or(spec.precision, Absent())},
      {"lanes", integer_or(spec.lanes, Absent())},
      {"rows", integer_or(spec.rows, Absent())},
      {"horizon", integer_or(spec.horizon, Absent())},
      {"seed", spec.seed},
      {"keys", unless_empty(keys)},
      {"by", by.empty() ? Cell() : Labels(by)},
      {"every", unless_empty(shape.every)},
      {"time_zone", unless_empty(shape.time_zone)},
      {"bytes", not_regular || file == "-" ? counts.to_bytes().size() : size}};

  if (arguments.style == Style::plain && counts.is_single()) {
    const Estimate estimate = counts.estimate(arguments.results.estimate);
    report_caveat(estimate.note, messages);
    properties.push_back({"estimate", EstimateCell{estimate}});
    print_properties(properties);
    return 0;
  }
  if (arguments.style == Style::plain) {
    print_properties(properties);
    print("\n");
  }
  print_counts(counts, arguments, false, messages, std::move(properties));
  return 0;
}

int run_plan(Arguments& arguments, Messages& /*messages*/) {
  const std::vector<Plan> rows =
      plan(arguments.error.value_or(0.01), arguments.max_distinct.value_or(1e9));
  // Rows are for people: they leave 0 bits blank, and the advice says what is recommended.
  const Table table{{{"kind"},
                     {"possible", CellType::boolean, kInJson},
                     {"precision", CellType::integer, kEverywhere, "-p"},
                     {"error", CellType::share},
                     {"memory_bytes", CellType::size, kEverywhere, "memory"},
                     {"stored_bytes", CellType::size, kEverywhere, "stored"},
                     {"hash_bits", CellType::integer, kInJson},
                     {"hash_bits", CellType::integer, kInRows, "bits"},
                     {"recommended", CellType::boolean, kInJson},
                     {"advice", CellType::label, kInJson},
                     {"advice", CellType::label, kInRows}}};
  const auto writer = make_writer(table, arguments.style);
  for (const Plan& row : rows) {
    const auto if_possible = [&](Cell cell) { return row.spec ? cell : Absent(); };
    const auto bits = static_cast<uint64_t>(row.hash_bits);
    const std::string advice = row.recommended ? "recommended: " + row.advice : row.advice;
    writer->add(std::array<Cell, 11>{
        row.kind, row.spec.has_value(),
        row.spec ? integer_or(row.spec->precision, Missing()) : Absent(), if_possible(row.error),
        if_possible(row.memory_bytes), if_possible(row.stored_bytes), if_possible(bits),
        bits > 0 ? if_possible(bits) : Absent(), row.recommended, if_possible(row.advice), advice});
  }
  writer->finish();
  return 0;
}

}  // namespace nuniq::cli
