// libFuzzer's entry. NUNIQ_FUZZ_TARGET names the target.
#include <cstdint>
#include <cstdlib>

#include "tests/fuzz/targets.hpp"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const char* const kName = std::getenv("NUNIQ_FUZZ_TARGET");
  static const nuniq::test::FuzzTarget kTarget =
      nuniq::test::fuzz_targets().at(kName == nullptr ? "" : kName);
  kTarget({reinterpret_cast<const char*>(data), size});
  return 0;
}
