// Random inputs for the model test. Each size is drawn from around one at which some set, table,
// page, buffer or chunk changes its representation, so that a run crosses several of them at once.
#pragma once

#include <cstdint>
#include <random>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace nuniq::test {

class Dice {
 public:
  explicit Dice(uint64_t seed) : random_(seed) {}

  size_t below(size_t end) { return random_() % end; }
  bool one_in(size_t chances) { return below(chances) == 0; }
  size_t one_of(std::span<const size_t> sizes) { return sizes[below(sizes.size())]; }
  size_t one_of(std::initializer_list<size_t> sizes) { return one_of(std::span(sizes)); }
  /// Within two of one of the thresholds, or else anywhere up to twice it.
  size_t around(std::span<const size_t> thresholds);

 private:
  std::mt19937_64 random_;
};

struct Scenario {
  struct Row {
    uint32_t key;  ///< An index of `keys`, or `kMissingKey`.
    uint32_t group;
  };
  static constexpr uint32_t kMissingKey = UINT32_MAX;

  explicit Scenario(Dice& dice);

  std::string description() const;

  /// Never empty, and of letters and digits. Short ones may be equal.
  std::vector<std::string> keys;
  /// All different. There are none if the rows have no groups.
  std::vector<std::string> labels;
  std::vector<Row> rows;

  size_t threads = 1;
  size_t chunk_bytes = 0;
  size_t max_memory = 0;
};

/// The plain answer for some rows.
struct Model {
  struct Group {
    std::set<std::string_view> keys;
    uint64_t records = 0;
    uint64_t missing = 0;
  };

  void add(const Scenario& scenario, std::span<const Scenario::Row> rows);

  std::vector<Group> groups;
  std::set<std::string_view> keys;
};

}  // namespace nuniq::test
