#include "core/base/unicode.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include "core/base/text.hpp"
#include "simd/batch.hpp"

namespace nuniq {
namespace {

struct FoldRun {
  char32_t first;
  char32_t last;
  char32_t step;
  int32_t shift;
};

constexpr auto kFoldRuns = std::to_array<FoldRun>({
#include "core/base/case_folding.inc"
});

/// Bytes 0x80 to 0x9F. All others are their own code points.
constexpr std::array<char32_t, 32> kWindows1252{
    0x20AC, 0x81,   0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
    0x2039, 0x0152, 0x8D,   0x017D, 0x8F,   0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
    0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, 0x9D,   0x017E, 0x0178};

char32_t folded(char32_t code) {
  const auto* run = std::ranges::lower_bound(kFoldRuns, code, {}, &FoldRun::last);
  if (run == kFoldRuns.end() || code < run->first || (code - run->first) % run->step != 0)
    return code;
  return static_cast<char32_t>(static_cast<int32_t>(code) + run->shift);
}

bool is_ascii(char c) { return static_cast<uint8_t>(c) < 0x80; }

bool is_continuation(char c) { return (static_cast<uint8_t>(c) & 0xc0) == 0x80; }

bool is_space(char32_t code) {
  if (code < 0x80) return code == ' ' || (code >= '\t' && code <= '\r');
  return code == 0x85 || code == 0xA0 || code == 0x1680 || (code >= 0x2000 && code <= 0x200A) ||
         code == 0x2028 || code == 0x2029 || code == 0x202F || code == 0x205F || code == 0x3000;
}

}  // namespace

void append_character(char32_t code, std::string& out) {
  if (code < 0x80) return out.push_back(static_cast<char>(code));
  const int more = 1 + (code >= 0x800 ? 1 : 0) + (code >= 0x10000 ? 1 : 0);
  out += static_cast<char>(0xff80U >> more | code >> (6 * more));
  for (int i = more - 1; i >= 0; --i) out += static_cast<char>(0x80 | (code >> (6 * i) & 0x3f));
}

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    if (text.size() >= 8 && (simd::load<uint64_t>(text.data()) & 0x8080808080808080) == 0) {
      text.remove_prefix(8);
    } else if (!take_character(text).valid) {
      return false;
    }
  }
  return true;
}

void append_windows_1252(std::string_view text, std::string& out) {
  for (const char c : text) {
    const auto byte = static_cast<uint8_t>(c);
    append_character(byte >= 0x80 && byte < 0xA0 ? kWindows1252.at(byte - 0x80U) : byte, out);
  }
}

std::string as_utf8(std::string_view text) {
  if (is_utf8(text)) return std::string(text);
  std::string out;
  append_windows_1252(text, out);
  return out;
}

Character take_character(std::string_view& text) {
  constexpr std::array<uint32_t, 5> kSmallest{0, 0, 0x80, 0x800, 0x10000};
  const auto lead = static_cast<uint8_t>(text.front());
  const auto size = static_cast<size_t>(std::countl_one(lead));
  Character character{text.substr(0, 1), lead, size == 0};
  if (size >= 2 && size <= 4 && size <= text.size()) {
    uint32_t code = lead & (0x7fU >> size);
    bool valid = true;
    for (const char c : text.substr(1, size - 1)) {
      valid = valid && is_continuation(c);
      code = code << 6 | (static_cast<uint8_t>(c) & 0x3fU);
    }
    if (valid && code >= kSmallest.at(size) && code <= 0x10ffff && code >> 11 != 0x1b)
      character = {text.substr(0, size), code, true};
  }
  text.remove_prefix(character.bytes.size());
  return character;
}

void append_folded(std::string_view text, std::string& out) {
  if (std::all_of(text.begin(), text.end(), is_ascii)) {
    out += text;
    const auto begin = out.end() - static_cast<ptrdiff_t>(text.size());
    std::transform(begin, out.end(), begin, ascii_lower);
    return;
  }
  while (!text.empty()) {
    const auto [bytes, code, valid] = take_character(text);
    if (!valid) {
      out += bytes;
      continue;
    }
    append_character(
        code < 0x80 ? static_cast<char32_t>(ascii_lower(static_cast<char>(code))) : folded(code),
        out);
  }
}

std::string_view trimmed(std::string_view text) {
  const auto is_plain = [](char c) { return c > ' ' && is_ascii(c); };
  if (text.empty() || (is_plain(text.front()) && is_plain(text.back()))) return text;
  for (std::string_view rest = text; !rest.empty() && is_space(take_character(rest).code);)
    text = rest;
  while (!text.empty()) {
    size_t start = text.size() - 1;
    while (start > 0 && is_continuation(text[start])) --start;
    std::string_view last = text.substr(start);
    if (!is_space(take_character(last).code)) break;
    text = text.substr(0, start);
  }
  return text;
}

std::string quote(std::string_view text) {
  constexpr size_t kShown = 60;
  std::string_view rest = text;
  std::string out = "'";
  for (size_t shown = 0; shown < kShown && !rest.empty(); ++shown) {
    const auto [bytes, code, valid] = take_character(rest);
    // A backtick would pass for the mark of a parameter.
    if (code < 0x20 || code == '`' || (code >= 0x7f && (code < 0xA0 || !valid))) {
      constexpr std::string_view kDigits = "0123456789abcdef";
      out += {'\\', 'x', kDigits[code / 16], kDigits[code % 16]};
    } else {
      out += bytes;
    }
  }
  return out + (rest.empty() ? "'" : "...'");
}

}  // namespace nuniq
