// Whole sketches on streams that are larger than the caches, beside a plain loop and a bare read.
#include <benchmark/benchmark.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <bit>
#include <map>
#include <numeric>

#include <nuniq/nuniq.hpp>

#include "bench/speed/streams.hpp"
#include "simd/lanes.hpp"

namespace nuniq::bench {
namespace {

constexpr size_t kWords = size_t{1} << 25;
constexpr size_t kLines = size_t{1} << 23;
constexpr size_t kLaneKeys = size_t{1} << 19;

const std::vector<uint64_t>& words_of(const benchmark::State& state) {
  static std::map<int64_t, std::vector<uint64_t>> made;
  auto& words = made[state.range(0)];
  if (words.empty()) words = random_words(kWords, state.range(0));
  return words;
}

const Lines& lines_of(const benchmark::State& state) {
  static std::map<int64_t, Lines> made;
  return made.try_emplace(state.range(0), kLines, 7, 22, state.range(0)).first->second;
}

template <class Pass>
void measure(benchmark::State& state, size_t keys, const Pass& pass) {
  for ([[maybe_unused]] auto _ : state) benchmark::DoNotOptimize(pass());
  state.counters["per_key"] = {
      static_cast<double>(keys),
      benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

void streams(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgName("distinct")
      ->Arg(kManyDistinct)
      ->Arg(int64_t{10} * kFewDistinct)
      ->Arg(kFewDistinct)
      ->Unit(benchmark::kMillisecond)
      ->UseRealTime();
}

void streams_and_threads(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgNames({"distinct", "threads"})->Unit(benchmark::kMillisecond)->UseRealTime();
  for (int64_t threads = 1; threads <= static_cast<int64_t>(default_threads()); threads *= 2)
    benchmark->Args({kManyDistinct, threads})->Args({kFewDistinct, threads});
}

/// HyperLogLog as anyone would write it.
template <class HashOf>
uint8_t plain_loop(size_t keys, const HashOf& hash_of) {
  std::vector<uint8_t> registers(65536);
  for (size_t i = 0; i < keys; ++i) {
    const uint64_t hash = hash_of(i);
    const auto rank = static_cast<uint8_t>(std::countl_zero(hash << 16 | 0x8000) + 1);
    if (rank > registers[hash >> 48]) registers[hash >> 48] = rank;
  }
  benchmark::DoNotOptimize(registers.data());
  return registers[0];
}

void words_bare_read(benchmark::State& state) {
  const auto& words = words_of(state);
  measure(state, kWords, [&] { return std::accumulate(words.begin(), words.end(), uint64_t{0}); });
}
BENCHMARK(words_bare_read)->Apply(streams);

/// The limit for tables that outgrow the caches: a read of each key's own place in the array.
void words_random_read(benchmark::State& state) {
  const auto& words = words_of(state);
  measure(state, kWords / 8, [&] {
    uint64_t sum = 0;
    for (size_t i = 0; i < kWords / 8; ++i) sum += words[words[i] % kWords];
    return sum;
  });
}
BENCHMARK(words_random_read)->ArgName("distinct")->Arg(kManyDistinct)->UseRealTime();

/// The limit for any sketch: the hashes, of keys that are in the cache.
void words_hash_alone(benchmark::State& state) {
  const KeyBatch keys = KeyBatch(words_of(state)).part(0, 512);
  std::vector<uint64_t> hashes(keys.size());
  measure(state, keys.size(), [&] { return keys.hash(0, hashes.data()); });
}
BENCHMARK(words_hash_alone)->ArgName("distinct")->Arg(kManyDistinct)->UseRealTime();

[[gnu::flatten]] void words_scalar_loop(benchmark::State& state) {
  const uint64_t* words = words_of(state).data();
  measure(state, kWords, [&] {
    return plain_loop(kWords, [words](size_t i) { return XXH3_64bits(&words[i], 8); });
  });
}
BENCHMARK(words_scalar_loop)->Apply(streams);

template <class S>
void words(benchmark::State& state) {
  const auto& keys = words_of(state);
  measure(state, kWords, [&] {
    S sketch;
    sketch.add(keys);
    return sketch.key_traits();
  });
}
BENCHMARK(words<Hll>)->Apply(streams);
BENCHMARK(words<Ull>)->Apply(streams);
BENCHMARK(words<Pcsa>)->Apply(streams);
BENCHMARK(words<Kmv>)->Apply(streams);
BENCHMARK(words<Linear>)->Apply(streams);
BENCHMARK(words<Counter>)->Apply(streams);
BENCHMARK(words<F2>)->Apply(streams);
BENCHMARK(words<FkSampler>)->Apply(streams);

void words_parallel(benchmark::State& state) {
  const auto& keys = words_of(state);
  measure(state, kWords, [&] {
    Hll sketch;
    parallel_add(sketch, keys, static_cast<size_t>(state.range(1)));
    return sketch.is_sparse();
  });
}
BENCHMARK(words_parallel)->Apply(streams_and_threads);

void strings_scalar_loop(benchmark::State& state) {
  const Lines& lines = lines_of(state);
  measure(state, kLines, [&] {
    return plain_loop(kLines, [&](size_t i) {
      return XXH3_64bits(&lines.text[lines.starts[i]], lines.lengths[i]);
    });
  });
}
BENCHMARK(strings_scalar_loop)->Apply(streams);

void strings_parallel(benchmark::State& state) {
  const KeyBatch keys = lines_of(state).keys();
  measure(state, kLines, [&] {
    Hll sketch;
    parallel_add(
        sketch, kLines,
        [&](size_t first, size_t count, KeyConsumer& into) { into.add(keys.part(first, count)); },
        static_cast<size_t>(state.range(1)));
    return sketch.is_sparse();
  });
}
BENCHMARK(strings_parallel)->Apply(streams_and_threads);

void lanes_scalar_loop(benchmark::State& state) {
  const auto keys = random_words(kLaneKeys);
  std::vector<uint64_t> multipliers(Fm().lanes());
  for (size_t lane = 0; lane < multipliers.size(); ++lane)
    multipliers[lane] = simd::lane_multiplier(lane);
  measure(state, kLaneKeys, [&] {
    std::vector<uint64_t> bitmaps(multipliers.size());
    for (const uint64_t key : keys) {
      const uint64_t hash = XXH3_64bits(&key, 8);
      for (size_t lane = 0; lane < bitmaps.size(); ++lane)
        bitmaps[lane] |= simd::lane_bit(hash, multipliers[lane]);
    }
    return std::accumulate(bitmaps.begin(), bitmaps.end(), uint64_t{0});
  });
}
BENCHMARK(lanes_scalar_loop)->Unit(benchmark::kMillisecond)->UseRealTime();

void lanes(benchmark::State& state) {
  const auto keys = random_words(kLaneKeys, state.range(0));
  measure(state, kLaneKeys, [&] {
    Fm sketch;
    parallel_add(sketch, keys, static_cast<size_t>(state.range(1)));
    return sketch.bitmaps()[0];
  });
}
BENCHMARK(lanes)->Apply(streams_and_threads);

}  // namespace
}  // namespace nuniq::bench

int main(int count, char** words) {
  nuniq::select_simd_target_from_environment();
  benchmark::Initialize(&count, words);
  benchmark::AddCustomContext("simd", std::string(nuniq::simd_target()));
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
