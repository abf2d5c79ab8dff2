#include "parallel/shard/workers.hpp"

#include <thread>

#include "tests/support/fixtures.hpp"

namespace nuniq::test {
namespace {

/// A new thread is in no task arena, so the library uses its own threads there.
void outside_any_arena(const std::function<void()>& step) { std::thread(step).join(); }

TEST_CASE("nested loops make each call once, on no more threads than were asked for", "[threads]") {
  constexpr size_t kOuter = 5;
  constexpr size_t kInner = 40;
  constexpr int kRounds = 50;
  for (const size_t threads : {9U, 2U, 3U}) {
    std::vector<int> calls(kOuter * kInner);
    std::atomic<size_t> running = 0;
    std::atomic<bool> too_many = false;
    outside_any_arena([&] {
      Workers workers(threads);
      for (int round = 0; round < kRounds; ++round) {
        workers.for_each(kOuter, [&](size_t outer) {
          workers.for_each(kInner, [&](size_t inner) {
            if (++running > threads) too_many = true;
            ++calls[outer * kInner + inner];
            if (inner == 0) std::this_thread::yield();
            --running;
          });
        });
      }
    });
    CHECK(calls == std::vector<int>(calls.size(), kRounds));
    CHECK_FALSE(too_many);
  }
}

TEST_CASE("another thread takes part in a loop, and its error reaches the caller", "[threads]") {
  std::string message;
  outside_any_arena([&] {
    const std::thread::id caller = std::this_thread::get_id();
    const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(60);
    std::atomic<bool> has_helper = false;
    message = message_of<DataError>([&] {
      Workers(2).for_each(2, [&](size_t /*call*/) {
        if (std::this_thread::get_id() != caller) {
          has_helper = true;
          throw DataError("from the helper");
        }
        while (!has_helper && std::chrono::steady_clock::now() < end) std::this_thread::yield();
      });
    });
  });
  CHECK(message == "from the helper");
}

}  // namespace
}  // namespace nuniq::test
