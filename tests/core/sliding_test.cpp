#include <nuniq/sliding_hll.hpp>

#include "bench/accuracy/trials.hpp"
#include "tests/support/fixtures.hpp"

namespace nuniq::test {
namespace {

using Events = std::vector<std::pair<uint64_t, int64_t>>;

Events random_events(size_t count, uint64_t seed) {
  Events events;
  for (const uint64_t word : random_words(count, seed))
    events.emplace_back(word % 9000, static_cast<int64_t>((word >> 32) % 1000) - 300);
  return events;
}

SlidingHll sketch_of(std::span<const Events::value_type> events, int64_t horizon = 400,
                     int precision = 7) {
  SlidingHll sketch(horizon, precision, 3);
  for (const auto& [key, time] : events) sketch.add(key, time);
  return sketch;
}

TEST_CASE("a window has the registers of just its keys") {
  for (const size_t count : {1U, 50U, 30'000U}) {
    const Events events = random_events(count, count);
    const SlidingHll sketch = sketch_of(events);
    for (const int64_t length : {1, 2, 37, 399, 400}) {
      Hll wanted(7, 3);
      for (const auto& [key, time] : events) {
        if (time > *sketch.newest() - length) wanted.add(key);
      }
      CHECK((sketch.window(length).registers() == wanted.registers()));
    }
  }
}

TEST_CASE("a sliding sketch is indifferent to order, merges and saves") {
  Events events = random_events(20'000, 1);
  const SlidingHll wanted = sketch_of(events);
  std::sort(events.begin(), events.end(),
            [](const auto& a, const auto& b) { return a.second < b.second; });
  CHECK((sketch_of(events) == wanted));
  const SlidingHll early = sketch_of(std::span(events).first(17'000), 900, 9);
  const SlidingHll late = sketch_of(std::span(events).subspan(15'000));
  for (auto [into, from] : {std::pair(early, late), std::pair(late, early)}) {
    into.merge(*from_bytes(from.to_bytes()));
    CHECK((into == wanted));
  }
}

TEST_CASE("a sliding sketch's memory does not grow with its stream") {
  SlidingHll sketch(10'000, 6);
  for (int64_t time = 0; time < 1'000'000; ++time) sketch.add(time, time);
  CHECK(sketch.memory_bytes() < size_t{64} * (24 + 32 * 16));
  CHECK(near(sketch.estimate().value, 10'000, 4 * 1.04 / 8));
}

TEST_CASE("a sliding sketch takes extreme times, and refuses wrong calls") {
  SlidingHll sketch(INT64_MAX, 4);
  sketch.add("old", INT64_MIN);
  sketch.add("new", INT64_MAX);
  CHECK(std::round(from_bytes(sketch.to_bytes()).estimate().value) == 1);
  CHECK_REFUSED(SlidingHll(10).window(11), UsageError, "horizon");
  CHECK_REFUSED(AnySketch(sketch).add("a"), UsageError, "time");
}

}  // namespace
}  // namespace nuniq::test
