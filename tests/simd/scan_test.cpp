#include <sstream>

#include "simd/bits.hpp"
#include "simd/csv.hpp"
#include "simd/json.hpp"
#include "simd/lines.hpp"
#include "tests/support/fixtures.hpp"
#include "tests/support/sequential_csv.hpp"

namespace nuniq::test {
namespace {

TEST_CASE("line feeds are found at any density and size", "[simd]") {
  on_every_target([] {
    std::mt19937_64 random(1);
    for (uint32_t size = 0; size < 400; ++size) {
      const std::string text = random_text(
          size, std::array{"\n", "ab\n", "abcdefghijklmnopqrstuvw\r\x8a\n", "a\x0b"}.at(size % 4),
          random);
      const Guarded<char> guarded(text, size % 3 != 0);
      std::vector<uint32_t> wanted;
      for (uint32_t i = 0; i < size; ++i) {
        if (text[i] == '\n') wanted.push_back(i);
      }
      const Guarded<uint32_t> out(std::vector<uint32_t>(wanted.size() + simd::kSlack));
      const simd::LineScan scan = simd::find_line_feeds(guarded.data(), 0, size, out.data());
      CHECK((out.copy(scan.count) == wanted));
      CHECK(scan.has_carriage_return == (text.find('\r') != std::string::npos));
      CHECK(scan.ascii == (text.find('\x8a') == std::string::npos));
    }
  });
}

TEST_CASE("bits are unpacked at every width", "[simd]") {
  on_every_target([] {
    constexpr size_t kGroups = 5;
    std::mt19937_64 random(4);
    for (size_t width = 0; width <= 32; ++width) {
      std::string packed(kGroups * width + simd::kPackedPadding, '\0');
      for (char& byte : packed) byte = static_cast<char>(random());
      std::vector<uint32_t> wanted(8 * kGroups);
      for (size_t bit = 0; bit < wanted.size() * width; ++bit)
        wanted[bit / width] |= static_cast<uint32_t>(packed[bit / 8] >> bit % 8 & 1) << bit % width;
      const Guarded<char> guarded(packed);
      const Guarded<uint32_t> out(wanted);
      std::fill_n(out.data(), wanted.size(), 7);
      simd::unpack_bits(guarded.data(), width, kGroups, out.data());
      CHECK(out.copy(wanted.size()) == wanted);
    }
  });
}

TEST_CASE("fields are those that a stream would read", "[simd]") {
  on_every_target([] {
    std::mt19937_64 random(2);
    for (size_t trial = 0; trial < 2000; ++trial) {
      std::string line = random_text(
          random() % 200,
          trial % 2 == 0 ? "ab \t" : "abcdefghijklmnopqrstuvwxyzabcdefghijklmnopqrstuvwxyz ",
          random);
      const size_t field = 1 + random() % (trial % 2 == 0 ? 50 : 4);
      std::istringstream words(line);
      std::string wanted;
      for (size_t i = 0; i < field; ++i) words >> wanted;

      const Guarded<char> guarded(line);
      uint32_t start = 0;
      auto length = static_cast<uint32_t>(line.size());
      CHECK(simd::narrow_to_field(guarded.span(), field, &start, {&length, 1}) ==
            (words ? 0U : 1U));
      if (words) CHECK(line.substr(start, length) == wanted);
    }
  });
}

/// Appends twice the offset of each separator, plus one if it ends a row.
simd::CsvScan list_separators(const char* text, uint32_t begin, uint32_t end,
                              simd::CsvSyntax syntax, simd::CsvState& state,
                              std::vector<uint32_t>& out) {
  std::vector<uint64_t> bits((end - begin) / 4096 * 64 + 64);
  std::vector<uint32_t> ends(end - begin + simd::kSlack);
  std::vector<uint32_t> counts(ends.size());
  const simd::CsvScan scan =
      simd::find_rows(text, begin, end, syntax, state, {bits.data(), ends.data(), counts.data()});
  const Guarded<uint32_t> guarded(std::vector<uint32_t>(scan.separators + simd::kSlack));
  std::vector<uint32_t> listed =
      guarded.copy(simd::list_bits(bits.data(), end - begin, begin, guarded.data()));
  REQUIRE(listed.size() == scan.separators);
  for (size_t i = 1; i < listed.size(); ++i) {
    if (simd::next_bit(bits.data(), listed[i - 1] + 1 - begin) != listed[i] - begin ||
        simd::previous_bit(bits.data(), listed[i] - begin) != listed[i - 1] - begin)
      FAIL("a step misses the separator at " << listed[i]);
  }
  for (uint32_t& offset : listed) offset *= 2;
  for (size_t row = 0; row < scan.rows; ++row) listed.at(counts[row] - 1) = 2 * ends[row] + 1;
  out.insert(out.end(), listed.begin(), listed.end());
  return scan;
}

TEST_CASE("CSV separators are those of the sequential reader, wherever a scan is resumed",
          "[simd]") {
  on_every_target([] {
    std::mt19937_64 random(3);
    for (size_t trial = 0; trial < 2000; ++trial) {
      const std::string text = random_text(
          random() % 300, std::array{"a,\"\n", "\",", "abcdefgh,,\"\r\n "}.at(trial % 3), random);
      const CsvText wanted = SequentialCsv::read(text, ',');
      const Guarded<char> guarded(text);
      std::vector<uint32_t> out;
      const auto cut = static_cast<uint32_t>(random() % (text.size() + 1));
      simd::CsvState state;
      list_separators(guarded.data(), 0, cut, {}, state, out);
      list_separators(guarded.data(), cut, static_cast<uint32_t>(text.size()), {}, state, out);
      REQUIRE((out == wanted.separators));
      CHECK((state.in_quotes != 0) == wanted.unclosed_line.has_value());
    }
  });
}

TEST_CASE("a long scan of CSV finds what scans of a few bytes do", "[simd]") {
  constexpr std::array kPieces{"a", "bc",       "\"\"",   "\"d,\r\n\"\"e\"",
                               "",  "\"\xe9\"", "\"f\"g", "h\"i"};
  on_every_target([&] {
    std::mt19937_64 random(4);
    for (size_t trial = 0; trial < 320; ++trial) {
      // The last kinds of field are rare, so that some stretches have none.
      std::string text;
      while (text.size() < 13'000) {
        text += kPieces.at(random() % (random() % 500 == 0 ? 1 + trial % 8 : 1 + trial % 5));
        // Later trials have long rows, so that few blocks have three row ends, or none has.
        const bool goes_on = trial >= 160 && random() % (trial - 150) != 0;
        text += std::array{",", "\n", "\r\n", "\r"}.at(goes_on ? 0 : random() % (1 + trial % 4));
      }
      const simd::CsvSyntax syntax{.quotes = trial % 7 != 0};
      const Guarded<char> guarded(text);
      const auto scan = [&](uint32_t step) {
        std::vector<uint32_t> out;
        simd::CsvState state;
        simd::CsvScan all;
        for (uint32_t at = 0, size = text.size(); at < size; at += step) {
          const simd::CsvScan part =
              list_separators(guarded.data(), at, std::min(at + step, size), syntax, state, out);
          all = {all.rows + part.rows,
                 all.separators + part.separators,
                 all.line_breaks + part.line_breaks,
                 all.ascii && part.ascii,
                 all.has_quotes || part.has_quotes,
                 all.has_text_after_quote || part.has_text_after_quote};
        }

        return std::tuple(out, all.line_breaks, all.ascii, all.has_quotes, all.has_text_after_quote,
                          state.in_quotes);
      };
      REQUIRE(scan(50) == scan(13'100));
      REQUIRE(scan(50) == scan(4096 + trial));
    }
  });
}

/// The tokens of JSON, a byte at a time, and whether a string with an escape comes before each.
std::pair<std::vector<uint32_t>, std::vector<bool>> json_tokens(std::string_view text,
                                                                uint32_t& end) {
  std::vector<uint32_t> tokens;
  std::vector<bool> escaped;
  bool in_string = false;
  bool in_word = false;
  bool has_escape = false;
  for (end = 0; end < text.size(); ++end) {
    const char c = text[end];
    if (in_string) {
      if (c == '\n' ||
          (c == '\\' && text.substr(end + 1, 1) != "\\" && text.substr(end + 1, 1) != "\""))
        break;
      if (c == '\\') ++end, has_escape = true;
      in_string = c != '"';
      continue;
    }
    const bool is_word = c == 'a';
    if (c != ' ' && !(is_word && in_word))
      tokens.push_back(end), escaped.push_back(std::exchange(has_escape, false));
    in_string = c == '"';
    in_word = is_word;
  }
  return {tokens, escaped};
}

/// Backslashes are only in strings, and faults are rare.
std::string random_json(std::mt19937_64& random) {
  std::string text;
  for (size_t parts = random() % 300; parts > 0; --parts) {
    text += random_text(random() % 6, "{[]},: a\n", random) + '"';
    for (size_t size = random() % (parts % 7 == 0 ? 90 : 5); size > 0; --size)
      text += random() % 3000 == 0
                  ? (size % 2 == 0 ? "\n" : "\\a")
                  : std::array{"a", "}", "\\\\", "\\\"", "\\\\\\\\"}.at(random() % 5);
    text += '"';
  }
  return text;
}

TEST_CASE("the tokens of JSON are those that a stream would read", "[simd]") {
  on_every_target([] {
    std::mt19937_64 random(5);
    for (size_t trial = 0; trial < 200; ++trial) {
      const std::string text = random_json(random);
      uint32_t end = 0;
      const auto [wanted, wanted_escapes] = json_tokens(text, end);
      const Guarded<char> guarded(text + "     ");
      std::vector<uint32_t> tokens(text.size() + simd::kSlack);
      std::vector<uint64_t> bits(text.size() / 64 + 64);
      std::vector<uint64_t> escaped(bits.size());
      const simd::JsonIndex index =
          simd::index_json(guarded.data(), 0, static_cast<uint32_t>(text.size()), true,
                           {bits.data(), escaped.data()}, nullptr);
      tokens.resize(simd::list_bits(bits.data(), index.end, 0, tokens.data()));
      std::vector<bool> escapes(tokens.size());
      for (size_t i = 0; i < tokens.size(); ++i)
        escapes[i] = (escaped[tokens[i] / 64] >> tokens[i] % 64 & 1) != 0;
      CHECK(index.end == end);
      CHECK((tokens == wanted));
      CHECK((escapes == wanted_escapes));
    }
  });
}

TEST_CASE("the bracket that closes JSON is found across any cut", "[simd]") {
  const std::string text =
      R"({"a\\":[{"b":"]}\"\\\"}"},[[]],")" + std::string(60, '}') + R"(\\"]} {})";
  on_every_target([&] {
    for (size_t cut = 1; cut < text.size() - 3; ++cut) {
      simd::JsonNesting nesting;
      CHECK(simd::close_json_brackets(Guarded<char>(text.substr(0, cut)).span(), nesting) == 0);
      CHECK(simd::close_json_brackets(Guarded<char>(text.substr(cut)).span(), nesting) ==
            text.size() - 3 - cut);
    }
  });
}

}  // namespace
}  // namespace nuniq::test
