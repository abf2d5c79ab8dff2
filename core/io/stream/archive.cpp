#include "core/io/stream/archive.hpp"

#include <archive.h>
#include <archive_entry.h>

#include <clocale>
#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/io/stream/libarchive.hpp"
#include "core/io/stream/zip_directory.hpp"

namespace nuniq {

namespace {

/// libarchive gives names in the thread's encoding, and drops those that it cannot.
locale_t utf8_locale() {
  static locale_t const kLocale = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  return kLocale;
}

constexpr size_t kTarBlock = 512;

}  // namespace

class Archive::MemberBytes final : public Source {
 public:
  explicit MemberBytes(Archive& from) : from_(from), ended_(from.skips_member_) {}

  size_t read(std::span<char> out, Deadline /*deadline*/) override {
    const la_ssize_t count =
        ended_ ? 0 : libarchive().read_data(from_.reader_.get(), out.data(), out.size());
    from_.check(count);
    ended_ = count == 0;
    return static_cast<size_t>(count);
  }

  bool ended() const override { return ended_; }

 private:
  Archive& from_;
  bool ended_;
};

Archive::Archive(Lookahead& stream, const File* file)
    : stream_(stream),
      file_(file),
      is_zip_(stream.ahead().starts_with("PK\x03\x04")),
      block_(size_t{128} << 10),
      reader_(libarchive().read_new(), libarchive().read_free) {
  archive* reader = reader_.get();
  if (reader == nullptr) throw std::bad_alloc();
  // The directory at the end of a zip file is what says which members it has.
  if (!is_zip_) {
    file_ = nullptr;
    libarchive().read_support_format_tar(reader);
    libarchive().read_set_format_option(reader, "tar", "read_concatenated_archives", "1");
  } else if (file_ == nullptr) {
    libarchive().read_support_format_zip_streamable(reader);
  } else {
    check_zip_file();
    libarchive().read_support_format_zip_seekable(reader);
    libarchive().read_set_seek_callback(
        reader, [](archive* /*unused*/, void* data, la_int64_t offset, int whence) {
          auto& self = *static_cast<Archive*>(data);
          const uint64_t origin =
              whence == SEEK_SET ? 0 : (whence == SEEK_CUR ? self.offset_ : self.file_->size());
          self.offset_ = std::min(origin + static_cast<uint64_t>(offset), self.file_->size());
          return static_cast<la_int64_t>(self.offset_);
        });
  }
  libarchive().read_set_callback_data(reader, this);
  libarchive().read_set_read_callback(
      reader, [](archive* /*unused*/, void* data, const void** bytes) -> la_ssize_t {
        auto& self = *static_cast<Archive*>(data);
        try {
          const std::string_view block = self.read_block();
          *bytes = block.data();
          return static_cast<la_ssize_t>(block.size());
        } catch (...) {
          self.error_ = std::current_exception();
          return ARCHIVE_FATAL;
        }
      });
  check(libarchive().read_open1(reader));
}

Archive::~Archive() = default;

std::string_view Archive::read_block() {
  size_t size = 0;
  if (file_ != nullptr) {
    size = std::min<uint64_t>(block_.size(), file_->size() - offset_);
    file_->read_at(offset_, {block_.data(), size});
    fetched_ = std::min(fetched_ + size, file_->size());
  } else if (size = stream_.read(block_, Deadline::max()); size == 0 && !stream_.ended()) {
    throw IoError("a signal came while waiting for more of the archive", EINTR);
  }
  offset_ += size;
  const std::string_view block(block_.data(), size);
  if (file_ == nullptr) {
    const size_t kept = is_zip_ ? ZipDirectory::kTailBytes : kTarBlock;
    if (size >= kept) {
      tail_ = block.substr(size - kept);
    } else {
      if (tail_.size() > 2 * kept) tail_.erase(0, tail_.size() - kept);
      tail_ += block;
    }
  }
  return block;
}

void Archive::note_trailing_bytes(uint64_t count) {
  if (count > 0) warnings_.push_back({DiagnosticCode::bytes_after_archive, {concat(count)}});
}

void Archive::check_zip_file() {
  std::string tail(std::min<uint64_t>(file_->size(), ZipDirectory::kTailBytes), '\0');
  file_->read_at(file_->size() - tail.size(), tail);
  const ZipDirectory directory = ZipDirectory::find(tail, file_->size());
  note_trailing_bytes(directory.trailing_bytes);
  if (!directory.lists_first_member(*file_))
    warnings_.push_back({DiagnosticCode::unlisted_members});
}

// libarchive takes the end of the stream for that of a tar, and never reads a zip's directory from
// a stream. The checksum of a compressed stream is at its end too.
void Archive::check_end_of_stream() {
  const auto members_end = static_cast<uint64_t>(libarchive().read_header_position(reader_.get()));
  while (!read_block().empty()) {
  }
  if (!is_zip_) {
    if (offset_ < members_end + kTarBlock || !tail_.ends_with(std::string(kTarBlock, '\0')))
      throw DataError("the archive is cut short: it lacks the zeros that end a tar");
    return;
  }
  const ZipDirectory directory = ZipDirectory::find(tail_, offset_);
  note_trailing_bytes(directory.trailing_bytes);
  if (directory.lists_link(tail_, offset_)) warnings_.push_back({DiagnosticCode::links_counted});
  if (static_cast<uint16_t>(directory.entries - entries_) != 0 && directory.entries != UINT16_MAX)
    throw DataError(concat("the directory lists ", directory.entries, " members where there are ",
                           entries_, ", as if this were more than one archive; unpack it first"));
}

// libarchive ends the name of the format with the method of the present member.
bool Archive::member_uses(std::string_view method) const {
  const char* format = libarchive().format_name(reader_.get());
  return is_zip_ && format != nullptr &&
         std::string_view(format).ends_with(concat("(", method, ")"));
}

// A wrong checksum is only a warning to libarchive.
void Archive::check(int64_t status) {
  if (error_) std::rethrow_exception(error_);
  if (status >= 0) return;
  const char* reason = libarchive().error_string(reader_.get());
  // That call crashes if no format has been found.
  if (libarchive().format(reader_.get()) != 0 &&
      libarchive().read_has_encrypted_entries(reader_.get()) > 0)
    throw DataError("the archive is encrypted; unpack it first");
  if (member_uses("deflation-64-bit"))
    throw DataError("this is compressed with Deflate64; unpack it first, with `7z x`");
  if (reason != nullptr && std::string_view(reason).starts_with("Unsupported ZIP compression"))
    throw DataError(concat("this cannot be read: ", quote(reason), "; unpack it first"));
  if (member_uses("lzma"))
    throw DataError(
        "this is compressed with LZMA, in a form that cannot be read or with damage; unpack it "
        "first, with `7z x`");
  throw DataError(
      concat("the archive is damaged or cut short", reason == nullptr ? "" : ": " + quote(reason)));
}

std::optional<Archive::Member> Archive::next() {
  for (archive_entry* entry = nullptr;;) {
    const locale_t own = uselocale(utf8_locale());
    const int status = libarchive().read_next_header(reader_.get(), &entry);
    const char* name = status == ARCHIVE_OK || status == ARCHIVE_WARN
                           ? libarchive().entry_pathname(entry)
                           : nullptr;
    uselocale(own);
    // A name that is not UTF-8 is a warning too.
    check(status == ARCHIVE_WARN ? 0 : status);
    if (status == ARCHIVE_EOF) break;
    ++entries_;
    // libarchive fails on an empty stream of LZMA.
    skips_member_ = member_uses("lzma") && libarchive().entry_size_is_set(entry) != 0 &&
                    libarchive().entry_size(entry) == 0;
    const auto type = libarchive().entry_filetype(entry);
    const bool is_link = type == AE_IFLNK || libarchive().entry_hardlink(entry) != nullptr;
    if (type != AE_IFREG && !is_link) continue;
    if (name == nullptr) throw DataError("the name of a member cannot be read");
    return Member{name, is_link};
  }
  if (file_ == nullptr) check_end_of_stream();
  return std::nullopt;
}

std::unique_ptr<Source> Archive::bytes() { return std::make_unique<MemberBytes>(*this); }

}  // namespace nuniq
