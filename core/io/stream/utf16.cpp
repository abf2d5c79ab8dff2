#include "core/io/stream/utf16.hpp"

#include <array>

#include "simd/lines.hpp"

namespace nuniq {
namespace {

/// Returns how many bytes it has written, for a character that is not ASCII.
size_t write_utf8(uint32_t point, char* out) {
  constexpr std::array<uint8_t, 5> kLeads{0, 0, 0xc0, 0xe0, 0xf0};
  const size_t size = point < 0x800 ? 2 : (point < 0x10000 ? 3 : 4);
  for (size_t i = size - 1; i > 0; --i, point >>= 6) out[i] = static_cast<char>(0x80 | point % 64);
  out[0] = static_cast<char>(kLeads[size] | point);
  return size;
}

}  // namespace

Utf16Progress convert_utf16(std::string_view bytes, bool is_big_endian, std::span<char> out) {
  constexpr size_t kLongestCharacter = 4;
  const auto unit_at = [&](size_t at) -> uint32_t {
    const auto unit = simd::load<uint16_t>(&bytes[at]);
    return is_big_endian ? __builtin_bswap16(unit) : unit;
  };
  size_t read = 0;
  size_t written = 0;
  while (read + 2 <= bytes.size() && written + kLongestCharacter <= out.size()) {
    uint32_t point = unit_at(read);
    if (point < 0x80) {
      const size_t most = std::min((bytes.size() - read) / 2, out.size() - written);
      const size_t count = simd::narrow_ascii(&bytes[read], most, is_big_endian, &out[written]);
      read += 2 * count;
      written += count;
      continue;
    }
    if (point >> 11 == 0xd800 >> 11) {
      if (point >= 0xdc00 || read + 4 > bytes.size() || unit_at(read + 2) >> 10 != 0xdc00 >> 10)
        break;
      read += 2;
      point = 0x10000 + (point % 1024 << 10) + unit_at(read) % 1024;
    }
    read += 2;
    written += write_utf8(point, &out[written]);
  }
  return {read, written};
}

}  // namespace nuniq
