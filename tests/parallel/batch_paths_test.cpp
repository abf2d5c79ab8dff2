// The paths that work on a batch at a time, against those for one value.
#include <map>

#include <nuniq/nuniq.hpp>

#include "core/base/text.hpp"
#include "core/column/text_buffer.hpp"
#include "tests/support/fixtures.hpp"

namespace nuniq::test {
namespace {

/// In a column of some length, every fifth row is missing or none is.
struct Gaps {
  explicit Gaps(bool any) {
    for (size_t i = 0; any && i < 8 * bits.size(); i += 5) bits[i / 8] &= ~(1U << i % 8);
    validity = any ? bits.data() : nullptr;
  }

  bool has(size_t row) const { return validity == nullptr || row % 5 != 0; }

  std::vector<uint8_t> bits = std::vector<uint8_t>(1000, 0xff);
  const uint8_t* validity;
};

/// Both an exact set and hashes must see the same keys.
template <class AddPlainly>
void check_same_keys(const Column& column, const AddPlainly& add_plainly) {
  for (const Kind kind : {Kind::exact, Kind::kmv}) {
    AnySketch batched({.kind = kind});
    AnySketch plain({.kind = kind});
    batched.add(column);
    add_plainly(*plain);
    REQUIRE((batched.to_bytes() == plain.to_bytes()));
  }
}

TEST_CASE("a batch of doubles has the keys of its values", "[simd]") {
  on_every_target([] {
    for (const double odd : {-0.0, 0.5, 0x1p51 - 0.5, -0x1p51, 0x1p51, 0x1p52 + 1, 0x1p63, 1e300,
                             -HUGE_VAL, std::nan(""), 5e-324, 1 - 0x1p51}) {
      std::vector<double> numbers;
      for (int i = -30; i < 37; ++i) numbers.push_back(i / 4.0);
      numbers[odd > 1 ? 3 : 66] = odd;
      check_same_keys({.type = Column::Type::real, .size = 67, .data = numbers.data(), .width = 8},
                      [&](Sketch& plain) {
                        for (const double number : numbers) plain.add(number);
                      });
    }
  });
}

TEST_CASE("a batch of decimals has the keys of their text", "[simd]") {
  on_every_target([] {
    std::mt19937_64 random(1);
    for (size_t round = 0; round < 120; ++round) {
      const int width = std::array{4, 8, 16}[round % 3];
      const int scale = std::array{0, 2, 7, 18, 19}[round % 5];
      const Gaps gaps(round % 2 == 0);
      std::string bytes;
      std::vector<std::string> texts;
      for (size_t i = 0; i < 69; ++i) {
        __int128_t digits =
            static_cast<int32_t>(random()) / (i % 2 == 0 ? 1 : 100) * (i % 2 == 0 ? 1 : 100);
        if (width > 4 && i == 33)
          digits = std::array{999'999'999'999'999, 1'000'000'000'000'001}[round / 15 % 2];
        bytes.append(reinterpret_cast<const char*>(&digits), width);
        std::string text = padded(static_cast<uint64_t>(digits < 0 ? -digits : digits), scale + 1);
        texts.push_back((digits < 0 ? "-" : "") + text.insert(text.size() - scale, "."));
      }
      const Column column{.type = Column::Type::decimal,
                          .size = texts.size(),
                          .data = bytes.data(),
                          .width = width,
                          .validity = gaps.validity,
                          .scale = scale};
      check_same_keys(column, [&](Sketch& plain) {
        TextBuffer spelled;
        for (size_t i = 0; i < texts.size(); ++i) {
          if (gaps.has(i)) spelled.push(texts[i]);
        }
        spelled.text = spelled.arena.data();
        Column as_text = spelled.column();
        as_text.type = Column::Type::decimal;
        plain.add(as_text);
      });
    }
  });
}

TEST_CASE("a batch of times has the keys of its instants") {
  const std::vector<uint64_t> words = random_words(5000, 4);
  std::vector<int64_t> ticks;
  ticks.reserve(words.size());
  for (const uint64_t word : words) ticks.push_back(static_cast<int64_t>(word) >> 24);
  for (const int64_t per_second : {0, 1, 1000, 1'000'000, 1'000'000'000, 100}) {
    const Gaps gaps(per_second % 1000 != 0);
    const Column column{.type = Column::Type::instant,
                        .size = ticks.size(),
                        .data = ticks.data(),
                        .width = 8,
                        .validity = gaps.validity,
                        .ticks_per_second = per_second};
    check_same_keys(column, [&](Sketch& plain) {
      for (size_t i = 0; i < ticks.size(); ++i) {
        const __int128_t nanoseconds =
            __int128_t{ticks[i]} *
            (per_second == 0 ? 86'400'000'000'000 : 1'000'000'000 / per_second);
        const auto rest =
            static_cast<uint32_t>((nanoseconds % 1'000'000'000 + 1'000'000'000) % 1'000'000'000);
        if (gaps.has(i))
          plain.add(Instant{static_cast<int64_t>((nanoseconds - rest) / 1'000'000'000), rest});
      }
    });
  }
}

TEST_CASE("a batch of tuples has the keys of its rows") {
  std::vector<std::string> names = random_names(5000, 2);
  names[7].resize(20'000, 'x');
  names[8].clear();
  const std::vector<uint64_t> words = random_words(names.size(), 3);
  TextBuffer text;
  for (const std::string& name : names) text.push(name);
  text.text = text.arena.data();
  for (const bool has_gaps : {false, true}) {
    const Gaps gaps(has_gaps);
    const Column numbers{.type = Column::Type::unsigned_integer,
                         .size = words.size(),
                         .data = words.data(),
                         .width = 8};
    Column some = numbers;
    some.validity = gaps.validity;
    const std::vector<NamedColumn> table{{"a", numbers}, {"b", text.column()}, {"c", some}};
    Counts mixed(Shape{}, {.kind = Kind::exact});
    Counts pairs(Shape{}, {.kind = Kind::exact});
    mixed.add_table(table, {.columns = {"a", "b", "c"}, .tuple = true});
    pairs.add_table(table, {.columns = {"c", "a"}, .tuple = true});
    Exact plain_mixed;
    Exact plain_pairs;
    for (size_t i = 0; i < words.size(); ++i) {
      if (!gaps.has(i)) continue;
      plain_mixed.add(std::tuple(words[i], names[i], words[i]));
      plain_pairs.add(std::pair(words[i], words[i]));
    }
    CHECK((mixed.to_bytes() == plain_mixed.to_bytes()));
    CHECK((pairs.to_bytes() == plain_pairs.to_bytes()));
  }
}

TEST_CASE("groups of several dictionaries are those of their labels, and the top are the largest") {
  constexpr size_t kRows = 20'000;
  const std::vector<uint64_t> keys = random_words(kRows, 5);
  const Column values{
      .type = Column::Type::unsigned_integer, .size = kRows, .data = keys.data(), .width = 8};
  for (const uint32_t size : {3, 255, 256}) {
    const Gaps gaps(true);
    std::vector<int64_t> labels;
    for (uint32_t i = 0; i < size; ++i) labels.push_back(i * 7 % 200);
    const Column entries{
        .type = Column::Type::integer, .size = size, .data = labels.data(), .width = 8};
    Counts by_entries(Shape{.by = {"a", "b"}});
    Counts by_labels(Shape{.by = {"a", "b"}});
    for (size_t first = 0; first < kRows; first += 5000) {
      std::rotate(labels.begin(), labels.begin() + 1, labels.end());
      std::array<std::vector<uint32_t>, 2> indices;
      std::array<std::vector<int64_t>, 2> spelled;
      ColumnRows with_entries{values.part(first, 5000)};
      ColumnRows with_labels = with_entries;
      for (size_t g = 0; g < 2; ++g) {
        for (size_t i = 0; i < 5000; ++i)
          spelled[g].push_back(labels[indices[g].emplace_back((keys[first + i] >> 20 * g) % size)]);
        const uint8_t* validity = g == 0 ? gaps.validity : nullptr;
        with_entries.groups.emplace_back(Column{.type = entries.type,
                                                .layout = Column::Layout::dictionary,
                                                .size = 5000,
                                                .data = indices[g].data(),
                                                .width = 4,
                                                .validity = validity,
                                                .entries = &entries});
        with_labels.groups.emplace_back(Column{.type = entries.type,
                                               .size = 5000,
                                               .data = spelled[g].data(),
                                               .width = 8,
                                               .validity = validity});
      }
      by_entries.add_columns(with_entries);
      by_labels.add_columns(with_labels);
    }
    CHECK((by_entries.to_bytes() == by_labels.to_bytes()));

    std::vector<Result> all = by_labels.results();
    std::ranges::stable_sort(all, std::greater(),
                             [](const Result& row) { return row.estimate.value; });
    for (const size_t top : {1, 10, 700, 100'000}) {
      const std::vector<Result> largest = by_entries.results({.top = top});
      CHECK(std::ranges::equal(largest, std::span(all).first(std::min(top, all.size())), {},
                               &Result::group, &Result::group));
    }
  }
}

}  // namespace
}  // namespace nuniq::test
