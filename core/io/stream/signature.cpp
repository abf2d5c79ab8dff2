#include "core/io/stream/signature.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#include <nuniq/error.hpp>

#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/io/stream/source.hpp"
#include "simd/batch.hpp"

namespace nuniq {

using namespace std::string_view_literals;

namespace {

struct ControlBytes {
  size_t count = 0;
  int kinds = 0;
};

/// Leaves out those that terminals and printers are sent: bell to carriage return, and escape.
ControlBytes control_bytes(std::string_view text) {
  const auto is_odd = [](uint8_t byte) {
    return byte < 0x20 && static_cast<uint8_t>(byte - 7) > 6 && byte != 0x1b;
  };
  uint8_t any = 0;  // No early end, so that the loop is vectorised.
  for (const char c : text) any |= is_odd(static_cast<uint8_t>(c)) ? 1 : 0;
  if (any == 0) return {};
  size_t count = 0;
  uint32_t seen = 0;
  for (const char c : text) {
    if (!is_odd(static_cast<uint8_t>(c))) continue;
    ++count;
    seen |= 1U << c;
  }
  return {count, std::popcount(seen)};
}

/// The name alone proves nothing, since a list of Brazilian hosts may end with `.br` too.
bool is_brotli(std::string_view head, bool is_whole_file, bool is_named) {
  const auto is_text = [](std::string_view bytes) {
    return control_bytes(bytes).count == 0 && is_utf8(bytes);
  };
  // Brotli soon has bytes that no text has, so most text costs no trial.
  if (!is_named && is_text(head.substr(0, 256))) return false;
  const BrotliTrial trial = try_brotli(head);
  if (trial.has_ended && is_whole_file && (is_named || trial.text_size > 0)) return true;
  if (is_text(head)) return false;
  if (is_named)
    return trial.text_size > 0 || (encoding_of(head).encoding.empty() && is_plainly_binary(head));
  // Many bytes are a valid header for a run that is stored or skipped, but those do not grow.
  constexpr size_t kConvincing = 1024;
  return trial.text_size >= BrotliTrial::kMostText ||
         (head.size() >= kConvincing && trial.text_size > head.size() && is_plainly_binary(head));
}

}  // namespace

// Text may have a few kinds of control character as its separators, but no NUL in most lines.
bool is_plainly_binary(std::string_view head) {
  const ControlBytes odd = control_bytes(head);
  if (odd.count < 4 || 100 * odd.count < head.size()) return false;
  return odd.kinds > 4 || (odd.kinds > 1 && !is_utf8(head)) ||
         std::ranges::count(head, '\0') > std::ranges::count(head, '\n') + 3;
}

Compression compression_of(std::string_view head) {
  if (head.starts_with("\x1f\x8b\x08")) return Compression::gzip;
  if (head.starts_with("\xfd\x37zXZ\0"sv)) return Compression::xz;
  // The first block, or the end of an empty stream.
  if (head.starts_with("BZh") && head.size() >= 10 &&
      (head.substr(4, 6) == "1AY&SY" || head.substr(4, 6) == "\x17rE8P\x90"))
    return Compression::bzip2;
  std::string_view rest = head;
  while (const uint64_t size = skippable_frame_size(rest))
    rest.remove_prefix(std::min<uint64_t>(size, rest.size()));
  if (rest.starts_with("\x04\x22\x4d\x18")) return Compression::lz4;
  if (rest.starts_with("\x28\xb5\x2f\xfd")) return Compression::zstd;
  return rest.size() < head.size() ? Compression::skippable : Compression::none;
}

uint64_t skippable_frame_size(std::string_view head) {
  constexpr uint64_t kHeader = 8;
  if (head.size() < 4 || simd::load<uint32_t>(head.data()) >> 4 != 0x184d2a5) return 0;
  return kHeader + (head.size() < kHeader ? 0 : simd::load<uint32_t>(&head[4]));
}

Compression compression_by_trial(std::string_view head, bool is_whole_file, std::string_view name) {
  if (is_hadoop_blocks(head)) return Compression::hadoop;
  return is_brotli(head, is_whole_file, name.ends_with(".br")) ? Compression::brotli
                                                               : Compression::none;
}

bool is_archive(std::string_view head) {
  const std::string_view tar = head.substr(std::min<size_t>(head.size(), 257));
  return head.starts_with("PK\x03\x04") || tar.starts_with("ustar\0"sv) ||
         tar.starts_with("ustar  \0"sv);
}

// The first page or the footer follows the magic, and both begin with the same byte.
bool is_parquet(std::string_view head, std::string_view name) {
  if (head.starts_with("PAR1\x15")) return true;
  if (head.starts_with("PAR1") || head.starts_with("PARE")) {
    if (control_bytes(head).kinds >= 3) return true;
  }
  return name.ends_with(".parquet") && ("PAR1"sv.starts_with(head) || is_plainly_binary(head));
}

void refuse_known_binary(std::string_view head) {
  struct Known {
    std::string_view magic;
    std::string_view advice;
    bool may_be_text = false;  // A line could begin like that.
  };
  constexpr std::array kKnown{

      Known{"ARROW1\0\0"sv,
            "an Arrow file; count it in Python, with "
            "`nuniq.count(pyarrow.ipc.open_file(PATH).read_all(), COLUMN)`"},
      Known{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an Excel workbook; save the sheet as CSV"},
      Known{"SQLite format 3\0"sv, "an SQLite database; export the table as CSV"},
      Known{"\x1f\x9d", "compressed with Unix compress; pipe in `gzip -dc`"},
      Known{"\xff\x06\0\0sNaPpY"sv, "compressed with framed Snappy; pipe in `snzip -dc`"},
      Known{"\x82SNAPPY\0"sv, "compressed with snappy-java; pipe in `snzip -dc`"},
      Known{"LZIP\x01", "compressed with lzip; pipe in `lzip -dc`"},
      Known{"\x89LZO\0"sv, "compressed with lzop; pipe in `lzop -dc`"},
      Known{"\x5d\0\0"sv, "compressed with lzma; pipe in `xz -dc`"},
      Known{"\x02\x21\x4c\x18", "compressed with lz4; pipe in `lz4 -dc`"},
      Known{"7z\xbc\xaf\x27\x1c", "a 7z archive; pipe in `7z x -so`"},
      Known{"Rar!\x1a\x07", "a RAR archive; pipe in `unrar p -inul`"},
      Known{"PK\x05\x06", "an empty zip archive"},
      Known{"Obj\x01", "an Avro file; export it as CSV or JSON Lines", true},
      Known{"ORC", "an ORC file; export it as CSV or JSON Lines", true},
      Known{"SEQ\x06", "a Hadoop sequence file; pipe in `hadoop fs -text`"},
      Known{"\xff\xff\xff\xff",
            "an Arrow stream; count it in Python, with "
            "`nuniq.count(pyarrow.ipc.open_stream(PATH).read_all(), COLUMN)`",
            true},
      Known{"\x93NUMPY", "a NumPy array; count it in Python"},
      Known{"\x89HDF\r\n", "an HDF5 file; export the table as CSV"},
      Known{"\x89NUQ",
            "a stored sketch; give it to `nuniq merge` or `nuniq inspect`, or as a regular file to "
            "`nuniq overlap`"},
  };
  for (const Known& known : kKnown) {
    if (head.starts_with(known.magic) && (!known.may_be_text || control_bytes(head).kinds >= 3))
      throw DataError(concat("this is ", known.advice));
  }
}

std::optional<EmbeddedFile> find_embedded_file(std::string_view head) {
  if (head.find('\0') == std::string_view::npos) return std::nullopt;
  // The header of a dictionary page or a data page, or the version that a zip member needs.
  for (const auto& [start, kind] : {std::pair{"PAR1\x15\x04\x15"sv, "a Parquet file"},
                                    {"PAR1\x15\x00\x15"sv, "a Parquet file"},
                                    {"PAR1\x15\x06\x15"sv, "a Parquet file"},
                                    {"PK\x03\x04\x0a\0"sv, "a zip archive"},
                                    {"PK\x03\x04\x14\0"sv, "a zip archive"},
                                    {"PK\x03\x04\x2d\0"sv, "a zip archive"}}) {
    if (const size_t at = head.find(start); at != std::string_view::npos)
      return EmbeddedFile{kind, at};
  }
  return std::nullopt;
}

EncodingSign encoding_of(std::string_view head) {
  if (head.starts_with("\xef\xbb\xbf")) return {"UTF-8", 3};
  if (head.starts_with("\xff\xfe\0\0"sv)) return {"UTF-32LE", 4};
  if (head.starts_with("\0\0\xfe\xff"sv)) return {"UTF-32BE", 4};
  if (head.starts_with("\xff\xfe")) return {"UTF-16LE", 2};
  if (head.starts_with("\xfe\xff")) return {"UTF-16BE", 2};
  if (head.find('\0') == std::string_view::npos) return {};

  // In UTF-16 every line break has a zero for its other byte, and in any script most zeros are on
  // that same side.
  std::array<size_t, 2> zeros{};
  std::array<size_t, 2> breaks{};
  size_t other_breaks = 0;
  for (size_t i = 0; i < head.size() / 2 * 2; ++i) {
    zeros.at(i % 2) += head[i] == '\0' ? 1 : 0;
    if (head[i] == '\n' || head[i] == '\r')
      ++(head[i ^ 1] == '\0' ? breaks.at(i % 2) : other_breaks);
  }
  const size_t low = zeros[1] > zeros[0] ? 0 : 1;  // The side of the low bytes.
  const bool mostly_latin = 4 * zeros.at(1 - low) > head.size() && head.size() >= 4;
  const bool lines_agree =
      breaks.at(low) >= 2 && breaks.at(low) > other_breaks + 4 * breaks.at(1 - low);
  if (zeros.at(1 - low) > 4 * zeros.at(low) &&
      ((mostly_latin && other_breaks <= breaks.at(low)) || lines_agree))
    return {low == 0 ? "UTF-16LE" : "UTF-16BE", 0};
  return {};
}

}  // namespace nuniq
