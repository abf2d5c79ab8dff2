// Small helpers for building messages and comparing names.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include "simd/batch.hpp"

namespace nuniq {

/// Joins text and numbers, whatever the locale.
template <class... Parts>
std::string concat(const Parts&... parts) {
  std::string text;
  const auto append = [&]<class Part>(const Part& part) {
    if constexpr (std::is_arithmetic_v<Part> && !std::is_same_v<Part, char>) {
      std::array<char, 32> digits{};
      text.append(digits.data(),
                  std::to_chars(digits.data(), digits.data() + digits.size(), part).ptr);
    } else {
      text += part;
    }
  };
  (append(parts), ...);
  return text;
}

template <class Integer>
void append_integer(Integer number, std::string& out) {
  std::array<char, 20> digits;
  const char* end = std::to_chars(digits.data(), digits.data() + digits.size(), number).ptr;
  out.append(digits.data(), static_cast<size_t>(end - digits.data()));
}

/// With zeros in front, up to so many digits.
inline std::string padded(uint64_t number, size_t digits) {
  std::string text = std::to_string(number);
  return text.insert(0, digits - std::min(digits, text.size()), '0');
}

template <class Names>
std::string join(const Names& names, std::string_view between = ", ") {
  std::string text;
  bool first = true;
  for (const auto& name : names) {
    text += concat(first ? "" : between, name);
    first = false;
  }
  return text;
}

constexpr char ascii_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c; }

/// For each number up to 8, a word with so many low bytes set.
inline constexpr std::array<uint64_t, 9> kLowBytes{
    0,         0xff, 0xffff, 0xffffff, 0xffffffff, 0xffffffffff, 0xffffffffffff, 0xffffffffffffff,
    UINT64_MAX};

/// In blocks whose counts fit a byte, which compilers vectorise well.
inline size_t count_of(std::span<const char> text, char wanted) {
  size_t count = 0;
  for (size_t at = 0; at < text.size(); at += 240) {
    uint8_t some = 0;
    for (const char c : text.subspan(at, std::min<size_t>(240, text.size() - at)))
      some += c == wanted ? 1 : 0;
    count += some;
  }
  return count;
}

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline bool equal_ignoring_ascii_case(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(),
                    [](char x, char y) { return ascii_lower(x) == ascii_lower(y); });
}

/// For example "64 MiB".
inline std::string size_text(size_t bytes) {
  constexpr std::array<std::string_view, 4> kUnits{" bytes", " KiB", " MiB", " GiB"};
  size_t unit = 0;
  for (; unit + 1 < kUnits.size() && bytes >= 1024 && (bytes % 1024 == 0 || bytes >= 10240); ++unit)
    bytes = (bytes + 512) / 1024;
  return concat(bytes, kUnits.at(unit));
}

/// How many of eight bytes are digits, before the first that is not.
inline size_t leading_digits(const char* text) {
  const uint64_t digits = simd::load<uint64_t>(text) ^ 0x3030303030303030;
  const uint64_t others =
      (digits | ((digits & 0x0f0f0f0f0f0f0f0f) + 0x0606060606060606)) & 0xf0f0f0f0f0f0f0f0;
  return static_cast<size_t>(std::countr_zero(others)) / 8;
}

}  // namespace nuniq
