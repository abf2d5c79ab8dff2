// Every way that rows take to their groups, against a map of sets.
#include <map>
#include <set>

#include <nuniq/nuniq.hpp>

#include "core/base/text.hpp"
#include "core/column/spelling.hpp"
#include "tests/support/fixtures.hpp"

namespace nuniq::test {
namespace {

using Group = std::vector<std::optional<std::string>>;

struct PlainGroup {
  std::set<int64_t> keys;
  uint64_t records = 0;
  uint64_t missing = 0;
};

Column integer_column(const std::vector<int64_t>& values, const uint8_t* validity = nullptr) {
  return {.type = Column::Type::integer,
          .size = values.size(),
          .data = values.data(),
          .width = 8,
          .validity = validity};
}

Column text_column(const std::vector<std::optional<std::string>>& values, TextBuffer& buffer) {
  buffer.write(values.size(), [&](size_t i, std::string& out) {
    out += values[i].value_or("");
    return values[i].has_value();
  });
  return buffer.column();
}

bool agrees(const Counts& counts, const std::map<Group, PlainGroup>& wanted) {
  return std::ranges::equal(counts.results(), wanted, [](const Result& row, const auto& plain) {
    const auto& [keys, records, missing] = plain.second;
    const auto size = static_cast<double>(keys.size());
    // Six standard errors of the default sketch.
    const double tolerance = row.estimate.exact ? 0 : 6 * 0.0041 * size;
    return row.group == plain.first && std::abs(row.estimate.value - size) <= tolerance &&
           row.records == records && row.missing == missing;
  });
}

enum class RowOrder { shuffled, sorted, skewed, repeating };

struct GroupedRows {
  GroupedRows(size_t rows, size_t groups, RowOrder order, bool has_gaps)
      : present(rows / 8 + 1, 0xff) {
    std::mt19937_64 random(groups);
    for (size_t i = 0; i < rows; ++i) {
      size_t group = order == RowOrder::sorted ? i * groups / rows : random() % groups;
      if (order == RowOrder::skewed) group >>= random() % 24;
      const bool repeats = order == RowOrder::repeating && i > 0 && random() % 4 != 0;
      labels.push_back(repeats ? labels.back() : static_cast<int64_t>(group) * 977 - 5000);
      // Some begin with the tag that marks a stored key.
      const auto key = static_cast<int64_t>(random() % (random() % 2 == 0 ? 5 : rows));
      keys.push_back(repeats ? keys.back() : key | (key % 97 == 3 ? int64_t{0x2e5bd3} << 42 : 0));
      const bool is_missing = has_gaps && random() % 50 == 0;
      if (is_missing) present[i / 8] &= ~(1U << i % 8);
      PlainGroup& plain = wanted[{spelled.emplace_back(concat(labels.back()))}];
      ++plain.records;
      plain.missing += is_missing ? 1 : 0;
      if (!is_missing) plain.keys.insert(keys.back());
    }
  }

