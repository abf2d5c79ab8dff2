#include <map>

#include <nuniq/nuniq.hpp>

#include "core/base/text.hpp"
#include "parallel/aggregate/distinct_counts.hpp"
#include "parallel/aggregate/moment_sketches.hpp"
#include "parallel/job/file_job.hpp"
#include "tests/support/fixtures.hpp"

namespace nuniq::test {
namespace {

/// The same text as columns in memory, and as a CSV file.
struct TextTable {
  void add_row(const std::map<std::string, std::string>& row) {
    for (const auto& [name, value] : row) {
      buffers[name].push(value.empty() ? std::string_view() : value);
      rows += value + (name == row.rbegin()->first ? "\n" : ",");
    }
  }

  std::vector<NamedColumn> columns() {
    std::vector<NamedColumn> all;
    for (auto& [name, buffer] : buffers) {
      buffer.text = buffer.arena.data();
      all.push_back({name, buffer.column()});
    }
    return all;
  }

  std::filesystem::path file() const {
    std::vector<std::string> names;
    for (const auto& [name, buffer] : buffers) names.push_back(name);
    return folder.write("table.csv", join(names, ",") + "\n" + rows);
  }

  std::map<std::string, TextBuffer> buffers;
  std::string rows;
  TemporaryFolder folder;
};

/// Until the last rows, no date shows that the day comes first.
void fill_with_visits(TextTable& table, size_t rows) {
  std::mt19937_64 random(5);
  for (size_t i = 0; i < rows; ++i) {
    const uint64_t user = random() % (1 + random() % 5000);
    table.add_row({{"day", i % 997 == 5 ? "" : concat(1 + 13 * i / rows, "/", 3 + i % 2, "/2026")},
                   {"group", i % 10 == 0 ? "Few" : "many"},
                   {"number", i % 11 == 0 ? "NA" : concat(i % 3 == 0 ? "0" : "", user % 50)},
                   {"user", concat(i % 2 == 0 ? "U" : "u", user, i % 5 == 0 ? " " : "")}});
  }
}

std::vector<DiagnosticCode> codes_of(const Remarks& remarks) {
  std::vector<DiagnosticCode> codes;
  for (const Diagnostic& each : remarks.diagnostics) codes.push_back(each.code);
  return codes;
}

TEST_CASE("a table in memory gives the bytes and the warnings that a file does", "[threads]") {
  TextTable table;
  fill_with_visits(table, 150'000);
  const std::vector<InputOptions> calls{
      {.columns = {"user", "number"}, .trim = true, .ignore_case = true, .by = {"group"}},
      {.columns = {"number"}, .nulls = {"NA"}, .numbers = true, .where = {"user~^u"}},
      {.columns = {"number"}, .numbers = true, .skip_bad = true},
      {.columns = {"user", "group"}, .tuple = true, .where = {"number>=7"}},
      {.columns = {"user"}, .by = {"group"}, .time = "day", .every = "1mo"},
      {.columns = {"user"}, .time = "day", .every = "1d", .time_format = "%d/%m/%Y"},
  };
  for (const InputOptions& options : calls) {
    INFO("call " << &options - calls.data());
    const Counts from_file = count_files({table.file()}, {.input = options});
    Counts counts(from_file.shape());
    counts.add_table(table.columns(), options, 3);
    CHECK((counts.to_bytes() == from_file.to_bytes()));
    CHECK(counts.results()[0].records == from_file.results()[0].records);
    CHECK(codes_of(counts.remarks()) == codes_of(from_file.remarks()));
    CHECK(counts.remarks().filtered == from_file.remarks().filtered);
    CHECK(counts.remarks().skipped == from_file.remarks().skipped);
  }
}

TEST_CASE("a table whose dates do not show their order is refused, and adds nothing") {
  TextTable table;
  table.add_row({{"day", "03/04/2026"}, {"user", "ann"}});
  Counts counts(Shape{.columns = {"user"}, .every = "1d"});
  CHECK_REFUSED(counts.add_table(table.columns(), {.time = "day"}), DataError, "do not show");
  CHECK(counts.results().empty());
  CHECK_REFUSED(counts.add_table(table.columns(), {.time = "dai"}), UsageError, "'day'");
}

TEST_CASE("one pass serves several queries", "[threads]") {
  TextTable table;
  fill_with_visits(table, 60'000);
  const InputOptions filtered{.columns = {"user"}, .where = {"group=Few"}};
  const InputOptions all{.columns = {"user"}};
  const RunOptions run{.threads = 3, .chunk_bytes = 20'000};
  const std::vector paths{table.file()};

  Question question(filtered);
  Workers workers(run.threads);
  detail::CountsData data({{"user"}}, {}, true, std::make_shared<detail::MemoryBudget>(0));
  DistinctCounts distinct({data, 0, 1, *question.queries[0].date_order}, workers);
  const auto moments = make_total_moments(MomentPlan({.exact = true}), {"user"}, workers);
  question.queries.emplace_back();
  FileJob job(paths, question, run, workers);
  job.execute([&](const ColumnLabels& /*labels*/) {
    question.queries[0].aggregate = &distinct;
    question.queries[1] = {.keys = question.queries[0].keys, .aggregate = moments.get()};
  });
  job.finalize();

  CHECK((detail::CountsData::wrap(distinct.take_result()).to_bytes() ==
         count_files(paths, {.input = filtered}).to_bytes()));
  CHECK(moments->take_result().results[2].digits ==
        moments_of_files(paths, {.input = all, .exact = true}).results[2].digits);
  CHECK(job.remarks(0).filtered == 54'000U);
  CHECK(!job.remarks(1).filtered);
}

TEST_CASE("a column that is named twice is projected once") {
  const Question question({.columns = {"a", "b", "a"}, .by = {"b"}, .where = {"a!=", "c=1"}});
  CHECK(question.request.projection.columns.size() == 3);
}

TEST_CASE("the moments of a group are those of its rows alone", "[threads]") {
  TextTable table;
  fill_with_visits(table, 250'000);
  const std::vector paths{table.file()};
  for (const bool exact : {true, false}) {
    MomentOptions options{.input = {.columns = {"user"}, .by = {"group"}},
                          .orders = {0, 1, 2, 3},
                          .exact = exact,
                          .run = {.threads = 3}};
    const Moments grouped = moments_of_files(paths, options);
    REQUIRE(grouped.results.size() == 8);
    CHECK(!grouped.second);
    for (const size_t first : {0, 4}) {
      const std::string group = *grouped.results[first].group.at(0);
      options.input = {.columns = {"user"}, .where = {"group=" + group}};
      options.exact = exact || group == "Few";  // It has few enough values to be exact anyway.
      const Moments alone = moments_of_files(paths, options);
      for (size_t i = 0; i < 4; ++i) {
        CHECK(grouped.results[first + i].estimate == alone.results[i].estimate);
        CHECK(grouped.results[first + i].records == alone.results[i].records);
      }
    }
  }
}

TEST_CASE("the moments of periods wait for the order of day and month", "[threads]") {
  TextTable table;
  fill_with_visits(table, 250'000);
  MomentOptions options{.input = {.columns = {"user", "number"}, .time = "day", .every = "1mo"},
                        .orders = {3},
                        .run = {.threads = 3}};
  const Moments guessed = moments_of_files({table.file()}, options);
  options.input.time_format = "%d/%m/%Y";
  options.run.threads = 1;
  const Moments told = moments_of_files({table.file()}, options);
  REQUIRE(guessed.results.size() == 4);
  for (size_t i = 0; i < 4; ++i) {
    CHECK(!guessed.results[i].estimate.exact);
    CHECK(guessed.results[i].estimate == told.results[i].estimate);
    CHECK(guessed.results[i].start == (i % 2 == 0 ? 1'772'323'200 : 1'775'001'600));
  }
  CHECK(guessed.remarks.has(DiagnosticCode::missing_times));
}

TEST_CASE("a diagnostic is a value, and a user's text in it is never reworded") {
  const TemporaryFolder folder;
  const auto path = folder.write("a.csv", "user,n\nann,1\nM\xfcller,x\n");
  const Counts counts = count_files({path}, {.input = {.columns = {"user"}, .where = {"n!=2"}}});
  REQUIRE(counts.remarks().diagnostics.size() == 1);
  const Diagnostic& warning = counts.remarks().diagnostics[0];
  CHECK(name_of(warning.code) == "not_utf8");
  CHECK(warning.severity() == Severity::warning);
  CHECK(warning.location == path.string() + ":3");
  CHECK(warning.parameter() == "encoding");
  CHECK(counts.remarks().warnings == std::vector{warning.text()});
  try {
    count_files({path}, {.input = {.columns = {"`trim`"}}});
    FAIL("an unknown column is refused");
  } catch (const UsageError& error) {
    const auto shout = [](std::string_view /*name*/, std::string_view /*value*/) { return "!"; };
    CHECK(error.diagnostic().code == DiagnosticCode::unknown_column);
    CHECK(error.diagnostic().text() == error.what());
    CHECK(error.diagnostic().text(shout).find(R"('\x60trim\x60')") != std::string::npos);
    CHECK(error.parameter() == "skip_rows");
  }
}

}  // namespace
}  // namespace nuniq::test
