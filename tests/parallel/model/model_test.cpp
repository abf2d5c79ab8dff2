// Counts random scenarios in every way that the library offers, and compares with `std::set`.
// NUNIQ_MODEL_SEEDS=FIRST-LAST runs other seeds than the usual ones.
#include <cstdlib>
#include <map>

#include <nuniq/nuniq.hpp>

#include "core/column/text_buffer.hpp"
#include "tests/parallel/model/scenario.hpp"
#include "tests/support/fixtures.hpp"

namespace nuniq::test {
namespace {

using RowSpan = std::span<const Scenario::Row>;

/// Runs one scenario.
class ModelCheck {
 public:
  explicit ModelCheck(uint64_t seed) : dice_(seed), scenario_(dice_) {}

  void run() {
    INFO(scenario_.description());
    const size_t way = dice_.below(scenario_.labels.empty() ? 8 : 5);
    INFO("way " << way);
    try {
      if (way < 3) count_from_files();
      if (way == 3 || way == 4) count_from_memory();
      if (way == 5 || way == 6) add_to_a_sketch();
      if (way == 7) take_moments();
    } catch (const LimitError&) {
      // A limit may stop a count that cannot spill, but may never make it wrong.
      REQUIRE((scenario_.max_memory != 0 && !spills_));
    }
  }

 private:
  bool is_grouped() const { return !scenario_.labels.empty(); }

  std::string_view key_of(const Scenario::Row& row) const {
    return row.key == Scenario::kMissingKey ? std::string_view() : scenario_.keys[row.key];
  }

  /// The rows in one to three parts, of any sizes.
  std::vector<RowSpan> parts() {
    std::vector<RowSpan> parts;
    RowSpan rest = scenario_.rows;
    for (size_t cuts = dice_.below(3); cuts > 0; --cuts) {
      parts.push_back(rest.first(dice_.below(rest.size() + 1)));
      rest = rest.subspan(parts.back().size());
    }
    parts.push_back(rest);
    return parts;
  }

  SketchSpec draw_spec() {
    if (!dice_.one_in(4)) return {.kind = Kind::exact};
    return {.precision = static_cast<int>(dice_.one_of({4, 10, 16}))};
  }

  std::string text_of(RowSpan rows, Format format) const {
    std::string text = format == Format::csv ? "g,k\n" : "";
    for (const Scenario::Row& row : rows) {
      const std::string& label = is_grouped() ? scenario_.labels[row.group] : "0";
      const bool is_missing = row.key == Scenario::kMissingKey;
      const std::string_view quote = format == Format::jsonl || row.key % 5 == 0 ? "\"" : "";
      if (format == Format::csv) text.append(label).append(",");
      if (format == Format::jsonl) text.append(R"({"g":")").append(label).append(R"(","k":)");
      if (format == Format::jsonl && is_missing) text += "null";
      if (format == Format::lines) text += key_of(row);
      if (format != Format::lines && !is_missing)
        text.append(quote).append(key_of(row)).append(quote);
      text += format == Format::jsonl ? "}\n" : "\n";
    }
    return text;
  }

  std::vector<std::filesystem::path> write_files(InputOptions& input) {
    input.format = dice_.one_in(2) ? Format::csv : Format::jsonl;
    if (!is_grouped() && dice_.one_in(2)) input.format = Format::lines;
    if (input.format != Format::lines) input.columns = {"k"};
    if (is_grouped()) input.by = {"g"};
    std::vector<std::filesystem::path> paths;
    for (const RowSpan part : parts()) {
      paths.push_back(folder_.write(std::to_string(paths.size()), text_of(part, input.format)));
      model_.add(scenario_, part);
    }
    // A path that no record has is refused, so every file of JSON ends with a row.
    if (input.format == Format::jsonl) {
      const Scenario::Row last{Scenario::kMissingKey, 0};
      paths.push_back(folder_.write("last", text_of({&last, 1}, input.format)));
      model_.add(scenario_, {&last, 1});
    }
    return paths;
  }

  RunOptions run_options() const {
    return {.threads = scenario_.threads,
            .max_memory = scenario_.max_memory,
            .chunk_bytes = scenario_.chunk_bytes};
  }

  void count_from_files() {
    CountOptions options{.sketch = draw_spec(), .run = run_options()};
    spills_ = options.sketch.kind == Kind::exact && !is_grouped() && !dice_.one_in(4);
    if (spills_) options.run.spill = folder_.path();
    // Each running result makes the count whole, after which it must go on.
    if (dice_.one_in(4)) options.on_watch = [](const Counts& counts) { (void)counts.results(); };
    options.run.watch = std::chrono::milliseconds(20);
    const auto paths = write_files(options.input);
    const Counts counts = count_files(paths, options);
    check_results(counts, true);
    check_keys(counts);
  }

  /// As slices, or as indices of a dictionary.
  struct TextColumn {
    TextBuffer text;
    Column entries;
    std::vector<uint32_t> indices;
  };

  Column column_of(RowSpan rows, bool takes_labels, TextColumn& storage) {
    const std::vector<std::string>& texts = takes_labels ? scenario_.labels : scenario_.keys;
    const bool is_dictionary = dice_.one_in(2);
    for (const Scenario::Row& row : rows) {
      const uint32_t index = takes_labels ? row.group : row.key;
      storage.indices.push_back(std::min(index, static_cast<uint32_t>(texts.size())));
      if (!is_dictionary) storage.text.push(takes_labels ? texts[index] : key_of(row));
    }
    for (size_t i = 0; is_dictionary && i <= texts.size(); ++i)
      storage.text.push(i < texts.size() ? texts[i] : std::string_view());
    storage.text.text = storage.text.arena.data();
    storage.entries = storage.text.column();
    if (!is_dictionary) return storage.entries;
    return {.layout = Column::Layout::dictionary,
            .size = rows.size(),
            .data = storage.indices.data(),
            .width = 4,
            .entries = &storage.entries};
  }

