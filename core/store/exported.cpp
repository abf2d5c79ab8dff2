#include "core/store/exported.hpp"

#include <algorithm>
#include <charconv>

#include "core/base/base64.hpp"
#include "core/sketch/kinds.hpp"
#include "core/store/envelope.hpp"

namespace nuniq {
namespace {

bool is_white(char c) { return c == ' ' || c == '\t' || c == '\n' || c == '\r'; }

bool append_hex_byte(std::string_view digits, std::string& bytes) {
  uint8_t byte = 0;
  if (digits.size() < 2 ||
      std::from_chars(digits.data(), digits.data() + 2, byte, 16).ptr != digits.data() + 2)
    return false;
  bytes += static_cast<char>(byte);
  return true;
}

std::optional<std::string> from_hex(std::string_view digits) {
  // PostgreSQL's COPY doubles the backslash.
  for (const std::string_view prefix : {"\\x", "\\\\x", "0x"}) {
    if (digits.starts_with(prefix)) digits.remove_prefix(prefix.size());
  }
  std::string bytes;
  for (; !digits.empty(); digits.remove_prefix(2)) {
    if (!append_hex_byte(digits, bytes)) return std::nullopt;
  }
  return bytes;
}

std::optional<std::string> from_escapes(std::string_view text) {
  if (!text.starts_with("\\x") && !text.starts_with("HYLL")) return std::nullopt;
  std::string bytes;
  while (!text.empty()) {
    const bool is_escape = text.starts_with("\\x");
    if (is_escape && !append_hex_byte(text.substr(2), bytes)) return std::nullopt;
    if (!is_escape) bytes += text[0];
    text.remove_prefix(is_escape ? 4 : 1);
  }
  return bytes;
}

}  // namespace

bool is_plain_text(ByteView bytes) {
  return std::ranges::all_of(bytes, [](uint8_t byte) {
    return (byte >= ' ' && byte <= '~') || is_white(static_cast<char>(byte));
  });
}

std::vector<Bytes> readings_of_export(ByteView bytes) {
  std::string_view text(reinterpret_cast<const char*>(bytes.data()), bytes.size());
  while (!text.empty() && is_white(text.front())) text.remove_prefix(1);
  while (text.ends_with('\n') || text.ends_with('\r')) text.remove_suffix(1);
  if (text.size() >= 2 && text.front() == '"' && text.back() == '"')
    text = text.substr(1, text.size() - 2);
  std::string dense(text);
  std::erase_if(dense, is_white);
  const std::optional<std::string> hex = from_hex(dense);
  std::vector<Bytes> readings;
  for (const auto& each : {hex ? hex : from_escapes(text), from_base64(dense)}) {
    if (each && !each->empty()) readings.emplace_back(each->begin(), each->end());
  }
  return readings;
}

bool begins_as_sketch(ByteView head) {
  const auto is_known = [](ByteView bytes) {
    const auto recognises = [&](const KindInfo& info) {
      return info.recognises != nullptr && info.recognises(bytes);
    };
    // A line of text may begin as another system's sketch does, but has no control character.
    const auto is_control = [](uint8_t byte) {
      return byte < '\t' || (byte > '\r' && byte < 0x15);
    };
    return detail::has_magic(bytes) ||
           (std::ranges::any_of(all_kinds(), recognises) &&
            std::ranges::any_of(bytes.first(std::min<size_t>(bytes.size(), 8)), is_control));
  };
  if (!is_plain_text(head)) return is_known(head);
  // The head may end within a group of digits, or have a quote that it does not close.
  if (!head.empty() && head[0] == '"') head = head.subspan(1);
  for (size_t cut = 0; cut < 4 && cut < head.size(); ++cut) {
    if (std::ranges::any_of(readings_of_export(head.first(head.size() - cut)), is_known))
      return true;
  }
  return false;
}

}  // namespace nuniq
