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

}  // namespace nuniq::label
