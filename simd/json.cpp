#include "simd/json.hpp"

#include <string_view>

#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/json.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {

namespace {

struct EndsPlainText {
  HWY_INLINE hn::Mask<Bytes> operator()(hn::Vec<Bytes> bytes) const {
    const Bytes d;
    return hn::Or(hn::Or(hn::Eq(bytes, hn::Set(d, '"')), hn::Eq(bytes, hn::Set(d, '\\'))),
                  hn::Eq(hn::And(bytes, hn::Set(d, 0xe0)), hn::Zero(d)));
  }
};

/// The first quote, backslash or control character.
HWY_INLINE const char* end_of_plain_text(const char* at) {
  if constexpr (kScalar) {
    while (*at != '"' && *at != '\\' && static_cast<uint8_t>(*at) >= 0x20) ++at;
    return at;
  }
  uint64_t found = 0;
  while ((found = block_mask(at, EndsPlainText{})) == 0) at += 64;
  return at + std::countr_zero(found);
}

HWY_INLINE bool has_piece(const char* at, const JsonPiece& piece) {
  size_t i = 0;
  for (; i + 8 < piece.size; i += 8) {
    if (load<uint64_t>(at + i) != load<uint64_t>(piece.text + i)) return false;
  }
  return (load<uint64_t>(at + i) ^ load<uint64_t>(piece.text + i)) << (8 * (i + 8 - piece.size)) ==
         0;
}

/// Returns the end of the scalar at `at`, or null.
HWY_INLINE const char* take_value(const char* text, const char* at, bool keep, JsonValue& value) {
  if (*at == '"') {
    const char* end = end_of_plain_text(at + 1);
    while (HWY_UNLIKELY(*end != '"')) {
      const size_t escape = *end == '\\' && !keep ? json_escape_length(end) : 0;
      if (escape == 0) return nullptr;
      end = end_of_plain_text(end + escape);
    }
    value = {static_cast<uint32_t>(at + 1 - text), static_cast<uint32_t>(end - at - 1)};
    return end + 1;
  }
  value = {static_cast<uint32_t>(at - text), static_cast<uint32_t>(json_number_length(at))};
  if (value.length > 0) return at + value.length;
  const std::string_view word(at, *at == 'f' ? 5 : 4);
  value.length = word == "null" ? kMissing : static_cast<uint32_t>(word.size());
  return word == "null" || word == "true" || word == "false" ? at + word.size() : nullptr;
}

}  // namespace

size_t match_json_lines(const char* text, uint32_t& at, uint32_t stop,
                        std::span<const JsonPiece> shape, uint32_t* ends, JsonValue* values) {
  size_t lines = 0;
  for (const char* next = text + at; next < text + stop; ++lines) {
    for (const JsonPiece& piece : shape.first(shape.size() - 1)) {
      if (!has_piece(next, piece)) return lines;
      next = take_value(text, next + piece.size, piece.keep_value, *values);
      if (next == nullptr) return lines;
      values += piece.keep_value ? 1 : 0;
    }
    if (!has_piece(next, shape.back())) return lines;
    next += shape.back().size;
    at = static_cast<uint32_t>(next - text);
    ends[lines] = at - 1;
  }
  return lines;
}

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nuniq::simd {

size_t match_json_lines(const char* text, uint32_t& at, uint32_t stop,
                        std::span<const JsonPiece> shape, uint32_t* ends, JsonValue* values) {
  return NUNIQ_DISPATCH(match_json_lines)(text, at, stop, shape, ends, values);
}

}  // namespace nuniq::simd
#endif
