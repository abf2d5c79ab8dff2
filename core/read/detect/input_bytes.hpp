#pragma once

#include "core/io/file.hpp"

namespace nuniq {

/// The bytes of one input while it is being opened: a stack of sources that grows as compression
/// and encodings are found, and a sample of what comes out of it.
class InputBytes {
 public:
  explicit InputBytes(OpenFile opened)
      : file_(std::move(opened.file)), may_be_endless_(opened.may_be_endless) {
    if (file_) {
      opened.stream = std::make_unique<FileCursor>(*file_);
      cursor_ = static_cast<FileCursor*>(opened.stream.get());
    }
    stream_ = std::make_unique<Lookahead>(std::move(opened.stream));
    bottom_ = stream_.get();
  }

  Lookahead& stream() const { return *stream_; }

  /// From now on the bytes come through `wrap(stream)`.
  template <class Wrap>
  void stack(const Wrap& wrap) {
    stream_ = std::make_unique<Lookahead>(wrap(std::move(stream_)));
  }

  /// Null unless the stream has the bytes of a file as they are.
  FileCursor* plain_file() const { return stream_.get() == bottom_ ? cursor_ : nullptr; }
  bool may_be_endless() const { return may_be_endless_; }
  uint64_t bytes_taken() const { return file_ ? cursor_->offset() : bottom_->bytes_read(); }

  /// Returns false if the deadline comes first. One byte more than the sample is read, which tells
  /// whether the sample is the whole input.
  bool fill_sample() {
    is_filling_ = true;
    const bool filled = stream_->fill(sample_size + 1, deadline);
    is_filling_ = false;
    return filled || (eager && (sample().find_first_of("\r\n") != std::string_view::npos ||
                                compression_of(sample()) != Compression::none));
  }

  std::string_view sample() const { return stream_->ahead().substr(0, sample_size); }
  bool has_more_than_sample() const { return stream_->ahead().size() > sample_size; }
  bool sample_is_all() const { return stream_->complete() && !has_more_than_sample(); }

  /// After an error: whether it came from reading, and so lies at the end of what is ahead.
  bool failed_to_fill() const { return is_filling_; }

  size_t sample_size = size_t{64} << 10;
  /// As `Input::open` was last given them.
  Deadline deadline;
  bool eager = false;

 private:
  std::unique_ptr<File> file_;
  bool may_be_endless_;
  FileCursor* cursor_ = nullptr;
  std::unique_ptr<Lookahead> stream_;
  const Lookahead* bottom_;
  bool is_filling_ = false;
};

}  // namespace nuniq