  std::vector<int64_t> labels;
  std::vector<std::optional<std::string>> spelled;
  std::vector<int64_t> keys;
  std::vector<uint8_t> present;
  std::map<Group, PlainGroup> wanted;
};

TEST_CASE("groups of any number, size and order have the counts of their rows", "[threads]") {
  constexpr size_t kRows = 150'000;
  size_t round = 0;
  for (const size_t groups : {2, 70, 300, 12'000, 13'000, 140'000}) {
    for (const RowOrder order :
         {RowOrder::shuffled, RowOrder::sorted, RowOrder::skewed, RowOrder::repeating}) {
      const bool has_gaps = ++round % 3 == 0;
      const GroupedRows rows(kRows, groups, order, has_gaps);
      const Column keys = integer_column(rows.keys, has_gaps ? rows.present.data() : nullptr);
      TextBuffer buffer;
      const Column as_text = text_column(rows.spelled, buffer);
      for (const Kind kind : {Kind::hll, Kind::exact}) {
        INFO(groups << " groups, round " << round << ", " << name_of(kind));
        // The first part has integers for labels, and the second the same as text.
        const size_t cut = round % 2 == 0 ? kRows - 999 : kRows / 3;
        Counts counts({.by = {"g"}}, {.kind = kind});
        counts.add_columns({keys.part(0, cut), {integer_column(rows.labels).part(0, cut)}},
                           1 + round % 3);
        counts.add_columns({keys.part(cut, kRows), {as_text.part(cut, kRows)}}, 2);
        REQUIRE(agrees(counts, rows.wanted));
      }
    }
  }
}

TEST_CASE("small and large exact groups roll up to their total, in either order") {
  std::vector<int64_t> keys(100'000);
  std::vector<int64_t> labels(keys.size());
  for (size_t i = 0; i < keys.size(); ++i) {
    keys[i] = static_cast<int64_t>(i % 90'000);
    labels[i] = i < 1000 ? static_cast<int64_t>(i % 100) : -1 - static_cast<int64_t>(i % 2);
  }
  Counts counts({.by = {"g"}}, {.kind = Kind::exact});
  counts.add_columns({integer_column(keys), {integer_column(labels)}});
  CHECK(counts.roll_up().estimate().value == 90'000);
}

TEST_CASE("labels of several values come in order, whatever bytes they have") {
  using namespace std::string_literals;
  const Group values{std::nullopt,
                     ""s,
                     "\0"s,
                     "\0\0"s,
                     "\1"s,
                     "a"s,
                     "a\0"s,
                     "a\0b"s,
                     "a\xff"s,
                     "ab"s,
                     "0"s,
                     "-0"s,
                     "007"s,
                     "7"s,
                     "+7"s,
                     "-7"s,
                     "7.0"s,
                     "7.5"s,
                     "7.50"s,
                     "07.5"s,
                     "7."s,
                     "-.5"s,
                     "-0.5"s,
                     "7.e"s,
                     "2026-03-01T00:00:00Z"s,
                     "2026-02-29T00:00:00Z"s,
                     "2026-02-28T24:00:00Z"s,
                     "2026-03-01T00:00:00z"s,
                     "2026-03-01T00:00:00.000000000Z"s,
                     "9223372036854775808"s,
                     "-9223372036854775808"s,
                     std::string(15, 'x'),
                     std::string(16, 'x'),
                     std::string(17, 'x'),
                     std::string(70'000, 'x')};
  for (const size_t members : {1, 2, 3, 4}) {
    std::mt19937_64 random(members);
    std::vector<Group> columns(members);
    std::vector<int64_t> keys;
    std::map<Group, PlainGroup> wanted;
    for (size_t row = 0; row < 9000; ++row) {
      Group group;
      for (Group& column : columns)
        group.push_back(
            column.emplace_back(values[random() % (values.size() - (row < 50 ? 0 : 1))]));
      wanted[group].keys.insert(keys.emplace_back(random() % 20));
      ++wanted[group].records;
    }
    std::vector<TextBuffer> buffers(members);
    ColumnRows rows{integer_column(keys)};
    for (size_t i = 0; i < members; ++i)
      rows.groups.emplace_back(text_column(columns[i], buffers[i]));
    Counts counts({.by = std::vector<std::string>(members, "g")});
    counts.add_columns(rows);
    CHECK(agrees(counts, wanted));
  }
}

TEST_CASE("numbers and times are in the groups of their text, whether or not they fit a word") {
  using Type = Column::Type;
  const std::vector<Column> forms{{.type = Type::integer},
                                  {.type = Type::unsigned_integer},
                                  {.type = Type::decimal, .scale = 0},
                                  {.type = Type::decimal, .scale = 2},
                                  {.type = Type::decimal, .scale = 4},
                                  {.type = Type::decimal, .scale = 5},
                                  {.type = Type::date, .ticks_per_second = 0},
                                  {.type = Type::instant, .ticks_per_second = 1},
                                  {.type = Type::instant, .ticks_per_second = 1000},
                                  {.type = Type::instant, .ticks_per_second = 1'000'000'000}};
  // Around the ends of 32 bits, of a payload, and of the tags.
  const std::array<int64_t, 9> centres{0,
                                       100'000,
                                       INT32_MAX,
                                       INT32_MIN,
                                       int64_t{1} << 43,
                                       -(int64_t{1} << 43),
                                       (int64_t{1} << 43) / 100,
                                       (int64_t{1} << 43) / 1000,
                                       static_cast<int64_t>(uint64_t{0x9b7e4} << 44)};
  for (Column form : forms) {
    for (const int64_t centre : centres) {
      if (is_time(form.type) && form.ticks_per_second <= 1 && std::abs(centre) > int64_t{1} << 43)
        continue;
      std::vector<int64_t> numbers;
      const int64_t step = form.ticks_per_second > 1000 ? 1'000'000 : 1;
      for (int64_t i = -150; i < 150; ++i) numbers.push_back(centre / step * step + i * step);
      form.data = numbers.data();
      form.size = numbers.size();
      form.stride = form.width = 8;
      TextBuffer buffer;
      const Slices spelled = spell(form, buffer);
      for (const size_t members : {1, 2}) {
        INFO(name_of(form.type) << " around " << centre << " in " << members);
        std::map<Group, PlainGroup> wanted;
        for (size_t i = 0; i < numbers.size(); ++i)
          wanted[Group(members, std::string(spelled[i]))] = {{numbers[i]}, 3};
        Counts counts({.by = std::vector<std::string>(members, "g")});
        const auto add = [&](const Column& labels, size_t first, size_t count) {
          counts.add_columns({integer_column(numbers).part(first, count),
                              std::vector<ChunkedColumn>(members, labels.part(first, count))});
        };
        add(form, 0, numbers.size());
        add(buffer.column(), 0, numbers.size());
        for (size_t first = 0; first < numbers.size(); first += 50) add(form, first, 50);
        REQUIRE(agrees(counts, wanted));
      }
    }
  }
}

TEST_CASE("a short decimal is spelled as a long one is") {
  std::mt19937_64 random(1);
  for (size_t round = 0; round < 20'000; ++round) {
    auto number = static_cast<int64_t>(random()) >> random() % 64;
    if (round % 3 == 0) number = number / 1000 * 1000;
    if (round < 20) number = INT64_MIN;
    const std::array<int64_t, 4> words{number, number >> 63, number >> 63, number >> 63};
    const auto spelled = [&](int width) {
      std::string text;
      append_decimal({.type = Column::Type::decimal,
                      .size = 1,
                      .data = words.data(),
                      .width = width,
                      .scale = static_cast<int>(round % 20)},
                     0, text);
      return text;
    };
    REQUIRE(spelled(8) == spelled(32));
    REQUIRE(spelled(16) == spelled(32));
    if (number == static_cast<int32_t>(number)) REQUIRE(spelled(4) == spelled(32));
  }
}

}  // namespace
}  // namespace nuniq::test
