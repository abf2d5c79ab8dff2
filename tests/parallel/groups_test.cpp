#include <algorithm>
#include <map>
#include <set>
#include <thread>

#include <nuniq/nuniq.hpp>

#include "tests/support/fixtures.hpp"
#include "tests/support/samples.hpp"

namespace nuniq::test {
namespace {

struct Visit {
  std::string group;  // Empty is missing, here and for the key.
  std::string key;
  int64_t time;
};

std::vector<Visit> random_visits(size_t count, uint64_t seed) {
  std::mt19937_64 random(seed);
  std::vector<Visit> visits;
  while (visits.size() < count) {
    // One group is much larger than the others, and some hours are empty.
    const uint64_t group = random() % 2 == 0 ? 1 : random() % 12;
    const uint64_t key = random() % 4000;
    const auto time = static_cast<int64_t>(random() % 100'000) - 20'000;
    if (time / 3600 % 5 != 3)
      visits.push_back({group == 0 ? "" : "g" + std::to_string(group),
                        key < 40 ? "" : std::to_string(key), time});
  }
  return visits;
}

std::string csv_of(std::span<const Visit> visits) {
  std::string text = "g,k,t\n";
  for (const Visit& visit : visits)
    text += visit.group + "," + visit.key + "," + std::to_string(visit.time) + "\n";
  return text;
}

const InputOptions kHourly{.columns = {"k"}, .by = {"g"}, .time = "t", .every = "1h"};

void check_row(const Result& row, std::span<const Visit> visits, const SketchSpec& spec) {
  AnySketch wanted(spec);
  std::vector<std::string_view> keys;
  uint64_t records = 0;
  for (const Visit& visit : visits) {
    if (visit.group != row.group[0].value_or("") || visit.time < row.start || visit.time >= row.end)
      continue;
    ++records;
    if (!visit.key.empty()) keys.emplace_back(visit.key);
  }
  wanted.add(keys);
  REQUIRE((row.estimate == wanted.estimate()));
  REQUIRE(row.records == records);
  REQUIRE(row.missing == records - keys.size());
}

TEST_CASE("each group, period and window has the estimate of just its keys", "[threads]") {
  const TemporaryFolder folder;
  const auto visits = random_visits(9000, 1);
  const auto file = folder.write("visits", csv_of(visits));
  std::vector<SketchSpec> specs = hashed_specs(7);
  specs.push_back({.kind = Kind::exact});
  for (const SketchSpec& spec : specs) {
    const Counts counts = count_files({file}, {.input = kHourly,
                                               .sketch = spec,
                                               .exact_when_small = false,
                                               .run = {.threads = 3, .chunk_bytes = 999}});
    for (const std::string window : {"", "2h", "7h", "2d"}) {
      INFO(name_of(spec.kind) << " in windows of " << window);
      const auto rows = counts.results({.window = window});
      CHECK(rows.size() == size_t{12} * 29);
      CHECK(std::is_sorted(rows.begin(), rows.end(), [](const Result& a, const Result& b) {
        return std::tie(a.group, a.end) < std::tie(b.group, b.end);
      }));
      for (const Result& row : rows) check_row(row, visits, spec);
    }
  }
}

TEST_CASE("grouped bytes do not depend on threads, and stored parts roll up to the whole",
          "[threads]") {
  const TemporaryFolder folder;
  const auto visits = random_visits(12'000, 2);
  const auto whole = folder.write("whole", csv_of(visits));
  const auto first = folder.write("first", csv_of(std::span(visits).first(7000)));
  const auto second = folder.write("second", csv_of(std::span(visits).subspan(7000)));
  for (const SketchSpec& spec :
       {SketchSpec{.precision = 8}, {.kind = Kind::exact}, {.kind = Kind::pcsa, .precision = 5}}) {
    const auto count = [&](const std::vector<std::filesystem::path>& files,
                           const InputOptions& input, size_t threads = 4) {
      return count_files(
          files,
          {.input = input, .sketch = spec, .run = {.threads = threads, .chunk_bytes = 3000}});
    };
    const Counts wanted = count({whole}, kHourly, 1);
    CHECK((count({second, first}, kHourly).to_bytes() == wanted.to_bytes()));

    Counts live = count({first}, kHourly);
    Counts stored = Counts::from_bytes(count({second}, kHourly).to_bytes());
    stored.merge(live);
    live.merge(count({second}, kHourly));
    for (const Counts* merged : {&live, &stored}) {
      CHECK((merged->to_bytes() == wanted.to_bytes()));
      CHECK((merged->roll_up().to_bytes() == count({whole}, {.columns = {"k"}}).to_bytes()));
      CHECK((merged->roll_up(kHourly.by).to_bytes() ==
             count({whole}, {.columns = {"k"}, .by = {"g"}}).to_bytes()));
      CHECK((merged->roll_up({}, "1d").to_bytes() ==
             count({whole}, {.columns = {"k"}, .time = "t", .every = "24h"}).to_bytes()));
    }
    CHECK_REFUSED(stored.merge(live.roll_up()), MergeError, "ungrouped");
    CHECK_REFUSED(stored.roll_up({}, "90m"), UsageError, "do not fit");
    CHECK((stored.to_bytes() == wanted.to_bytes()));
  }
}

TEST_CASE("grouped sketches of different sizes fold to the smaller") {
  const TemporaryFolder folder;
  const auto visits = random_visits(9000, 3);
  const auto count = [&](std::span<const Visit> part, int precision) {
    return count_files(
        {folder.write("part", csv_of(part))},
        {.input = {.columns = {"k"}, .by = {"g"}}, .sketch = {.precision = precision}});
  };
  Counts fine = count(std::span(visits).subspan(10), 11);
  fine.merge(count(std::span(visits).first(10), 6));
  CHECK((fine.to_bytes() == count(visits, 6).to_bytes()));
}

TEST_CASE("rows can be added from memory, by several threads", "[threads]") {
  const TemporaryFolder folder;
  const auto visits = random_visits(9000, 4);
  std::vector<std::string_view> groups;
  std::vector<std::string_view> keys;
  std::vector<int64_t> times;
  std::vector<Visit> present;
  for (const Visit& visit : visits) {
    if (visit.key.empty()) continue;
    present.push_back(visit);
    groups.push_back(visit.group.empty() ? std::string_view() : visit.group);
    keys.emplace_back(visit.key);
    times.push_back(visit.time);
  }
  for (const SketchSpec& spec : {SketchSpec{.precision = 6}, {.kind = Kind::exact}}) {
    Counts counts({{"k"}, {"g"}, "1h"}, spec);
    const KeyBatch by(groups);
    const auto add = [&] { counts.add({KeyBatch(keys), {&by, 1}, times}); };
    std::jthread other(add);
    add();
    other.join();
    CHECK((counts.to_bytes() == count_files({folder.write("visits", csv_of(present))},
                                            {.input = kHourly, .sketch = spec})
                                    .to_bytes()));
    CHECK_REFUSED(counts.add({KeyBatch(keys)}), UsageError, "group");
  }
}

TEST_CASE("threads that meet the same new labels give each one cell", "[threads]") {
  const TemporaryFolder folder;
  std::mt19937_64 random(6);
  std::map<std::string, std::set<uint64_t>> wanted;
  std::string text = "g,k\n";
  for (size_t row = 0; row < 60'000; ++row) {
    const uint64_t group = row / 8 + random() % 200;
    const std::string label = "https://" + std::string(group % 140, 'x') + std::to_string(group);
    text += label + "," + std::to_string(*wanted[label].insert(random() % 9).first) + "\n";
  }
  const auto file = folder.write("many", text);
  for (const Kind kind : {Kind::hll, Kind::exact}) {
    const auto rows = count_files({file}, {.input = {.columns = {"k"}, .by = {"g"}},
                                           .sketch = {.kind = kind},
                                           .run = {.threads = 4, .chunk_bytes = 9000}})
                          .results();
    CHECK(std::ranges::equal(rows, wanted, [](const Result& row, const auto& group) {
      return row.group[0] == group.first &&
             row.estimate.value == static_cast<double>(group.second.size());
    }));
  }
}

TEST_CASE("partitions are merged while other calls add to them", "[threads]") {
  constexpr size_t kGroups = 150'000;
  std::vector<std::string> names;
  for (size_t i = 0; i < kGroups; ++i) names.push_back(std::to_string(i));
  const std::vector<std::string_view> labels(names.begin(), names.end());
  for (const Kind kind : {Kind::hll, Kind::exact}) {
    Counts counts({.by = {"g"}}, {.kind = kind});
    std::vector<std::jthread> threads;
    threads.reserve(3);
    for (int64_t key = 0; key < 3; ++key) {
      threads.emplace_back([&, key] {
        const std::vector<int64_t> keys(1000, key);
        for (size_t first = 0; first < kGroups; first += keys.size()) {
          const auto group = KeyBatch(labels).part(first, keys.size());
          counts.add({.values = KeyBatch(keys), .groups = {&group, 1}});
        }
      });
    }
    threads.clear();
    const std::vector<Result> rows = counts.results();
    CHECK(rows.size() == kGroups);
    CHECK(std::all_of(rows.begin(), rows.end(),
                      [](const Result& row) { return row.estimate.value == 3; }));
  }
}

TEST_CASE("a group is exact up to 8,192 values, however often they come") {
  const TemporaryFolder folder;
  std::string text = "g,k\n";
  for (size_t row = 0; row < 30'000; ++row) {
    for (const size_t size : {8191U, 8192U, 8193U, 9999U})
      text += std::to_string(size) + "," + std::to_string(row % size) + "\n";
  }
  const auto rows =
      count_files({folder.write("edge", text)}, {.input = {.columns = {"k"}, .by = {"g"}}})
          .results();
  REQUIRE(rows.size() == 4);
  CHECK(rows[0].estimate.exact);
  CHECK(rows[0].estimate.value == 8191);
  CHECK(rows[1].estimate.exact);
  CHECK(rows[1].estimate.value == 8192);
  CHECK(!rows[2].estimate.exact);
  CHECK(!rows[3].estimate.exact);
}

TEST_CASE("a small file cannot ask for much memory unless that is allowed") {
  const std::vector<std::optional<std::string>> columns{"a", "b", "c"};
  const Bytes bytes =
      Counts({columns}, {.kind = Kind::sliding, .precision = 19, .horizon = 1}).to_bytes();
  CHECK(bytes.size() < 100);
  CHECK_REFUSED(Counts::from_bytes(bytes), LimitError, "`max_memory`");
  CHECK((Counts::from_bytes(bytes, size_t{64} << 20).to_bytes() == bytes));
}

TEST_CASE("many groups take more rows after their results were read") {
  std::vector<std::string> names;
  while (names.size() < 150'000) names.push_back(std::to_string(names.size()));
  const std::vector<std::string_view> labels(names.begin(), names.end());
  const std::array groups{KeyBatch(labels)};
  Counts counts({.by = {"g"}});
  for (const int64_t round : {1, 2}) {
    counts.add({KeyBatch(std::vector<int64_t>(labels.size(), round)), groups});
    const auto rows = counts.results();
    CHECK(rows.size() == labels.size());
    CHECK(
        std::ranges::all_of(rows, [&](const Result& row) { return row.estimate.value == round; }));
  }
}

TEST_CASE("the top results are the largest, and groups stop at the memory limit") {
  const TemporaryFolder folder;
  std::string text = "g,k\nb,1\nb,2\nb,3\nz,1\nz,2\nc,1\nc,2\n";
  for (int i = 0; i < 50'000; ++i) text += std::to_string(i) + ",1\n";
  CountOptions options{.input = {.columns = {"k"}, .by = {"g"}}};
  const auto file = folder.write("groups", text);
  std::string names;
  for (const Result& row : count_files({file}, options).results({.top = 4})) names += *row.group[0];
  CHECK(names == "bcz0");
  options.run.max_memory = size_t{1} << 20;
  CHECK_REFUSED(count_files({file}, options), LimitError, "`max_memory`");
}

TEST_CASE("a changed collection is refused or is the one spelling of its content") {
  const TemporaryFolder folder;
  const Bytes bytes =
      count_files({folder.write("few", csv_of(random_visits(5, 5)))},
                  {.input = {.columns = {"k", "g"}, .by = {"g"}, .time = "t", .every = "1h"}})
          .to_bytes();
  CHECK_REFUSED(from_bytes(bytes), DataError, "collection");
  for (size_t bit = 0; bit < 8 * bytes.size(); ++bit) {
    Bytes changed = bytes;
    changed[bit / 8] ^= static_cast<uint8_t>(1 << (bit % 8));
    CHECK_THROWS_AS(Counts::from_bytes(changed), DataError);
    CHECK_THROWS_AS(Counts::from_bytes(ByteView(bytes).first(bit / 8)), DataError);
    changed = with_checksum_repaired(changed);
    std::optional<Counts> loaded;
    try {
      loaded = Counts::from_bytes(changed);
    } catch (const DataError&) {
      continue;
    }
    CHECK((loaded->to_bytes() == changed));
  }
}

}  // namespace
}  // namespace nuniq::test
