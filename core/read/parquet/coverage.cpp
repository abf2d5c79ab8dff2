#include "core/read/parquet/coverage.hpp"

#include "core/read/parquet/page.hpp"

namespace nuniq::parquet {
namespace {

/// Whether the chunk's pages are found `shift` bytes after the offset that the footer gives.
bool is_shifted(const File& file, ColumnChunk chunk, uint64_t shift, uint64_t footer_offset) {
  if (chunk.entries == 0) return true;
  chunk.begin += shift;
  chunk.stated_end += shift;
  chunk.end = footer_offset;
  const Leaf unused;
  try {
    PageFinder finder(file, unused, chunk, SIZE_MAX);
    while (!finder.done()) finder.next();
    // A value may be a Parquet file with as many entries, but that is smaller than its chunk, and
    // does not follow the end of another file.
    if (finder.offset() >= chunk.stated_end) return true;
    std::string before(std::min<uint64_t>(shift, kMagic.size()), '\0');
    file.read_at(shift - before.size(), before);
    return before == kMagic;
  } catch (const DataError&) {
    return false;
  }
}

/// The offsets in a footer count from the start of its own file. If that file follows others, as
/// many bytes as those have seem to be left over before the footer. So its magic number is at most
/// that far from the start, and usually just that far.
bool follows_another_file(const File& file, const Coverage& coverage, uint64_t footer_offset) {
  constexpr uint64_t kWindow = uint64_t{64} << 10;
  // Values may hold the magic number, and each trial reads headers of pages.
  constexpr int kMostTrials = 1000;
  int trials = 0;
  std::string bytes;
  for (uint64_t last = footer_offset - std::min(footer_offset, coverage.end); last > 0;) {
    const uint64_t first = last - std::min(last, kWindow) + 1;
    bytes.resize(last - first + kMagic.size());
    file.read_at(first, bytes);
    for (size_t at = bytes.size(); at > 0 && (at = bytes.rfind(kMagic, at - 1)) < bytes.size();) {
      if (is_shifted(file, coverage.last_chunk, first + at, footer_offset)) return true;
      if (++trials == kMostTrials) return false;
    }
    last = first - 1;
  }
  return false;
}

}  // namespace

void check_coverage(const File& file, const Coverage& coverage, uint64_t footer_offset) {
  if (follows_another_file(file, coverage, footer_offset))
    throw DataError(
        "this is more than one Parquet file joined together; give each as a file of its own, or "
        "give their folder");
  const bool has_values = coverage.last_chunk.entries > 0;
  require(!has_values_at(file, kMagic.size(), std::min(coverage.first_page, footer_offset)) &&
              !(has_values && has_values_at(file, coverage.last_chunk.stated_end, footer_offset)),
          "the Parquet footer is damaged: the file has pages that it does not list");
}

}  // namespace nuniq::parquet
