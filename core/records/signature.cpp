#include "core/records/signature.hpp"

#include <array>
#include <cstdint>

#include <nuniq/error.hpp>

#include "core/text.hpp"

namespace nuniq::records {

using namespace std::string_view_literals;

Compression compression_of(std::string_view head) {
  if (head.starts_with("\x1f\x8b\x08")) return Compression::gzip;
  const bool skippable_frame = head.size() >= 4 && (static_cast<uint8_t>(head[0]) & 0xf0) == 0x50 &&
                               head.substr(1, 3) == "\x2a\x4d\x18";
  return head.starts_with("\x28\xb5\x2f\xfd") || skippable_frame ? Compression::zstd
                                                                 : Compression::none;
}

void refuse_known_binary(std::string_view head) {
  struct Known {
    size_t offset;
    std::string_view magic;
    std::string_view advice;
  };
  constexpr std::array kKnown{
      Known{0, "PAR1\x15",
            "a Parquet file; export it as CSV or JSON Lines, or use nuniq.count_file in Python"},
      Known{0, "ARROW1\0\0"sv,
            "an Arrow file; export it as CSV or JSON Lines, or count its columns in Python"},
      Known{
          0, "PK\x03\x04",
          "an Excel workbook or another zip archive; save the sheet as CSV, or pipe in `unzip -p`"},
      Known{0, "\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an Excel workbook; save the sheet as CSV"},
      Known{0, "SQLite format 3\0"sv, "an SQLite database; export the table as CSV"},
      Known{0, "\xfd\x37zXZ\0"sv, "compressed with xz; pipe in `xz -dc`"},
      Known{4, "1AY&SY", "compressed with bzip2; pipe in `bzip2 -dc`"},
      Known{0, "\x04\x22\x4d\x18", "compressed with lz4; pipe in `lz4 -dc`"},
      Known{257, "ustar\0"sv, "a tar archive; pipe in `tar -xOf`"},
      Known{257, "ustar  \0"sv, "a tar archive; pipe in `tar -xOf`"},
      Known{0, "\x89NUQ",
            "a stored sketch; give it to `nuniq merge` or `inspect`, or as a regular file to "
            "`overlap`"},
  };
  for (const Known& known : kKnown) {
    if (head.size() > known.offset && head.substr(known.offset).starts_with(known.magic))
      throw DataError(concat("this is ", known.advice));
  }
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

}  // namespace nuniq::records
