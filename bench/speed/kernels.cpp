// Each kernel alone, on input that is in cache.
#include <benchmark/benchmark.h>
#include <snappy-c.h>

#include <array>

#include "bench/speed/streams.hpp"
#include "simd/csv.hpp"
#include "simd/hash.hpp"
#include "simd/lanes.hpp"
#include "simd/lines.hpp"
#include "simd/numbers.hpp"
#include "simd/probe.hpp"
#include "simd/ranks.hpp"
#include "simd/registers.hpp"
#include "simd/snappy.hpp"

namespace nuniq::bench {
namespace {

// Enough keys that a branch predictor cannot learn them.
constexpr size_t kKeys = 16384;
constexpr size_t kBlock = 512;

template <class Kernel>
void measure_kernel(benchmark::State& state, size_t items, const Kernel& kernel) {
  for ([[maybe_unused]] auto _ : state) {
    kernel();
    benchmark::ClobberMemory();
  }
  state.SetItemsProcessed(state.iterations() * static_cast<int64_t>(items));
}

template <class Kernel>
void measure_blocks(benchmark::State& state, const Kernel& kernel) {
  measure_kernel(state, kKeys, [&] {
    for (size_t first = 0; first < kKeys; first += kBlock) kernel(first);
  });
}

void hash_words(benchmark::State& state) {
  const auto words = random_words(kKeys);
  std::array<uint64_t, kBlock> out{};
  measure_blocks(state, [&](size_t first) {
    simd::hash_words({&words[first], kBlock}, 0, out.data());
  });
}
BENCHMARK(hash_words);

void hash_slices(benchmark::State& state) {
  const Lines lines(kKeys, state.range(0), state.range(1));
  std::array<uint64_t, kBlock> out{};
  measure_blocks(state,
                 [&](size_t first) { lines.keys().part(first, kBlock).hash(0, out.data()); });
}
BENCHMARK(hash_slices)
    ->Args({1, 3})
    ->Args({4, 8})
    ->Args({9, 16})
    ->Args({7, 22})
    ->Args({36, 36})
    ->Args({30, 100})
    ->Args({241, 400});

void select_updates(benchmark::State& state) {
  const auto hashes = random_words(kKeys);
  std::array<uint32_t, kBlock + simd::kSlack> out{};
  measure_blocks(state, [&](size_t first) {
    simd::select_updates({&hashes[first], kBlock}, 16, static_cast<int>(state.range(0)),
                         out.data());
  });
}
BENCHMARK(select_updates)->ArgName("floor")->Arg(0)->Arg(5);

void raise_registers(benchmark::State& state) {
  std::vector<uint32_t> updates(kKeys + simd::kSlack);
  simd::select_updates(random_words(kKeys), 16, 0, updates.data());
  std::vector<uint8_t> registers(65536);
  measure_kernel(state, kKeys, [&] {
    simd::raise_registers({updates.data(), kKeys}, registers.data());
  });
}
BENCHMARK(raise_registers);

void merge_max(benchmark::State& state) {
  const std::vector<uint8_t> from(65536, 3);
  std::vector<uint8_t> into(from.size());
  measure_kernel(state, from.size(), [&] { simd::merge_max(from, into.data()); });
}
BENCHMARK(merge_max);

void register_histogram(benchmark::State& state) {
  std::vector<uint8_t> registers;
  for (const uint64_t word : random_words(65536))
    registers.push_back(static_cast<uint8_t>(std::countl_zero(word)));
  std::array<uint32_t, 256> counts{};
  measure_kernel(state, registers.size(),
                 [&] { simd::register_histogram(registers, counts.data()); });
}
BENCHMARK(register_histogram);

void select_absent(benchmark::State& state) {
  constexpr int kBits = 11;
  const auto values = random_words(kKeys, kFewDistinct);
  std::vector<uint64_t> slots(simd::kBucketSlots << kBits);
  for (const uint64_t value : values) {
    size_t slot = simd::kBucketSlots * simd::home_bucket(value, 1, kBits);
    while (slots[slot] != 0 && slots[slot] != value) slot = (slot + 1) % slots.size();
    slots[slot] = value;
  }
  std::array<uint64_t, kBlock + simd::kSlack> out{};
  measure_blocks(state, [&](size_t first) {
    simd::select_absent64({&values[first], kBlock}, slots.data(), 1, kBits, out.data());
  });
}
BENCHMARK(select_absent);

void find_line_feeds(benchmark::State& state) {
  const Lines lines(kKeys, 7, 22);
  std::vector<uint32_t> ends(kKeys + simd::kSlack);
  measure_kernel(state, lines.text.size(), [&] {
    simd::find_line_feeds(lines.text.data(), 0, static_cast<uint32_t>(lines.text.size()),
                          ends.data());
  });
}
BENCHMARK(find_line_feeds);

void find_rows(benchmark::State& state) {
  std::string text;
  for (const uint64_t word : random_words(2048))
    text += std::to_string(word) + (word % 5 == 0 ? ",\"ok, cached\"," : ",ok,") +
            std::string(word % 70, 'x') + "\n";
  std::vector<uint64_t> separators(text.size());
  std::vector<uint32_t> ends(text.size());
  std::vector<uint32_t> counts(text.size());
  measure_kernel(state, text.size(), [&] {
    simd::CsvState start;
    simd::find_rows(text.data(), 0, static_cast<uint32_t>(text.size()), {}, start,
                    {separators.data(), ends.data(), counts.data()});
  });
}
BENCHMARK(find_rows);

void key_words_of_decimals(benchmark::State& state) {
  std::vector<int64_t> cents;
  for (const uint64_t word : random_words(kKeys))
    cents.push_back(static_cast<int64_t>(word % 10'000'000));
  std::array<uint64_t, kBlock> out{};
  measure_blocks(state, [&](size_t first) {
    simd::key_words_of_decimals({&cents[first], kBlock}, 100, out.data());
  });
}
BENCHMARK(key_words_of_decimals);

/// A page of 8-byte integers that have the given number of random bits.
void decode_snappy(benchmark::State& state) {
  std::vector<uint64_t> words = random_words(8 * kKeys);
  for (uint64_t& word : words) word >>= 64 - state.range(0);
  const std::span text(reinterpret_cast<char*>(words.data()), sizeof(uint64_t) * words.size());
  size_t size = snappy_max_compressed_length(text.size());
  std::string packed(size, 0);
  snappy_compress(text.data(), text.size(), packed.data(), &size);
  packed.resize(size);
  size = text.size();
  measure_kernel(state, text.size(), [&] {
    if (state.range(1) == 0) {
      simd::decode_snappy(packed, text);
    } else {
      snappy_uncompress(packed.data(), packed.size(), text.data(), &size);
    }
  });
}
BENCHMARK(decode_snappy)->ArgNames({"bits", "libsnappy"})->ArgsProduct({{8, 24, 64}, {0, 1}});

void update_lanes(benchmark::State& state) {
  const auto hashes = random_words(kBlock);
  std::vector<uint64_t> bitmaps(512);
  measure_kernel(state, kBlock, [&] { simd::update_lanes(hashes, 0, bitmaps); });
}
BENCHMARK(update_lanes);

}  // namespace
}  // namespace nuniq::bench
