// A state's label as bytes: each value of its group as a varint (0 if missing, or else its length
// plus one) and its text; then, if there are periods, the number of its period.
#pragma once

#include <algorithm>
#include <bit>
#include <cstring>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/for_each.hpp"
#include "core/base/varint.hpp"
#include "core/column/text_buffer.hpp"

namespace nuniq::label {

using Member = std::optional<std::string_view>;

inline Member member_of(const Slices& column, size_t i) {
  return column.is_missing(i) ? Member() : column[i];
}

/// `Text` is a `std::string`, or has its `push_back` and `append`.
template <class Text>
inline void append(Member member, Text& label) {
  append_varint(member ? member->size() + 1 : 0, label);
  if (member) label.append(member->data(), member->size());
}

template <class Text>
void append_period(int64_t period, Text& label) {
  label.append(reinterpret_cast<const char*>(&period), sizeof period);
}

/// Takes the first value off a label.
inline Member take(std::string_view& label) {
  const size_t code = take_varint(label);
  if (code == 0) return std::nullopt;
  const std::string_view text = label.substr(0, code - 1);
  label.remove_prefix(text.size());
  return text;
}

inline int64_t period_of(std::string_view label) {
  return simd::load<int64_t>(label.data() + label.size() - sizeof(int64_t));
}

inline std::string_view without_period(std::string_view label) {
  return label.substr(0, label.size() - sizeof(int64_t));
}

/// By each of `members` values in turn, the missing first, and then by period.
inline bool before(std::string_view a, std::string_view b, size_t members) {
  for (; members > 0; --members) {
    const auto order = take(a) <=> take(b);
    if (std::is_neq(order)) return std::is_lt(order);
  }
  return !a.empty() && period_of(a) < period_of(b);
}

/// Sorts things that have a `label`, and a `sort_key` for this to use. The first 8 bytes in which
/// their first values can differ settle most comparisons, with no look at the labels, which lie all
/// over memory.
template <class Labelled>
void sort(std::vector<Labelled>& all, size_t members, const ForEach& for_each = one_by_one) {
  const auto first_value = [members](std::string_view label) {
    return members > 0 ? take(label) : Member();
  };
  const auto narrow = [](Member& shared, Member value) {
    if (!shared) shared = value;
    if (value && !value->starts_with(*shared))
      shared = std::string_view(shared->begin(), std::ranges::mismatch(*shared, *value).in1);
  };
  const auto is_before = [members](const Labelled& a, const Labelled& b) {
    return a.sort_key != b.sort_key ? a.sort_key < b.sort_key : before(a.label, b.label, members);
  };
  const size_t parts = std::bit_floor(std::clamp<size_t>(all.size() / 2048, 1, 64));
  const auto start = [&](size_t part) { return all.data() + all.size() * part / parts; };
  std::vector<Member> shared_in(parts);
  for_each(parts, [&](size_t part) {
    Member shared;
    for (const Labelled& each : std::span(start(part), start(part + 1)))
      narrow(shared, first_value(each.label));
    shared_in[part] = shared;
  });
  Member shared;
  for (const Member each : shared_in) narrow(shared, each);
  for_each(parts, [&](size_t part) {
    for (Labelled& each : std::span(start(part), start(part + 1))) {
      const Member value = first_value(each.label);
      uint64_t key = 0;
      if (value) value->copy(reinterpret_cast<char*>(&key), sizeof key, shared->size());
      each.sort_key = __builtin_bswap64(key);
    }
    std::sort(start(part), start(part + 1), is_before);
  });
  for (size_t half = 1; half < parts; half *= 2) {
    for_each(parts / (2 * half), [&](size_t pair) {
      const size_t first = 2 * half * pair;
      std::inplace_merge(start(first), start(first + half), start(first + 2 * half), is_before);
    });
  }
}

}  // namespace nuniq::label
