// What the first bytes of a file give away.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace nuniq {

/// zstd and lz4 share the frames that are to be skipped. `skippable` stands for some that hide
/// what follows them.
enum class Compression { none, gzip, zstd, bzip2, xz, lz4, skippable, hadoop, brotli };

/// By a magic number.
Compression compression_of(std::string_view head);

/// For the formats that have no magic number, by whether the head decompresses.
Compression compression_by_trial(std::string_view head, bool is_whole_file, std::string_view name);

/// The size of the skippable frame that the bytes begin with, or 0.
uint64_t skippable_frame_size(std::string_view head);

/// Whether it is zip or tar.
bool is_archive(std::string_view head);

/// A file that is named so, and is cut short or binary, is taken for a damaged one.
bool is_parquet(std::string_view head, std::string_view name);

/// Throws a `DataError` that says what to do, if the file is of a known kind that is not text.
void refuse_known_binary(std::string_view head);

struct EmbeddedFile {
  std::string_view kind;
  size_t byte_offset;
};

/// A Parquet file or a zip archive that begins somewhere in what would be read as text.
std::optional<EmbeddedFile> find_embedded_file(std::string_view head);

/// Whether decoded input has more control characters than any text would.
bool is_plainly_binary(std::string_view head);

struct EncodingSign {
  std::string_view encoding;  ///< Empty if nothing shows.
  size_t mark_bytes = 0;      ///< 0 if the encoding is a guess.
};

/// By a byte-order mark, or for UTF-16 by the zeros in every other byte.
EncodingSign encoding_of(std::string_view head);

}  // namespace nuniq
