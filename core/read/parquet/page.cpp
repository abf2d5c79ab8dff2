#include "core/read/parquet/page.hpp"

#include <bit>

#include "core/read/parquet/codecs.hpp"
#include "core/read/parquet/errors.hpp"

namespace nuniq::parquet {
namespace {

using PageType = Page::Header::Type;

Page::Header parse_header(Thrift& in) {
  Page::Header header;
  uint32_t seen = 0;
  const auto encoding = [&] { return static_cast<Encoding>(in.natural()); };
  in.fields([&](int part) {
    if (part < 1 || part > 8) return;
    seen |= 1U << part;
    if (part == 1) header.type = static_cast<PageType>(in.natural());
    if (part == 2) header.size = in.natural();
    if (part == 3) header.stored_size = in.natural();
    if (part == 4) header.checksum = static_cast<uint32_t>(in.integer());
    if (part < 5 || part == 6) return;
    const bool is_v2 = part == 8;
    bool has_encoding = false;
    in.fields([&](int id) {
      if (id == 1) header.entries = in.natural();
      if (id == (is_v2 ? 4 : 2)) {
        header.encoding = encoding();
        has_encoding = true;
      }
      if (part == 5 && (id == 3 || id == 4)) header.level_encodings.at(4 - id) = encoding();
      if (is_v2 && (id == 5 || id == 6)) header.level_sizes.at(6 - id) = in.natural();
      if (is_v2 && id == 7) header.is_compressed = in.boolean();
    });
    require(has_encoding, "a page has no encoding");
  });
  // Each type of page has a part of its own, in the order of the types.
  const auto type = static_cast<uint64_t>(header.type);
  require((seen & 0b1110) == 0b1110 && header.entries <= INT32_MAX &&
              (header.type == PageType::index || type > 3 || seen >> 5 == 1U << type),
          "a page's header is incomplete");
  return header;
}

Runs take_levels(ByteCursor& in, const Page::Header& header, size_t which, uint32_t greatest) {
  const auto width = static_cast<size_t>(std::bit_width(greatest));
  if (header.type == PageType::data_v2) return {in.take(header.level_sizes.at(which)), width};
  if (greatest == 0) return {};
  if (header.level_encodings.at(which) == Encoding::bit_packed)
    return Runs::from_the_top(in.take((header.entries * width + 7) / 8), width);
  require(header.level_encodings.at(which) == Encoding::rle, "its levels have a wrong encoding");
  return {in.take(in.little_endian<uint32_t>()), width};
}

}  // namespace

std::string_view Page::load() {
  buffer_ = PageBuffer(header.stored_size);
  file_.read_at(header.offset, buffer_.bytes());
  const std::string_view stored = buffer_.text();
  require(!header.checksum || header.checksum == checksum_of(stored),
          "a page's checksum does not match");
  if (codec_ == kUncompressed || !header.is_compressed) {
    require(header.size == header.stored_size, "a page has two sizes");
    return stored;
  }
  // The levels of the second version of page are not compressed.
  ByteCursor in(stored);
  const std::string_view levels = in.take(header.level_sizes[0] + header.level_sizes[1]);
  require(levels.size() <= header.size, "a page is smaller than its levels");
  PageBuffer plain(header.size);
  std::ranges::copy(levels, plain.bytes().begin());
  decompress(codec_, in.rest(), plain.bytes().subspan(levels.size()));
  buffer_ = std::move(plain);
  return buffer_.text();
}

const Page::Contents& Page::contents() {
  const std::lock_guard lock(loading_);
  if (contents_) return *contents_;
  Contents found;
  ByteCursor in(load());
  if (header.type == PageType::dictionary) {
    require(header.encoding == Encoding::plain || header.encoding == Encoding::plain_dictionary,
            "its dictionary has a wrong encoding");
    found.entries = read_values(*make_decoder(leaf_, Encoding::plain, in.rest(), header.entries),
                                leaf_, header.entries, scratch_);
    found.dictionary_id = new_dictionary_id();
    found.longest = leaf_.width;
    for (const uint32_t length : std::span(scratch_.text.lengths).first(scratch_.text.size))
      found.longest = std::max<size_t>(found.longest, length);
  } else {
    found.repetitions = take_levels(in, header, 0, leaf_.max_repetition);
    found.definitions = take_levels(in, header, 1, leaf_.max_definition);
    found.values = in.rest();
  }
  return contents_.emplace(found);
}

// A header does not say how long it is, and may hold long statistics.
Page::Header PageFinder::read_header() {
  constexpr size_t kLargestHeader = size_t{16} << 20;
  for (;; header_room_ *= 4) {
    std::string bytes(std::min<uint64_t>(header_room_, chunk_.end - chunk_.begin), '\0');
    file_->read_at(chunk_.begin, bytes);
    try {
      Thrift in(bytes);
      Page::Header header = parse_header(in);
      header.offset = chunk_.begin + bytes.size() - in.rest().size();
      header_room_ = std::max<size_t>(256, 2 * (header.offset - chunk_.begin));
      return header;
    } catch (const ByteCursor::CutShort&) {
      if (bytes.size() < header_room_ || header_room_ >= kLargestHeader) throw;
    }
  }
}

std::shared_ptr<Page> PageFinder::next() {
  for (;;) {
    const Page::Header header = read_header();
    require(header.stored_size <= chunk_.end - header.offset, "a page ends outside its chunk");
    if (std::max(header.size, header.stored_size) > limit_)
      throw Unsupported(
          concat("a page takes more than ", size_text(limit_), "; `max_record` raises the limit"));
    chunk_.begin = header.offset + header.stored_size;
    auto page = std::make_shared<Page>(*file_, *leaf_, chunk_.codec, header);
    if (header.type == PageType::dictionary) {
      require(!dictionary_, "it has two dictionaries");
      dictionary_ = std::move(page);
    } else if (header.type != PageType::index && header.type <= PageType::data_v2 &&
               header.entries > 0) {
      require(header.entries < chunk_.entries ||
                  (header.entries == chunk_.entries &&
                   !has_values_at(*file_, chunk_.begin, chunk_.stated_end)),
              "its pages have more values than the footer says");
      chunk_.entries -= header.entries;
      if (uses_dictionary(header.encoding)) page->dictionary = dictionary_;
      return page;
    }
  }
}

bool has_values_at(const File& file, uint64_t begin, uint64_t end) {
  if (begin >= end) return false;
  ColumnChunk chunk;
  chunk.entries = UINT64_MAX;
  chunk.begin = begin;
  chunk.end = end;
  const Leaf unused;
  try {
    return PageFinder(file, unused, chunk, SIZE_MAX).next() != nullptr;
  } catch (const DataError&) {
    return false;
  }
}

}  // namespace nuniq::parquet
