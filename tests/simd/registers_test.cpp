#include "simd/registers.hpp"

#include <algorithm>

#include <nuniq/detail/flat_set.hpp>

#include "simd/lanes.hpp"
#include "simd/ranks.hpp"
#include "tests/support/fixtures.hpp"

namespace nuniq::test {
namespace {

uint32_t rank_of(uint64_t hash, int precision) {
  uint32_t rank = 1;
  for (int bit = 63 - precision; bit >= 0 && (hash >> bit & 1) == 0; --bit) ++rank;
  return rank;
}

/// Hashes with runs of zeros and of ones of every length after the index.
std::vector<uint64_t> hashes_of_all_ranks(int precision) {
  std::vector<uint64_t> hashes = random_words(1203, 3);
  for (size_t i = 0; i < hashes.size(); ++i) {
    const uint64_t rest = (i % 3 == 0 ? UINT64_MAX : hashes[i]) >> precision >> (i % 64);
    hashes[i] = (hashes[i] & ~(UINT64_MAX >> precision)) | rest;
  }
  return hashes;
}

TEST_CASE("the strongest target is the one in use, and the one that an emulator should give",
          "[simd]") {
  CHECK(simd_target() == simd_targets().back());
  if (const char* expected = std::getenv("NUNIQ_EXPECT_TARGET")) CHECK(simd_target() == expected);
}

TEST_CASE("updates have the right index and rank, above any floor", "[simd]") {
  on_every_target([] {
    for (const int precision : {4, 11, 16, 26}) {
      const Guarded<uint64_t> hashes(hashes_of_all_ranks(precision));
      for (const int floor : {0, 1, 7, 64 - precision}) {
        std::vector<uint32_t> wanted;
        for (const uint64_t hash : hashes.span()) {
          const uint32_t rank = rank_of(hash, precision);
          if (rank > static_cast<uint32_t>(floor))
            wanted.push_back(static_cast<uint32_t>(hash >> (64 - precision) << 6) | rank);
        }
        const Guarded<uint32_t> out(std::vector<uint32_t>(hashes.span().size() + simd::kSlack));
        CHECK((out.copy(simd::select_updates(hashes.span(), precision, floor, out.data())) ==
               wanted));
      }
    }
  });
}

TEST_CASE("small hashes are selected", "[simd]") {
  const Guarded<uint64_t> hashes(random_words(1001, 4));
  on_every_target([&] {
    for (const uint64_t limit : {uint64_t{0}, hashes.data()[5], hashes.data()[1000], UINT64_MAX}) {
      std::vector<uint64_t> wanted = hashes.copy();
      std::erase_if(wanted, [&](uint64_t hash) { return hash > limit; });
      const Guarded<uint64_t> out(std::vector<uint64_t>(1001 + simd::kSlack));
      CHECK((out.copy(simd::select_at_most(hashes.span(), limit, out.data())) == wanted));
    }
  });
}

TEST_CASE("registers merge and are counted", "[simd]") {
  on_every_target([] {
    for (const auto& [size, range] :
         {std::pair{1U, 5U}, {16U, 256U}, {63U, 9U}, {4096U, 12U}, {5001U, 256U}, {5001U, 3U}}) {
      std::vector<uint8_t> a;
      std::vector<uint8_t> b;
      std::vector<uint8_t> larger;
      std::array<uint32_t, 256> wanted{};
      for (const uint64_t word : random_words(size, range)) {
        ++wanted.at(a.emplace_back(255 - word % range));
        larger.push_back(std::max(a.back(), b.emplace_back(word >> 56)));
      }
      const Guarded<uint8_t> from(a);
      const Guarded<uint8_t> into(b);
      simd::merge_max(from.span(), into.data());
      CHECK((into.copy() == larger));
      CHECK(simd::smallest_register(from.span()) == *std::min_element(a.begin(), a.end()));
      std::array<uint32_t, 256> counts{1};
      simd::register_histogram(from.span(), counts.data());
      CHECK((counts == wanted));
    }
  });
}

TEST_CASE("every lane gets every hash", "[simd]") {
  on_every_target([] {
    for (const size_t lanes : {1U, 15U, 16U, 100U}) {
      const Guarded<uint64_t> hashes(random_words(300, lanes));
      const Guarded<uint64_t> bitmaps{std::vector<uint64_t>(lanes)};
      simd::update_lanes(hashes.span().first(200), 7, bitmaps.span());
      simd::update_lanes(hashes.span().subspan(200), 7, bitmaps.span());
      std::vector<uint64_t> wanted(lanes);
      for (size_t lane = 0; lane < lanes; ++lane) {
        for (const uint64_t hash : hashes.span())
          wanted[lane] |= uint64_t{1} << (rank_of(hash * simd::lane_multiplier(7 + lane), 0) - 1);
      }
      CHECK((bitmaps.copy() == wanted));
    }
  });
}

TEST_CASE("the flat set holds what a sorted list does, also zero and values that share bits",
          "[simd]") {
  on_every_target([] {
    for (const int shift : {0, 17, 44}) {
      std::vector<uint64_t> values = random_words(60'000, 5);
      for (uint64_t& value : values) value = value % 20'000 << shift;
      detail::FlatSet<uint64_t> set;
      set.insert(values);
      std::sort(values.begin(), values.end());
      values.erase(std::unique(values.begin(), values.end()), values.end());
      CHECK((set.sorted() == values));
    }
  });
}

}  // namespace
}  // namespace nuniq::test
