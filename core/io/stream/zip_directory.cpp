#include "core/io/stream/zip_directory.hpp"

#include <sys/stat.h>

#include <optional>

#include "core/base/byte_cursor.hpp"

namespace nuniq {
namespace {

constexpr size_t kZipEndSize = 22;
constexpr size_t kZipEntrySize = 46;

/// The directory that the end record at `at` describes, if it ends where that record begins.
std::optional<ZipDirectory> directory_before(std::string_view tail, size_t at,
                                             uint64_t tail_offset) {
  constexpr size_t kLocatorSize = 20;
  constexpr size_t kZip64EndSize = 56;
  if (at < kLocatorSize || !tail.substr(at - kLocatorSize).starts_with("PK\x06\x07")) {
    const ZipDirectory directory{.offset = simd::load<uint32_t>(&tail[at + 16]),
                                 .size = simd::load<uint32_t>(&tail[at + 12]),
                                 .entries = simd::load<uint16_t>(&tail[at + 10])};
    // Some writers let the offsets wrap around at 4 GiB.
    if (static_cast<uint32_t>(tail_offset + at - directory.offset - directory.size) != 0)
      return std::nullopt;
    return directory;
  }
  const size_t locator = at - kLocatorSize;
  const auto stated = simd::load<uint64_t>(&tail[locator + 8]);
  if (stated < tail_offset || stated - tail_offset > locator) return std::nullopt;
  const std::string_view record = tail.substr(0, locator).substr(stated - tail_offset);
  if (record.size() < kZip64EndSize || !record.starts_with("PK\x06\x06") ||
      simd::load<uint64_t>(&record[4]) != record.size() - 12)
    return std::nullopt;
  const ZipDirectory directory{.offset = simd::load<uint64_t>(&record[48]),
                               .size = simd::load<uint64_t>(&record[40]),
                               .entries = simd::load<uint64_t>(&record[32])};
  if (directory.size > stated || directory.offset != stated - directory.size) return std::nullopt;
  return directory;
}

}  // namespace

ZipDirectory ZipDirectory::find(std::string_view tail, uint64_t file_size) {
  using namespace std::string_view_literals;
  bool has_end_record = false;
  // A comment or a stored member may hold what looks like an end record.
  for (size_t at = tail.size(); at > 0 && (at = tail.rfind("PK\x05\x06", at - 1)) < tail.size();) {
    if (tail.size() - at < kZipEndSize) continue;
    has_end_record = true;
    std::optional<ZipDirectory> directory = directory_before(tail, at, file_size - tail.size());
    if (!directory) continue;
    const size_t end = at + kZipEndSize + simd::load<uint16_t>(&tail[at + 20]);
    const std::string_view after = tail.substr(std::min(end, tail.size()));
    if (after.find("PK\x03\x04") < after.size() || after.find("PK\x05\x06") < after.size()) break;
    if (after.find_first_not_of("\0\r\n "sv) < after.size())
      directory->trailing_bytes = after.size();
    return *directory;
  }
  throw DataError(has_end_record
                      ? "this is more than one zip archive joined together, or a damaged one: no "
                        "directory accounts for all of it; give each archive as a file of its own"
                      : "the archive is damaged or cut short: it does not end with its directory");
}

bool ZipDirectory::lists_first_member(const File& file) const {
  std::string entry(kZipEntrySize, '\0');
  for (uint64_t at = offset; at + kZipEntrySize <= std::min(offset + size, file.size());) {
    file.read_at(at, entry);
    // The offset of a member is in an extra field if it is all ones here.
    const auto member = simd::load<uint32_t>(&entry[42]);
    if (member == 0 || member == UINT32_MAX) return true;
    at += kZipEntrySize + simd::load<uint16_t>(&entry[28]) + simd::load<uint16_t>(&entry[30]) +
          simd::load<uint16_t>(&entry[32]);
  }
  return false;
}

bool ZipDirectory::lists_link(std::string_view tail, uint64_t file_size) const {
  constexpr char kMadeOnUnix = 3;
  size_t at = offset - std::min(offset, file_size - tail.size());
  for (; (at = tail.find("PK\x01\x02", at)) < tail.size(); ++at) {
    if (tail.size() - at >= kZipEntrySize && tail[at + 5] == kMadeOnUnix &&
        S_ISLNK(simd::load<uint16_t>(&tail[at + 40])))
      return true;
  }
  return false;
}

}  // namespace nuniq