  void add_part(RowSpan part, Counts& counts) {
    TextColumn keys;
    TextColumn labels;
    std::vector<int64_t> numbers;
    ColumnRows rows{.values = column_of(part, false, keys)};
    if (scenario_.labels.size() % 2 == 1 && dice_.one_in(2)) {
      for (const Scenario::Row& row : part)
        numbers.push_back(std::stoll(scenario_.labels[row.group]));
      rows.groups.emplace_back(Column{
          .type = Column::Type::integer, .size = part.size(), .data = numbers.data(), .width = 8});
    } else if (is_grouped()) {
      rows.groups.emplace_back(column_of(part, true, labels));
    }
    counts.add_columns(rows, scenario_.threads);
  }

  void count_from_memory() {
    const Shape shape{.by = std::vector<std::string>(is_grouped() ? 1 : 0, "g")};
    const SketchSpec spec = draw_spec();
    Counts counts(shape, spec, true, scenario_.max_memory);
    for (const RowSpan part : parts()) {
      if (dice_.one_in(3)) {
        Counts other(shape, spec);
        add_part(part, other);
        counts.merge(other);
      } else {
        add_part(part, counts);
      }
      model_.add(scenario_, part);
      check_results(counts, true);
    }
    check_keys(counts);
  }

  void add_to_a_sketch() {
    Exact exact(scenario_.max_memory);
    for (const RowSpan part : parts()) {
      const Exact before = exact;
      std::vector<std::string_view> keys;
      for (const Scenario::Row& row : part) {
        if (row.key != Scenario::kMissingKey) keys.push_back(key_of(row));
      }
      parallel_add(exact, keys, scenario_.threads);
      model_.add(scenario_, part);
      REQUIRE(exact.size() == model_.keys.size());
      REQUIRE(overlap(before, exact).intersection.value == static_cast<double>(before.size()));
    }
    REQUIRE(std::ranges::equal(exact.keys(), model_.keys));
    REQUIRE(std::ranges::equal(from_bytes(exact.to_bytes()).as<Exact>().keys(), model_.keys));
  }

  void take_moments() {
    MomentOptions options{.exact = true, .run = run_options()};
    const Moments moments = moments_of_files(write_files(options.input), options);
    std::map<std::string_view, uint64_t> occurrences;
    for (const Scenario::Row& row : scenario_.rows) {
      if (row.key != Scenario::kMissingKey) ++occurrences[key_of(row)];
    }
    uint64_t squares = 0;
    for (const auto& [key, count] : occurrences) squares += count * count;
    REQUIRE(moments.results.at(0).digits == std::to_string(occurrences.size()));
    REQUIRE(moments.results.at(2).digits == std::to_string(squares));
  }

  /// A count that says that it is exact must be, and every group that has rows is there once.
  void check_results(const Counts& counts, bool knows_records) const {
    std::map<std::string_view, const Model::Group*> wanted;
    for (size_t i = 0; i < scenario_.labels.size(); ++i) {
      if (model_.groups[i].records > 0) wanted[scenario_.labels[i]] = &model_.groups[i];
    }
    if (!is_grouped()) wanted[""] = model_.groups.data();
    size_t wrong = 0;
    const std::vector<Result> results = counts.results();
    REQUIRE(results.size() == wanted.size());
    auto next = wanted.begin();
    for (const Result& result : results) {
      const auto& [label, group] = *next++;
      const bool is_right =
          (!is_grouped() || result.group.at(0) == label) &&
          (result.estimate.exact ? result.estimate.value == static_cast<double>(group->keys.size())
                                 : counts.spec().kind != Kind::exact) &&
          (!knows_records ||
           (result.records == group->records && result.missing == group->missing));
      wrong += is_right ? 0 : 1;
    }
    REQUIRE(wrong == 0);
  }

  /// The total has the bytes of a sketch that was given each key once, also after being stored.
  void check_keys(const Counts& counts) const {
    AnySketch plain(counts.spec());
    for (const std::string_view key : model_.keys) plain.add(key);
    const Bytes wanted = plain.to_bytes();
    REQUIRE((counts.sketch().to_bytes() == wanted));
    // A roll-up is a copy in memory, for which a count that has spilled has no room.
    if (!spills_) {
      const Bytes total = counts.roll_up().sketch().to_bytes();
      REQUIRE((total == wanted));
    }
    const Counts stored = Counts::from_bytes(counts.to_bytes(), SIZE_MAX);
    check_results(stored, false);
    REQUIRE((stored.sketch().to_bytes() == wanted));
  }

  Dice dice_;
  Scenario scenario_;
  Model model_;
  TemporaryFolder folder_;
  bool spills_ = false;
};

TEST_CASE("counts agree with std::set where sizes cross several thresholds at once", "[model]") {
  uint64_t first = 1;
  uint64_t last = 30;
  if (const char* seeds = std::getenv("NUNIQ_MODEL_SEEDS")) {
    const std::string range = seeds;
    first = std::stoull(range);
    last = std::stoull(range.substr(range.find('-') + 1));
  }
  for (uint64_t seed = first; seed <= last; ++seed) {
    INFO("seed " << seed);
    ModelCheck(seed).run();
  }
}

}  // namespace
}  // namespace nuniq::test
