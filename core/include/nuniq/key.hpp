// The key rules: which bytes stand for a value. See docs/library.md.
#pragma once

#include <bit>
#include <chrono>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <utility>

namespace nuniq {

/// What kinds of values a sketch has seen, and how they were normalised. A set of bits.
enum class KeyTraits : uint8_t {
  none = 0,
  text = 1,
  number = 2,
  time = 4,
  tuple = 8,
  trimmed = 16,
  case_folded = 32,
};

constexpr KeyTraits operator|(KeyTraits a, KeyTraits b) {
  return static_cast<KeyTraits>(static_cast<uint8_t>(a) | static_cast<uint8_t>(b));
}

constexpr bool has(KeyTraits set, KeyTraits trait) {
  return (static_cast<uint8_t>(set) & static_cast<uint8_t>(trait)) != 0;
}

/// For example "text, trimmed".
std::string describe(KeyTraits traits);

/// Says why sketches of these two sorts of keys may count one value twice, or is empty if they
/// cannot.
std::string mixed_keys_warning(KeyTraits a, KeyTraits b);

/// A point in time: seconds since 1970-01-01T00:00:00Z, and nanoseconds below 10^9.
struct Instant {
  int64_t seconds = 0;
  uint32_t nanoseconds = 0;

  friend auto operator<=>(const Instant&, const Instant&) = default;
};

namespace detail {

/// The 64 bits that stand for a number that is not NaN: a whole one is that integer.
inline uint64_t word_of(double value) {
  if (value >= -0x1p63 && value < 0x1p63) {
    const auto whole = static_cast<int64_t>(value);
    if (static_cast<double>(whole) == value) return static_cast<uint64_t>(whole);
  } else if (value >= 0x1p63 && value < 0x1p64) {
    return static_cast<uint64_t>(value);
  }
  return std::bit_cast<uint64_t>(value);
}

template <class T>
concept Text = std::convertible_to<const T&, std::string_view>;

// A `char` is left out, since it could mean a number or a letter.
template <class T>
concept Integer = std::integral<T> && !std::same_as<T, char> && sizeof(T) <= 8;

void append_word(uint64_t word, std::string& bytes);

/// Appends one member of a tuple: its length as a varint, then its bytes.
void append_member(std::string_view member, std::string& bytes);

// Each `append_key` appends a value's bytes and returns its traits, or `none` if it is missing.

template <Text T>
KeyTraits append_key(const T& value, std::string& bytes) {
  bytes += std::string_view(value);
  return KeyTraits::text;
}

template <Integer T>
KeyTraits append_key(T value, std::string& bytes) {
  append_word(static_cast<uint64_t>(value), bytes);
  return KeyTraits::number;
}

template <std::floating_point T>
KeyTraits append_key(T value, std::string& bytes) {
  if (std::isnan(value)) return KeyTraits::none;
  append_word(word_of(static_cast<double>(value)), bytes);
  return KeyTraits::number;
}

KeyTraits append_key(Instant value, std::string& bytes);

template <class Duration>
KeyTraits append_key(std::chrono::sys_time<Duration> value, std::string& bytes) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(value);
  const auto rest = std::chrono::duration_cast<std::chrono::nanoseconds>(value - seconds);
  return append_key(
      Instant{seconds.time_since_epoch().count(), static_cast<uint32_t>(rest.count())}, bytes);
}

template <class T>
concept Scalar = requires(const T& value, std::string& bytes) {
  detail::append_key(value, bytes);
};

template <Scalar T>
KeyTraits append_key(const std::optional<T>& value, std::string& bytes) {
  return value ? append_key(*value, bytes) : KeyTraits::none;
}

template <class T>
concept Member = requires(const T& value, std::string& bytes) {
  detail::append_key(value, bytes);
};

template <Member... T>
KeyTraits append_key(const std::tuple<T...>& value, std::string& bytes) {
  KeyTraits traits = KeyTraits::tuple;
  const auto append = [&](const auto& part) {
    std::string member;
    const KeyTraits found = append_key(part, member);
    append_member(member, bytes);
    traits = traits | found;
    return found != KeyTraits::none;
  };
  const bool whole =
      std::apply([&](const auto&... parts) { return (append(parts) && ...); }, value);
  return whole ? traits : KeyTraits::none;
}

template <Member A, Member B>
KeyTraits append_key(const std::pair<A, B>& value, std::string& bytes) {
  return append_key(std::tuple<A, B>(value), bytes);
}

}  // namespace detail

/// Text, an integer, a float, a bool, an `Instant`, a `sys_time`, an optional of one of these
/// (empty is missing), or a tuple or pair of such.
template <class T>
concept Key = requires(const T& value, std::string& bytes) {
  detail::append_key(value, bytes);
};

}  // namespace nuniq
