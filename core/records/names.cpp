#include "core/records/names.hpp"

#include <algorithm>
#include <charconv>
#include <numeric>

#include <nuniq/error.hpp>
#include <nuniq/input.hpp>

#include "core/records/unicode.hpp"
#include "core/text.hpp"

namespace nuniq::records {
namespace {

std::string loose(std::string_view name) {
  std::string folded;
  append_folded(trimmed(as_utf8(name)), folded);
  return folded;
}

size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> costs(b.size() + 1);
  std::iota(costs.begin(), costs.end(), 0);
  for (const char letter : a) {
    size_t diagonal = costs[0]++;
    for (size_t i = 0; i < b.size(); ++i) {
      const size_t replaced = diagonal + (letter == b[i] ? 0 : 1);
      diagonal = costs[i + 1];
      costs[i + 1] = std::min({replaced, costs[i] + 1, diagonal + 1});
    }
  }
  return costs.back();
}

}  // namespace

std::vector<size_t> matches(std::string_view wanted, std::span<const std::string> names) {
  std::vector<size_t> found;
  for (size_t i = 0; i < names.size(); ++i) {
    if (names[i] == wanted) found.push_back(i);
  }
  if (!found.empty()) return found;
  const std::string target = loose(wanted);
  for (size_t i = 0; i < names.size(); ++i) {
    if (loose(names[i]) == target) found.push_back(i);
  }
  return found;
}

std::string no_such_column(std::string_view wanted, std::span<const std::string> names) {
  constexpr size_t kListed = 8;
  constexpr size_t kCompared = 64;
  const std::string target = loose(wanted).substr(0, kCompared);
  std::vector<std::pair<size_t, size_t>> ranked;
  for (size_t i = 0; i < names.size(); ++i) {
    const std::string name = loose(names[i]).substr(0, kCompared);
    ranked.emplace_back(name.find(target) != std::string::npos ? 1 : edit_distance(target, name),
                        i);
  }
  std::sort(ranked.begin(), ranked.end());
  ranked.resize(std::min(ranked.size(), kListed));
  std::vector<std::string> nearest;
  nearest.reserve(ranked.size());
  for (const auto& [distance, i] : ranked) nearest.push_back(quote(names[i]));
  return concat("there is no column ", quote(wanted),
                nearest.empty() ? "" : "; the nearest names are ", join(nearest));
}

size_t numbered_position(std::string_view name, std::string_view why) {
  size_t number = 0;
  const char* end = name.data() + name.size();
  if (std::from_chars(name.data(), end, number).ptr != end || number < 1 ||
      number > InputOptions::kMaxColumns) {
    throw UsageError(
        concat(why, " a number from 1 to ", InputOptions::kMaxColumns, ", not ", quote(name)));
  }
  return number - 1;
}

}  // namespace nuniq::records
