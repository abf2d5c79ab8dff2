#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>

#include <nuniq/error.hpp>

#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/io/stream/source.hpp"
#include "core/io/stream/utf16.hpp"
#include "simd/batch.hpp"

namespace nuniq {
namespace {

class Transcoder final : public Source {
 public:
  Transcoder(std::unique_ptr<Lookahead> text, const std::string& encoding)
      : text_(std::move(text)),
        encoding_(encoding),
        converter_(iconv_open("UTF-8", encoding.c_str())) {
    if (reinterpret_cast<intptr_t>(converter_) == -1) {
      throw UsageError(concat("unknown encoding ", quote(encoding),
                              "; `iconv -l` lists the names for `encoding`"));
    }
  }

  ~Transcoder() override { iconv_close(converter_); }

  size_t read(std::span<char> out, Deadline deadline) override {
    while (ready_.empty() && !flushed_) {
      if (const size_t count = convert_valid_utf16(out); count > 0) return count;
      // A few bytes of room may be too few for a character.
      ready_ = {buffer_.data(), convert_valid_utf16(std::span(buffer_).first(kConvincing))};
      if (ready_.empty()) convert();
      if (ready_.empty() && !text_->fill(text_->ahead().size() + 1, deadline)) return 0;
    }
    const size_t count = ready_.copy(out.data(), out.size());
    ready_.remove_prefix(count);
    return count;
  }

  bool ended() const override { return flushed_ && ready_.empty(); }

 private:
  static constexpr size_t kConvincing = 64;  // Plain bytes in a row.

  /// Returns how many bytes it has written. All that is wrong or cut short is left to iconv.
  size_t convert_valid_utf16(std::span<char> out) {
    if (encoding_ != "UTF-16LE" && encoding_ != "UTF-16BE") return 0;
    const auto [read, written] = convert_utf16(text_->ahead(), encoding_ == "UTF-16BE", out);
    watch_for_plain_text(text_->ahead().substr(0, read));
    text_->skip(read);
    return written;
  }

  /// An error waits until the text before it has been read, so that it can be given a line.
  void convert() {
    char* in = const_cast<char*>(text_->ahead().data());
    size_t in_left = text_->ahead().size();
    char* out = buffer_.data();
    size_t out_left = buffer_.size();
    flushed_ = text_->ended();  // Some converters hold back a letter in case an accent follows.
    if (in_left == 0 && !flushed_) return;
    const bool failed =
        iconv(converter_, flushed_ ? nullptr : &in, &in_left, &out, &out_left) == SIZE_MAX;
    ready_ = {buffer_.data(), buffer_.size() - out_left};
    if (encoding_.starts_with("UTF-16"))
      watch_for_plain_text(text_->ahead().substr(0, text_->ahead().size() - in_left));
    text_->skip(text_->ahead().size() - in_left);
    if (flushed_) check_last_line();
    if (!failed || !ready_.empty()) return;
    if (encoding_.starts_with("UTF-16") && text_->complete()) {
      watch_for_plain_text(text_->ahead());
      check_last_line();
    }
    if (errno == EILSEQ)
      throw DataError(
          concat("the text is not valid ", encoding_, "; name its encoding with `encoding`"));
    if (text_->complete())
      throw DataError(concat("the ", encoding_, " text ends in the middle of a character"));
  }

  /// Read as UTF-16, the lines of a file that has been appended would be one line of Chinese.
  void watch_for_plain_text(std::string_view bytes) {
    // Between two samples that each have a zero or a byte above ASCII, no stretch is convincing.
    constexpr size_t kStep = kConvincing / 2;
    const auto has_odd_byte = [&](size_t at) {
      constexpr uint64_t kOnes = 0x0101010101010101;
      const auto word = simd::load<uint64_t>(&bytes[at]);
      return ((word | (word - kOnes)) & kOnes << 7) != 0;
    };
    size_t watched = 0;
    for (size_t at = 0; at + sizeof(uint64_t) <= bytes.size(); at += kStep) {
      size_t last = at;
      while (last + sizeof(uint64_t) <= bytes.size() && has_odd_byte(last)) last += kStep;
      if (last <= at + kStep) continue;
      watch_each_byte(bytes.substr(watched, at + sizeof(uint64_t) - watched));
      watched = last - kStep;
      plain_bytes_ = 0;
      plain_feeds_ = 0;
      at = last;
    }
    watch_each_byte(bytes.substr(watched));
  }

  void watch_each_byte(std::string_view bytes) {
    for (const char c : bytes) {
      const bool is_text = c >= ' ' || c == '\n' || c == '\r' || c == '\t';
      plain_bytes_ = is_text && static_cast<uint8_t>(c) < 0x80 ? plain_bytes_ + 1 : 0;
      plain_feeds_ = plain_bytes_ == 0 ? 0 : plain_feeds_ + (c == '\n' ? 1 : 0);
      if (plain_bytes_ >= kConvincing && plain_feeds_ > 0 && 3 * plain_feeds_ <= plain_bytes_)
        refuse_plain_text();
      last_bytes_ = {last_bytes_[1], c};
    }
  }

  void check_last_line() const {
    if (plain_bytes_ > 1 && last_bytes_[1] == '\n' &&
        (last_bytes_[0] == '\r' || plain_bytes_ > 2 * plain_feeds_))
      refuse_plain_text();
  }

  [[noreturn]] static void refuse_plain_text() {
    throw DataError(
        "the UTF-16 text is followed by text in another encoding; give joined files one by one");
  }

  std::unique_ptr<Lookahead> text_;
  size_t plain_bytes_ = 0;
  size_t plain_feeds_ = 0;
  std::array<char, 2> last_bytes_{};
  std::string encoding_;
  iconv_t converter_;
  std::array<char, 65536> buffer_{};
  std::string_view ready_;
  bool flushed_ = false;
};

class LineFeeds final : public Source {
 public:
  explicit LineFeeds(std::unique_ptr<Source> text) : text_(std::move(text)) {}

  size_t read(std::span<char> out, Deadline deadline) override {
    size_t kept = 0;
    for (size_t count = 1; kept == 0 && count > 0;) {
      count = text_->read(out, deadline);
      for (const char c : out.first(count)) {
        if (c != '\n' || !after_return_) out[kept++] = c == '\r' ? '\n' : c;
        after_return_ = c == '\r';
      }
    }
    return kept;
  }

  bool ended() const override { return text_->ended(); }

 private:
  std::unique_ptr<Source> text_;
  bool after_return_ = false;
};

}  // namespace

std::unique_ptr<Source> transcode(std::unique_ptr<Lookahead> text, const std::string& encoding) {
  return std::make_unique<Transcoder>(std::move(text), encoding);
}

std::unique_ptr<Source> with_line_feeds(std::unique_ptr<Source> text) {
  return std::make_unique<LineFeeds>(std::move(text));
}

}  // namespace nuniq
