#include <xxhash.h>

#include <list>

#include <nuniq/kmv.hpp>

#include "tests/support/fixtures.hpp"

namespace nuniq::test {
namespace {

using namespace std::chrono_literals;

template <class Keys>
std::vector<uint64_t> hashes_of(const Keys& keys, uint64_t seed = 0) {
  Kmv sketch(16, seed);
  sketch.add(keys);
  return sketch.hashes();
}

TEST_CASE("text and integers hash as their bytes") {
  const int64_t number = -5;
  CHECK(hashes_of("héllo", 9) == std::vector<uint64_t>{XXH3_64bits_withSeed("héllo", 6, 9)});
  CHECK(hashes_of(std::string()) == std::vector<uint64_t>{XXH3_64bits("", 0)});
  CHECK(hashes_of(int8_t{-5}, 9) == std::vector<uint64_t>{XXH3_64bits_withSeed(&number, 8, 9)});
  CHECK(hashes_of("42") != hashes_of(42));
}

TEST_CASE("equal numbers are one key whatever their type") {
  CHECK(hashes_of(-1) == hashes_of(UINT64_MAX));
  CHECK(hashes_of(7.0F) == hashes_of(uint8_t{7}));
  CHECK(hashes_of(-0.0) == hashes_of(false));
  CHECK(hashes_of(true) == hashes_of(1));
  CHECK(hashes_of(0x1p63) == hashes_of(uint64_t{1} << 63));
  CHECK(hashes_of(-0x1p63) == hashes_of(INT64_MIN));
  CHECK(hashes_of(0x1p64) == hashes_of(std::bit_cast<uint64_t>(0x1p64)));
  CHECK(hashes_of(0.5F) == hashes_of(std::bit_cast<uint64_t>(0.5)));
}

TEST_CASE("missing values are not keys") {
  Kmv sketch;
  sketch.add(NAN);
  sketch.add(std::optional<std::string>());
  sketch.add(std::tuple(1, std::optional<int>()));
  sketch.add(std::vector<double>(100, NAN));
  CHECK(sketch.to_bytes() == Kmv().to_bytes());
}

TEST_CASE("a time is its instant whatever its unit") {
  CHECK(hashes_of(std::chrono::sys_days(std::chrono::days(2))) == hashes_of(Instant{172800, 0}));
  CHECK(hashes_of(std::chrono::sys_time<std::chrono::milliseconds>(-1ms)) ==
        hashes_of(Instant{-1, 999'000'000}));
  CHECK(hashes_of(Instant{5, 0}) != hashes_of(5));
}

TEST_CASE("tuples differ wherever they are split") {
  CHECK(hashes_of(std::vector<std::pair<std::string, std::string>>{
                      {"ab", "c"}, {"a", "bc"}, {"c", "ab"}, {"abc", ""}, {"ab", "c"}})
            .size() == 4);
}

TEST_CASE("ranges of any sort give what single adds do") {
  std::vector<int16_t> numbers(3000);
  std::iota(numbers.begin(), numbers.end(), -1500);
  Kmv single;
  for (const int16_t number : numbers) single.add(number);
  CHECK((hashes_of(numbers) == single.hashes()));
  CHECK((hashes_of(std::list<float>(numbers.begin(), numbers.end())) == single.hashes()));
  CHECK((hashes_of(std::vector<double>(numbers.begin(), numbers.end())) == single.hashes()));
  CHECK(hashes_of(std::vector<bool>{true, true}) == hashes_of(1));
  CHECK(hashes_of(std::array<const char*, 2>{"a", "a"}) == hashes_of("a"));
}

TEST_CASE("a sketch remembers what sort of keys it saw") {
  Kmv text;
  Kmv numbers;
  text.add("42");
  numbers.add(42);
  CHECK(mixed_keys_warning(text.key_traits(), Kmv().key_traits()).empty());
  CHECK_FALSE(mixed_keys_warning(text.key_traits(), numbers.key_traits()).empty());
  text.merge(numbers);
  CHECK(describe(text.key_traits()) == "text, numbers");
}

}  // namespace
}  // namespace nuniq::test
