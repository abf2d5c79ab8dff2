#include <random>

#include <nuniq/nuniq.hpp>

#include "tests/support/catch.hpp"
#include "tests/support/fixtures.hpp"

namespace nuniq::test {
namespace {

/// Envelopes whose key comes any number of times, and the records that the last lists have.
struct Envelopes {
  explicit Envelopes(std::mt19937_64& random) {
    for (int envelope = 0; envelope < 6; ++envelope) {
      text += R"({"n":1)";
      size_t elements = 0;
      for (size_t keys = random() % 4; keys > 0; --keys) {
        elements = random() % 4;
        const bool has_brackets = elements != 1 || random() % 2 == 0;
        text += has_brackets ? ",\n\"r\":[" : ",\n\"r\":";
        for (size_t i = 0; i < elements; ++i)
          text.append(i > 0 ? "," : "").append(keys == 1 ? R"({"k":["new"]})" : R"({"k":["old"]})");
        text += has_brackets ? "]" : "";
      }
      text += "}\n";
      values += elements;
      missing += elements == 0 ? 1 : 0;
    }
  }

  std::string text = "{\"r\":[{\"k\":[\"new\"],\"g\":null}]}";
  uint64_t values = 1;
  uint64_t missing = 0;
};

TEST_CASE("the records of JSON envelopes do not depend on the chunks", "[threads]") {
  const TemporaryFolder folder;
  // Paths into a list and into a list inside it make each element of the outer one a record.
  const InputOptions input{.columns = {"r[].k[]"}, .where = {"r[].g="}};
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 40; ++trial) {
    const Envelopes envelopes(random);
    INFO(envelopes.text);
    for (const size_t chunk_bytes : {1, 2, 7, 50, 4096}) {
      const auto count = [&](const std::string& text, const InputOptions& options) {
        const auto file = folder.write("envelopes.json", text);
        return count_files({file}, {.input = options, .run = {.chunk_bytes = chunk_bytes}});
      };
      const Result result = count(envelopes.text, input).results().at(0);
      CHECK(result.estimate.value == 1);
      CHECK(result.records == envelopes.values + envelopes.missing);
      CHECK(result.missing == envelopes.missing);
      const auto line = std::ranges::count(envelopes.text, '\n') + 2;
      std::string error;
      try {
        count(envelopes.text + "{\"r\":[{},\n{\n\"k\":\n", input);
      } catch (const DataError& thrown) {
        error = thrown.what();
      }
      CHECK(error.find(":" + std::to_string(line) + ": this JSON is cut") != std::string::npos);
    }
  }
}

}  // namespace
}  // namespace nuniq::test
