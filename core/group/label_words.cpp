#include "core/group/label_words.hpp"

#include <chrono>

#include "core/base/text.hpp"
#include "core/column/spelling.hpp"

namespace nuniq {
namespace {

constexpr int kPayloadBits = 44;
constexpr uint64_t kDecimalTag = uint64_t{0x9b7e4} << kPayloadBits;
constexpr uint64_t kTimeTag = kDecimalTag | uint64_t{1} << kPayloadBits;
/// A payload is its number plus this, so that it is not negative.
constexpr uint64_t kPayloadBias = uint64_t{1} << (kPayloadBits - 1);
constexpr size_t kDecimalPlaces = 4;
constexpr std::array<int64_t, kDecimalPlaces + 1> kTens{1, 10, 100, 1000, 10'000};

bool has_either_tag(uint64_t word) { return (word ^ kDecimalTag) >> (kPayloadBits + 1) == 0; }

/// Not 0 unless the number fits a payload, or 32 bits.
uint64_t excess_of_payload(uint64_t number) { return (number + kPayloadBias) >> kPayloadBits; }
uint64_t excess_of_half(uint64_t number) { return (number + (uint64_t{1} << 31)) >> 32; }

uint64_t join_halves(uint64_t first, uint64_t second) {
  return first << 32 | (second & UINT32_MAX);
}

/// Only the spelling that the integer itself has.
bool parse_label_integer(std::string_view text, uint64_t& word) {
  const size_t sign = text.starts_with('-') ? 1 : 0;
  if (text.size() == sign || !is_digit(text[sign]) || (text[sign] == '0' && text.size() > 1))
    return false;
  int64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  word = static_cast<uint64_t>(value);
  return error == std::errc() && end == text.data() + text.size();
}

void spell_value(uint64_t word, std::string& out) {
  const auto payload = static_cast<int64_t>(word % (2 * kPayloadBias) - kPayloadBias);
  Column column{
      .size = 1, .data = &payload, .width = 8, .ticks_per_second = 1000, .scale = kDecimalPlaces};
  if (!has_either_tag(word)) {
    append_integer(static_cast<int64_t>(word), out);
  } else if (word < kTimeTag) {
    append_decimal(column, 0, out);
  } else {
    append_time(Column::Type::instant, time_at(column, 0), out);
  }
}

/// The digits from `first`, as a number. Any other bytes give some number.
int64_t digits_in(std::string_view text, size_t first, size_t count) {
  int64_t number = 0;
  for (const char c : text.substr(first, count)) number = 10 * number + (c & 15);
  return number;
}

/// The word that the text has if it is a decimal or a time at all.
std::optional<uint64_t> guess_tagged_word(std::string_view text) {
  constexpr size_t kLongestDecimal = 15;
  const auto tagged = [](uint64_t tag, int64_t number) {
    const auto bits = static_cast<uint64_t>(number);
    return excess_of_payload(bits) == 0 ? std::optional(tag | (bits + kPayloadBias)) : std::nullopt;
  };
  if ((text.size() == 20 || text.size() == 30) && text[10] == 'T') {
    using namespace std::chrono;
    const year_month_day date(year(static_cast<int>(digits_in(text, 0, 4))),
                              month(static_cast<unsigned>(digits_in(text, 5, 2))),
                              day(static_cast<unsigned>(digits_in(text, 8, 2))));
    if (!date.ok()) return std::nullopt;
    const int64_t seconds = int64_t{sys_days(date).time_since_epoch().count()} * 86400 +
                            3600 * digits_in(text, 11, 2) + 60 * digits_in(text, 14, 2) +
                            digits_in(text, 17, 2);
    return tagged(kTimeTag, 1000 * seconds + digits_in(text, 20, 3));
  }
  const size_t point = text.size() <= kLongestDecimal ? text.find('.') : std::string_view::npos;
  if (point == std::string_view::npos || text.size() - point - 1 > kDecimalPlaces)
    return std::nullopt;
  const size_t places = text.size() - point - 1;
  const size_t sign = text[0] == '-' ? 1 : 0;
  const int64_t number = digits_in(text, sign, point - sign) * kTens.back() +
                         digits_in(text, point + 1, places) * kTens[kDecimalPlaces - places];
  return tagged(kDecimalTag, sign == 1 ? -number : number);
}

bool find_value_word(std::string_view text, uint64_t& word) {
  if (text.empty() || !(is_digit(text[0]) || text[0] == '-')) return false;
  if (parse_label_integer(text, word)) return !has_either_tag(word);
  const std::optional<uint64_t> guess = guess_tagged_word(text);
  if (!guess) return false;
  thread_local std::string spelled;
  spelled.clear();
  spell_value(word = *guess, spelled);
  return spelled == text;
}

/// Null unless the rows are all signed integers of 64 bits.
const uint64_t* read_label_integers(const Column& column, std::vector<uint64_t>& scratch) {
  const bool is_unsigned = column.type == Column::Type::unsigned_integer;
  if (column.type != Column::Type::integer && !is_unsigned) return nullptr;
  const uint64_t* words = read_words(column, scratch);
  uint64_t bits = 0;
  for (size_t i = 0; is_unsigned && i < column.size; ++i) bits |= words[i];
  return bits > INT64_MAX ? nullptr : words;
}

/// Writes the payloads of numbers that are `factor` times too small, or returns false.
bool write_tagged(std::span<const uint64_t> numbers, uint64_t factor, uint64_t tag, uint64_t* out) {
  const uint64_t most = kPayloadBias / factor - 1;
  bool fit = true;
  for (size_t i = 0; i < numbers.size(); ++i) {
    fit &= numbers[i] + most <= 2 * most;
    out[i] = tag + numbers[i] * factor + kPayloadBias;
  }
  return fit;
}

const uint64_t* read_value_words(const Column& column, std::vector<uint64_t>& scratch) {
  using Type = Column::Type;
  if (const uint64_t* words = read_label_integers(column, scratch)) {
    // Only the high half is compared, which is what plain vectors can do.
    uint32_t any_has_tag = 0;
    for (size_t i = 0; i < column.size; ++i)
      any_has_tag |=
          static_cast<uint32_t>((words[i] ^ kDecimalTag) >> (kPayloadBits + 1)) == 0 ? 1 : 0;
    return any_has_tag != 0 ? nullptr : words;
  }
  const bool is_decimal =
      column.type == Type::decimal && static_cast<size_t>(column.scale) <= kDecimalPlaces;
  if (column.layout != Column::Layout::fixed || column.width > 8 ||
      !(is_decimal || column.type == Type::date || column.type == Type::instant))
    return nullptr;
  uint64_t* out = room_for(scratch, column.size);
  std::span<const uint64_t> numbers(read_words(column, scratch), column.size);
  if (is_decimal) {
    if (!write_tagged(numbers, kTens[kDecimalPlaces - column.scale], kDecimalTag, out))
      return nullptr;
    for (uint64_t& word : std::span(out, column.size)) {
      const auto number = static_cast<int64_t>(word - kDecimalTag - kPayloadBias);
      if (number % kTens.back() == 0) word = static_cast<uint64_t>(number / kTens.back());
    }
    return out;
  }
  int64_t per_second = column.ticks_per_second;
  for (; per_second > 1000 && per_second % 1000 == 0; per_second /= 1000) {
    bool are_whole = true;
    for (size_t i = 0; i < numbers.size(); ++i) {
      const auto ticks = static_cast<int64_t>(numbers[i]);
      are_whole &= ticks % 1000 == 0;
      out[i] = static_cast<uint64_t>(ticks / 1000);
    }
    if (!are_whole) return nullptr;
    numbers = {out, numbers.size()};
  }
  if (per_second != 0 && 1000 % per_second != 0) return nullptr;
  return write_tagged(numbers, per_second == 0 ? 86'400'000 : 1000 / per_second, kTimeTag, out)
             ? out
             : nullptr;
}

}  // namespace

bool find_label_word(std::span<const label::Member> values, int64_t period, LabelShape shape,
                     uint64_t& word) {
  word = static_cast<uint64_t>(period);
  if (values.empty() || !shape.may_be_word()) return values.empty();
  if (values.size() == 1 && !shape.has_period) return find_value_word(values[0].value_or(""), word);
  uint64_t first = 0;
  uint64_t second = word;
  if (!parse_label_integer(values[0].value_or(""), first) ||
      (values.size() == 2 && !parse_label_integer(values[1].value_or(""), second)))
    return false;
  word = join_halves(first, second);
  return (excess_of_half(first) | excess_of_half(second)) == 0;
}

const uint64_t* read_label_words(std::span<const Column> values, std::span<const int64_t> periods,
                                 std::vector<uint64_t>& scratch) {
  const auto* seconds = reinterpret_cast<const uint64_t*>(periods.data());
  if (values.empty()) return seconds;
  if (!LabelShape{values.size(), !periods.empty()}.may_be_word() ||
      std::ranges::any_of(values, may_have_gaps))
    return nullptr;
  if (values.size() == 1 && periods.empty()) return read_value_words(values[0], scratch);
  thread_local std::vector<uint64_t> more_scratch;
  uint64_t* out = room_for(scratch, values[0].size);
  const uint64_t* firsts = read_label_integers(values[0], scratch);
  if (firsts != nullptr && values.size() == 2)
    seconds = read_label_integers(values[1], more_scratch);
  if (firsts == nullptr || seconds == nullptr) return nullptr;
  uint64_t excess = 0;
  for (size_t i = 0, rows = values[0].size; i < rows; ++i) {
    excess |= excess_of_half(firsts[i]) | excess_of_half(seconds[i]);
    out[i] = join_halves(firsts[i], seconds[i]);
  }
  return excess == 0 ? out : nullptr;
}

void spell_label_word(uint64_t word, LabelShape shape, std::string& out) {
  const auto append_value = [&out](uint64_t value) {
    const size_t start = out.size();
    out += '\0';
    spell_value(value, out);
    out[start] = static_cast<char>(out.size() - start);  // The varint of its length plus one.
  };
  if (shape.values + (shape.has_period ? 1 : 0) == 2) {
    append_value(static_cast<uint64_t>(static_cast<int64_t>(word) >> 32));
    word = static_cast<uint64_t>(int64_t{static_cast<int32_t>(word)});
  }
  shape.has_period ? label::append_period(static_cast<int64_t>(word), out) : append_value(word);
}

}  // namespace nuniq
