#include "simd/hash.hpp"

#include <xxhash.h>

#include <algorithm>

#include "tests/support/fixtures.hpp"

namespace nuniq::test {
namespace {

constexpr std::array<uint64_t, 5> kSeeds{0, 1, 0xffffffff, 0x9e3779b97f4a7c15, UINT64_MAX};

void check_slices(const std::string& text, const std::vector<uint32_t>& starts,
                  const std::vector<uint32_t>& lengths, uint64_t seed, bool at_end) {
  const Guarded<char> guarded(text, at_end);
  const Guarded<uint32_t> guarded_starts(starts);
  const Guarded<uint32_t> guarded_lengths(lengths);
  std::vector<uint64_t> in_place(lengths.size());
  std::vector<uint64_t> present;
  std::vector<std::string_view> views;
  for (size_t i = 0; i < lengths.size(); ++i) {
    if (lengths[i] == simd::kMissing) continue;
    views.emplace_back(guarded.data() + starts[i], lengths[i]);
    present.push_back(in_place[i] =
                          XXH3_64bits_withSeed(text.data() + starts[i], lengths[i], seed));
  }

  const Guarded<uint64_t> out(std::vector<uint64_t>(lengths.size()));
  CHECK(simd::hash_slices(guarded.data(), guarded_starts.data(), guarded_lengths.span(), seed,
                          simd::Order::input, out.data()) == present.size());
  CHECK((out.copy() == in_place));
  simd::hash_views(views, seed, simd::Order::input, out.data());
  CHECK((out.copy(views.size()) == present));

  auto any =
      out.copy(simd::hash_slices(guarded.data(), guarded_starts.data(), guarded_lengths.span(),
                                 seed, simd::Order::any, out.data()));
  std::sort(any.begin(), any.end());
  std::sort(present.begin(), present.end());
  CHECK((any == present));
}

TEST_CASE("words hash as libxxhash has them", "[simd]") {
  on_every_target([] {
    for (const uint64_t seed : kSeeds) {
      for (const size_t count : {0U, 1U, 7U, 8U, 9U, 1001U}) {
        const Guarded<uint64_t> words(random_words(count, count));
        const Guarded<uint64_t> out(words.copy());
        simd::hash_words(words.span(), seed, out.data());
        std::vector<uint64_t> wanted;
        for (const uint64_t word : words.span())
          wanted.push_back(XXH3_64bits_withSeed(&word, 8, seed));
        CHECK((out.copy() == wanted));
        constexpr uint64_t kBits = uint64_t{3} << 40;
        std::erase_if(wanted, [](uint64_t hash) { return (hash & kBits) != 0; });
        CHECK(
            (out.copy(simd::hash_words_without(words.span(), seed, kBits, out.data())) == wanted));
      }
    }
  });
}

TEST_CASE("strings of every length hash as libxxhash has them, at both edges of a buffer",
          "[simd]") {
  std::mt19937_64 random(1);
  const std::string text = random_text(2200, "", random);
  std::vector<uint32_t> starts;
  std::vector<uint32_t> lengths;
  for (uint32_t length = 0; length <= text.size(); ++length) {
    const auto last = static_cast<uint32_t>(text.size() - length);
    for (const uint32_t start :
         {0U, last, std::min(last, 5U), static_cast<uint32_t>(random() % (last + 1))}) {
      starts.push_back(start);
      lengths.push_back(length);
    }
  }
  on_every_target([&] {
    for (const uint64_t seed : kSeeds) {
      for (const bool at_end : {false, true}) check_slices(text, starts, lengths, seed, at_end);
    }
  });
}

TEST_CASE("slices that lie far apart hash rightly", "[simd]") {
  std::mt19937_64 random(3);
  std::string text = random_text(1009, "", random);
  while (text.size() < 20'000'000) text += text;
  std::vector<uint32_t> starts(1500);
  std::vector<uint32_t> lengths;
  for (uint32_t& start : starts)
    start = random() % (text.size() - lengths.emplace_back(random() % 130));
  on_every_target([&] { check_slices(text, starts, lengths, 1, true); });

  // Offsets count from 8 MiB before the first key, and these lie across that point.
  starts = {10'000'000};
  lengths = {20};
  for (uint32_t before = 0; before < 130; ++before) {
    starts.insert(starts.end(), 3, starts[0] - (1U << 23) - before);
    lengths.insert(lengths.end(), {30, 70, 128});
  }
  on_every_target([&] { check_slices(text, starts, lengths, 1, true); });
}

TEST_CASE("batches of mixed lengths with missing keys hash rightly", "[simd]") {
  on_every_target([] {
    std::mt19937_64 random(2);
    for (size_t trial = 0; trial < 200; ++trial) {
      const size_t longest = 1 + random() % 150;
      const std::string text = random_text(longest + random() % 40, "", random);
      std::vector<uint32_t> starts(trial < 40 ? trial : random() % 1500);
      std::vector<uint32_t> lengths;
      for (uint32_t& start : starts) {
        const auto length = static_cast<uint32_t>(random() % (longest + 1));
        start = static_cast<uint32_t>(random() % (text.size() - length + 1));
        lengths.push_back(random() % 10 == 0 ? simd::kMissing : length);
      }
      check_slices(text, starts, lengths, random(), trial % 2 == 0);
    }
  });
}

}  // namespace
}  // namespace nuniq::test
