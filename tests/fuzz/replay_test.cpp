#include "tests/fuzz/targets.hpp"
#include "tests/support/fixtures.hpp"

namespace nuniq::test {
namespace {

TEST_CASE("the fuzz corpus replays") {
  for (const auto& [name, target] : fuzz_targets()) {
    size_t inputs = 0;
    for (const auto& file :
         std::filesystem::directory_iterator(NUNIQ_TESTS "/fuzz/corpus/" + name)) {
      const Bytes bytes = read_bytes(file);
      const std::string text(bytes.begin(), bytes.end());
      INFO(file.path());
      CHECK_NOTHROW(target(text));
      ++inputs;
    }
    CHECK(inputs > 0);
  }
}

}  // namespace
}  // namespace nuniq::test
