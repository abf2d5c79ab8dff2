// libarchive reads one of several joined zip archives, and passes over the rest in silence. So the
// record that ends an archive is checked here (APPNOTE.TXT, sections 4.3.12 to 4.3.16).
#pragma once

#include <cstdint>
#include <string_view>

#include "core/io/file.hpp"

namespace nuniq {

struct ZipDirectory {
  /// The end record is within this many bytes of the end, even with a comment and padding.
  static constexpr size_t kTailBytes = size_t{128} << 10;

  /// `tail` has the last bytes of a file of `file_size` bytes. Throws `DataError` unless they have
  /// an end record whose offsets count from the start of the file.
  static ZipDirectory find(std::string_view tail, uint64_t file_size);

  /// Whether one of its entries is for the member at the start of the file.
  bool lists_first_member(const File& file) const;

  /// Whether one of the entries that are within the tail is for a symbolic link.
  bool lists_link(std::string_view tail, uint64_t file_size) const;

  uint64_t offset = 0;
  uint64_t size = 0;
  /// Writers without Zip64 keep only the low 16 bits.
  uint64_t entries = 0;
  /// The bytes after the archive, or 0 if those are only padding.
  uint64_t trailing_bytes = 0;
};

}  // namespace nuniq
