// Inputs for the benchmarks, made in memory.
#pragma once

#include <cstdint>
#include <random>
#include <string>
#include <vector>

#include <nuniq/key_batch.hpp>

namespace nuniq::bench {

inline constexpr int64_t kFewDistinct = 5000;
inline constexpr int64_t kManyDistinct = int64_t{1} << 40;

inline std::vector<uint64_t> random_words(size_t count, int64_t distinct = kManyDistinct) {
  std::mt19937_64 random(1);
  std::vector<uint64_t> words(count);
  for (uint64_t& word : words)
    word = (random() % static_cast<uint64_t>(distinct)) * 0x9e3779b97f4a7c15ULL;
  return words;
}

/// Lines whose lengths are uniform in a range.
struct Lines {
  Lines(size_t count, int64_t shortest, int64_t longest, int64_t distinct = kManyDistinct) {
    for (uint64_t word : random_words(count, distinct)) {
      starts.push_back(static_cast<uint32_t>(text.size()));
      lengths.push_back(static_cast<uint32_t>(shortest + static_cast<int64_t>(word >> 33) %
                                                             (longest - shortest + 1)));
      for (uint32_t i = 0; i < lengths.back(); ++i) {
        word = word * 6364136223846793005ULL + 1;
        text += static_cast<char>('0' + (word >> 58));
      }
      text += '\n';
    }
  }

  KeyBatch keys() const { return {text.data(), starts.data(), lengths}; }

  std::string text;
  std::vector<uint32_t> starts;
  std::vector<uint32_t> lengths;
};

}  // namespace nuniq::bench
