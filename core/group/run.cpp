#include "core/group/run.hpp"

#include <array>
#include <charconv>

#include <nuniq/detail/key_store.hpp>

#include "core/base/text.hpp"
#include "core/group/label.hpp"
#include "simd/hash.hpp"

namespace nuniq {

bool parse_spelled_integer(std::string_view text, uint64_t& word) {
  const size_t sign = text.starts_with('-') ? 1 : 0;
  if (text.size() == sign || !is_digit(text[sign]) || (text[sign] == '0' && text.size() > 1))
    return false;
  int64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  word = static_cast<uint64_t>(value);
  return error == std::errc() && end == text.data() + text.size();
}

Label Label::of_text(std::string_view text, bool may_be_integer) {
  std::string_view rest = text;
  if (uint64_t word = 0;
      may_be_integer && parse_spelled_integer(label::take(rest).value_or(""), word))
    return {word};
  return {simd::hash_bytes(text, seed()), text};
}

uint64_t Label::seed() { return detail::KeyStore::seed(); }

void Label::spell(std::string& out) const {
  if (!text.empty()) {
    out += text;
    return;
  }
  std::array<char, 24> bytes{};
  const char* end =
      std::to_chars(&bytes[1], bytes.data() + bytes.size(), static_cast<int64_t>(word)).ptr;
  const auto size = static_cast<size_t>(end - bytes.data());
  bytes[0] = static_cast<char>(size);  // The varint of the digits plus one.
  out.append(bytes.data(), size);
}

}  // namespace nuniq
