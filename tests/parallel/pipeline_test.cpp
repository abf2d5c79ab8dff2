#include <nuniq/nuniq.hpp>

#include "tests/support/csv_check.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/specs.hpp"

namespace nuniq::test {
namespace {

/// A file within the detection sample is read on one thread, so the inputs here are larger.
constexpr size_t kBeyondSample = 70'000;

std::vector<RunOptions> ways_to_run() {
  return {{.threads = 1},
          {.threads = 1, .chunk_bytes = 3},
          {.threads = 2, .chunk_bytes = 7},
          {.threads = 4, .chunk_bytes = 64},
          {.threads = 3, .chunk_bytes = 1000},
          {.threads = 2, .chunk_bytes = 40'000}};
}

std::string well_formed_csv(size_t size, std::mt19937_64& random) {
  std::string text(kCsvHeader);
  while (text.size() < size) {
    for (const char* after : {",", ",", random() % 3 == 0 ? "\r\n" : "\n"}) {
      const size_t length = random() % (random() % 200 == 0 ? 3000 : 8);
      if (random() % 3 != 0) {
        text += length == 0 ? "" : "a" + random_text(length, "abc\" ", random);
      } else {
        text += '"';
        for (const char c : random_text(length, "a,\n\r\"", random))
          text.append(c == '"' ? 2 : 1, c);
        text += '"';
      }
      text += after;
    }
  }
  return text;
}

TEST_CASE("lines give the bytes of the library on any target, threads and chunks", "[threads]") {
  const TemporaryFolder folder;
  const auto keys = random_names(4000, 1);
  std::string text;
  for (const std::string& key : keys)
    text += key + (key.size() % 3 == 0 ? "\r\n" : "\n") + (key.size() % 11 == 0 ? "\n" : "");
  REQUIRE(text.size() > kBeyondSample);
  const auto file = folder.write("lines", text + keys[0]);
  const auto check = [&](const SketchSpec& spec, const RunOptions& run) {
    AnySketch wanted(spec);
    wanted.add(keys);
    const Counts counts =
        count_files({file}, {.sketch = spec, .exact_when_small = run.threads % 2 == 0, .run = run});
    INFO(name_of(spec.kind) << " on " << run.threads << " threads, chunks of " << run.chunk_bytes);
    CHECK((counts.to_bytes() == wanted.to_bytes()));
    CHECK(*counts.results()[0].records - *counts.results()[0].missing == keys.size() + 1);
  };
  for (const RunOptions& run : ways_to_run())
    on_every_target([&] { check({.precision = 9}, run); });
  for (const SketchSpec& spec : distinct_specs(7)) check(spec, {.threads = 3, .chunk_bytes = 500});
}

TEST_CASE("the parallel CSV reader agrees with the sequential one", "[threads]") {
  const TemporaryFolder folder;
  std::mt19937_64 random(2);
  const std::string text = well_formed_csv(kBeyondSample, random);
  const auto file = folder.write("good", text);
  REQUIRE_FALSE(sequential_outcome(text, false).error_line);
  for (const RunOptions& run : ways_to_run())
    on_every_target([&] { CHECK(csv_difference(file, text, false, run).empty()); });
}

TEST_CASE("the two CSV readers agree on garbage, and on the line of its first fault", "[threads]") {
  const TemporaryFolder folder;
  std::mt19937_64 random(3);
  for (size_t trial = 0; trial < 600; ++trial) {
    const std::string_view alphabet =
        std::array{"a,\"\n", "\"\"\",\n", "abcdefgh ,,\"\r\n", "ab,\r"}.at(trial % 4);
    const std::string text = well_formed_csv(trial % 25 == 0 ? kBeyondSample : 0, random) +
                             random_text(random() % 2500, alphabet, random);
    const RunOptions run{.threads = 3, .chunk_bytes = 1 + random() % (trial % 2 == 0 ? 20 : 2000)};
    for (const bool skip_bad : {false, true}) {
      INFO("trial " << trial);
      const std::string difference =
          csv_difference(folder.write("garbage", text), text, skip_bad, run);
      INFO(difference);
      REQUIRE(difference.empty());
    }
  }
}

TEST_CASE("CSV, JSON Lines and every encoding give one sketch for one text", "[threads]") {
  const TemporaryFolder folder;
  std::string utf8 = "k,n\n";
  std::string mixed = "k;n\r\n";
  std::string utf16 = std::string("\xff\xfek\0\n\0", 6);
  std::string json;
  Hll wanted(8);
  for (int i = 0; i < 12'000; ++i) {
    const std::string number = std::to_string(i);
    wanted.add("é€" + number);
    utf8 += "é€" + number + ",1\n";
    mixed += (i % 1000 == 999 ? "\xe9\x80" : "é€") + number + ";1\r\n";
    utf16 += std::string("\xe9\0\xac\x20", 4);
    for (const char c : number + "\n") utf16 += {c, '\0'};
    const std::array<std::string, 4> spellings{"é€", "\\u00e9\\u20AC", "é€", "\xe9\x80"};
    json += (i % 5 == 0 ? R"({"a":[1,{"k":2}], "k":")" : R"({"n":-1.5,"k":")") +
            spellings.at(i % 97 < 4 ? static_cast<size_t>(i % 97) : 0) + number + "\"}\n";
  }
  for (const std::string& text : {utf8, mixed, utf16, json}) {
    for (const RunOptions& run : ways_to_run()) {
      if (run.chunk_bytes < 10 && run.threads > 1) continue;
      const Counts counts =
          count_files({folder.write("text", text)},
                      {.input = {.columns = {"k"}}, .sketch = {.precision = 8}, .run = run});
      CHECK((counts.to_bytes() == wanted.to_bytes()));
      CHECK(counts.remarks().warnings.size() == (text == mixed || text == json ? 1U : 0U));
    }
  }
}

TEST_CASE("the record limit is exact wherever chunks fall", "[threads]") {
  const TemporaryFolder folder;
  for (const RunOptions& run : ways_to_run()) {
    const CountOptions options{.input = {.max_record = 100}, .run = run};
    CHECK(count_files({folder.write("fits", "a\nb\n" + std::string(100, 'x') + "\nc\n")}, options)
              .estimate()
              .value == 4);
    for (const char* end : {"\nc\n", ""})
      CHECK_REFUSED(
          count_files({folder.write("long", "a\nb\n" + std::string(101, 'x') + end)}, options),
          DataError, "long:3:");
  }
}

TEST_CASE("of several bad files, the first is reported", "[threads]") {
  const TemporaryFolder folder;
  std::string rows = "k\n";
  for (int i = 0; i < 200'000; ++i) rows += "a\n";
  const std::vector files{folder.write("good", rows), folder.write("late", rows + "a,b\n"),
                          folder.write("early", "k\na,b\n"), folder.path() / "absent"};
  for (const size_t threads : {1U, 4U})
    CHECK_REFUSED(count_files(files, {.input = {.columns = {"k"}}, .run = {.threads = threads}}),
                  DataError, "late:200002:");
}

TEST_CASE("a file that grows is read to its new end, and one that shrinks is an error") {
  const TemporaryFolder folder;
  std::string text;
  for (int i = 0; i < 300'000; ++i) text += "a\n";
  // With chunks this small and a result due every millisecond, the first comes long before the end.
  const auto count_while = [&](const std::function<void(const std::filesystem::path&)>& change) {
    const auto file = folder.write("log", text);
    bool changed = false;
    return count_files(
        {file}, {.run = {.threads = 1, .chunk_bytes = 2, .watch = std::chrono::milliseconds(1)},
                 .on_watch = [&](const Counts&) {
                   if (!std::exchange(changed, true)) change(file);
                 }});
  };
  CHECK(count_while([](const auto& file) { std::ofstream(file, std::ios::app) << "b\n"; })
            .estimate()
            .value == 2);
  CHECK_REFUSED(count_while([](const auto& file) { std::filesystem::resize_file(file, 10); }),
                IoError, "shrank");
}

TEST_CASE("moments of files are the same on any threads and chunks", "[threads]") {
  const TemporaryFolder folder;
  std::string text;
  FkSampler wanted(500, 3);
  for (int pass = 0; pass < 2; ++pass) {
    text.clear();
    for (const uint64_t word : random_words(30'000, 1)) {
      text += std::to_string(word % 3000 % (1 + word % 1001)) + "\n";
      wanted.add(std::to_string(word % 3000 % (1 + word % 1001)));
    }
  }
  const auto file = folder.write("keys", text);
  std::optional<Bytes> signs;
  for (const RunOptions& run : ways_to_run()) {
    CHECK((moments_of_files({file, file}, {.orders = {3}, .variables = 500, .seed = 3, .run = run})
               .results[0]
               .estimate == wanted.estimate(3)));
    const Bytes bytes = moments_of_files({file}, {.precision = 8, .run = run}).second->to_bytes();
    CHECK((signs.value_or(bytes) == bytes));
    signs = bytes;
  }
}

}  // namespace
}  // namespace nuniq::test
