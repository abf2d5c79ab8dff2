#include "core/read/detect/input.hpp"

#include <algorithm>

#include "core/base/text.hpp"
#include "core/io/stream/signature.hpp"
#include "core/read/detect/detect.hpp"
#include "core/read/parquet/parquet_scan.hpp"
#include "core/read/text/splitter.hpp"
#include "core/read/text/text_scan.hpp"

namespace nuniq {
namespace {

constexpr size_t kFirstSample = size_t{64} << 10;

// A header without the wanted names is looked for this far, in case titles fill the first sample.
constexpr size_t kHeaderSearch = size_t{1} << 20;

// On a stalled pipe, it is waited for as long as the lines so far could be titles.
constexpr ptrdiff_t kTitlesAwaited = 3;

bool names_utf8(const std::string& encoding) {
  return equal_ignoring_ascii_case(encoding, "utf-8") ||
         equal_ignoring_ascii_case(encoding, "utf8") ||
         equal_ignoring_ascii_case(encoding, "utf-8-sig");
}

/// iconv's spelling of the names that other tools spell otherwise.
std::string iconv_name(const std::string& encoding) {
  for (const auto& [other, name] : {std::pair{"latin-1", "latin1"},
                                    {"utf-16-le", "UTF-16LE"},
                                    {"utf-16-be", "UTF-16BE"},
                                    {"mac-roman", "macintosh"},
                                    {"macroman", "macintosh"}}) {
    if (equal_ignoring_ascii_case(encoding, other)) return name;
  }
  return encoding;
}

}  // namespace

void check_encoding(const std::string& encoding) {
  if (!encoding.empty() && !names_utf8(encoding)) transcode(nullptr, iconv_name(encoding));
}

Input::Input(FileEntry entry, OpenFile file, const ScanRequest& request, size_t chunk_bytes)
    : request_(request),
      chunk_bytes_(chunk_bytes),
      entry_(std::move(entry)),
      name_(entry_.name()),
      file_(std::move(file.file)),
      may_be_endless_(file.may_be_endless),
      sample_size_(kFirstSample) {
  is_plain_ = file_ != nullptr;
  if (is_plain_) {
    file.stream = std::make_unique<FileCursor>(*file_);
    cursor_ = static_cast<FileCursor*>(file.stream.get());
  }
  text_ = std::make_unique<Lookahead>(std::move(file.stream));
  outermost_ = text_.get();
}

bool Input::open(Deadline deadline, bool eager, std::span<const std::string> listed) {
  deadline_ = deadline;
  eager_ = eager;
  const auto advised = [&](Diagnostic error) {
    if (!entry_.is_in_folder()) return error;
    error.advice += concat(error.advice.empty() ? "" : "; ",
                           "to leave this file out, give the others by a glob, such as "
                           "DIR/access.log* or DIR/*.csv");
    return error;
  };
  try {
    while (step_ != Step::done) {
      if (!take_step(
              {options_, request_.projection, request_.predicate, listed, entry_.partitions}))
        return false;
    }
  } catch (const DataError& error) {
    const auto line =
        1 + skipped_rows_ +
        static_cast<size_t>(std::count(text_->ahead().begin(), text_->ahead().end(), '\n'));
    const Diagnostic located =
        error.diagnostic().at(is_reading_ ? concat(name_, ":", line) : name_);
    throw DataError(step_ == Step::detect ? advised(located) : located);
  } catch (const TypeError& error) {
    throw TypeError(error.diagnostic().at(name_));
  } catch (const UsageError& error) {
    throw UsageError(advised(error.diagnostic().at(name_)));
  }
  return true;
}

void Input::warn_once(const Diagnostic& warning) {
  if (std::ranges::count(schema_.diagnostics, warning) == 0) schema_.diagnostics.push_back(warning);
}

uint64_t Input::bytes_taken() const {
  if (archive_ && archive_->bytes_fetched() > 0) return archive_->bytes_fetched();
  const std::optional<double> share = scan_ && !spooled_ ? scan_->share_claimed() : std::nullopt;
  return share ? static_cast<uint64_t>(*share * static_cast<double>(file_->size()))
               : (cursor_ != nullptr ? cursor_->offset() : outermost_->bytes_read());
}

bool Input::open_parquet(const Request& request) {
  if (options_.format != Format::detect && options_.format != Format::parquet)
    throw DataError("this is a Parquet file; leave out `format`");
  if (!is_plain_) {
    if (!spool_) spool_.emplace();
    if (!spool_->copy(*text_, deadline_)) return false;
    spooled_ = std::move(*spool_).file(name_);
  }
  scan_ = parquet::make_scan(spooled_ ? *spooled_ : *file_, request, chunk_bytes_, schema_);
  step_ = Step::done;
  return true;
}

bool Input::look_ahead(size_t size) {
  is_reading_ = true;
  const bool filled = text_->fill(size, deadline_);
  is_reading_ = false;
  if (filled) return true;
  return eager_ && (text_->ahead().find_first_of("\r\n") != std::string_view::npos ||
                    compression_of(text_->ahead()) != Compression::none);
}

void Input::stack(std::unique_ptr<Source> source) {
  text_ = std::make_unique<Lookahead>(std::move(source));
  is_plain_ = false;
}

bool Input::take_step(const Request& request) {
  if (step_ == Step::parquet) return open_parquet(request);
  if (step_ == Step::skip_rows) return skip_rows();
  // One byte more than the sample tells whether the sample is the whole file.
  if (!look_ahead(sample_size_ + 1)) return false;
  if (step_ == Step::detect) return detect(request);
  if (step_ == Step::decompress) {
    decompress();
  } else if (step_ == Step::skip_nuls) {
    skip_nuls();
    if (step_ == Step::skip_nuls && Clock::now() >= deadline_) return false;
  } else if (step_ == Step::decode) {
    if (!options_.raw) decode();
    step_ = Step::find_line_ends;
  } else {
    // A file with CR alone at the ends of its lines has no LF in its sample, but perhaps a last
    // one.
    if (!options_.raw && sample().starts_with("\xef\xbb\xbf")) text_->skip(3);
    if (options_.zero_terminated) {
      // Line breaks and zeros are both in their place.
    } else if (!options_.raw && (!options_.has_columns() || !options_.pattern.empty()) &&
               sample().find('\n') >= sample().size() - 1 &&
               sample().find('\r') != std::string_view::npos) {
      stack(with_line_feeds(std::move(text_)));
    } else if (!options_.raw && is_plainly_binary(sample())) {
      warnings_.push_back({DiagnosticCode::binary_data});
    }
    step_ = Step::skip_rows;
  }
  return true;
}

void Input::decompress() {
  constexpr int kMostLayers = 3;
  Compression compression = compression_of(sample());
  if (compression == Compression::none && is_archive(sample())) {
    archive_ = std::make_unique<Archive>(*text_, is_plain_ ? file_.get() : nullptr);
    step_ = Step::done;
    return;
  }
  if (compression == Compression::none) {
    const bool is_typed =
        options_.format == Format::parquet || (!options_.raw && is_parquet(sample(), name_));
    const bool is_whole_file = text_->complete() && text_->ahead().size() <= sample_size_;
    // The name tells only of the outermost layer.
    const std::string_view name = compression_layers_ == 0 ? std::string_view(name_) : "";
    if (!is_typed || (options_.format == Format::parquet && !is_parquet(sample(), "")))
      compression = compression_by_trial(sample(), is_whole_file, name);
    if (compression == Compression::none) {
      step_ = is_typed ? Step::parquet : Step::skip_nuls;
      return;
    }
  }
  if (++compression_layers_ > kMostLayers)
    throw DataError("the file is compressed more than three times over");
  stack(decompressed(compression, std::move(text_)));
}

// A log that is truncated while it is open has as many zeros as it had bytes.
void Input::skip_nuls() {
  const size_t run = std::min(sample().find_first_not_of('\0'), sample().size());
  const bool skips = !options_.raw && !options_.zero_terminated && !may_be_endless_ &&
                     (skipped_nuls_ > 0 || leading_nuls(sample()) > 0);
  if (skips && run > 0) {
    text_->skip(run);
    skipped_nuls_ += run;
    return;
  }
  if (skipped_nuls_ > 0) {
    warnings_.push_back({DiagnosticCode::leading_nuls, {concat(skipped_nuls_)}});
  }
  step_ = Step::decode;
}

void Input::decode() {
  refuse_known_binary(sample());
  if (const std::optional<EmbeddedFile> embedded = find_embedded_file(sample())) {
    const Diagnostic problem{
        DiagnosticCode::joined_files,
        {std::string(embedded->kind), concat(skipped_nuls_ + embedded->byte_offset)}};
    // A log may hold a few bytes of an upload.
    if (is_plainly_binary(sample()) && !options_.zero_terminated)
      throw DataError(problem.text() + ", or use `raw` to count lines of bytes");
    warnings_.push_back(problem);
  }
  if (is_zlib(sample())) throw DataError("this is compressed with zlib; pipe in `pigz -dc`");
  const EncodingSign sign = encoding_of(sample());
  std::string encoding = iconv_name(options_.encoding);
  // A mark is better evidence than the option, which may be meant for other files of the same call.
  if (sign.mark_bytes > 0 || encoding.empty() ||
      (!sign.encoding.empty() && equal_ignoring_ascii_case(encoding, "utf-16")))
    encoding = sign.encoding;
  if (options_.zero_terminated && sign.mark_bytes == 0) {
    encoding = iconv_name(options_.encoding);
  } else if (options_.encoding.empty() && !sign.encoding.empty() && sign.mark_bytes == 0) {
    warnings_.push_back({DiagnosticCode::guessed_encoding, {encoding}});
  }
  if (!encoding.empty() && !names_utf8(encoding)) stack(transcode(std::move(text_), encoding));
}

bool Input::skip_rows() {
  for (; skipped_rows_ < options_.skip_rows.value_or(0); ++skipped_rows_) {
    std::string_view breaks = options_.has_columns() ? "\r\n" : "\n";
    if (options_.zero_terminated) breaks = {"\0", 1};
    size_t end = 0;
    while ((end = text_->ahead().find_first_of(breaks)) == std::string_view::npos &&
           !text_->complete()) {
      text_->skip(text_->ahead().size());
      if (!text_->fill(1, deadline_)) return false;
    }
    if (end == std::string_view::npos) {
      text_->skip(text_->ahead().size());
      break;
    }
    if (text_->ahead()[end] == '\r' && !text_->fill(end + 2, deadline_)) return false;
    text_->skip(end + (text_->ahead().substr(end).starts_with("\r\n") ? 2 : 1));
  }
  step_ = Step::detect;
  return true;
}

bool Input::detect(const Request& request) {
  const bool complete = text_->complete() && text_->ahead().size() <= sample_size_;
  const bool stalled = !complete && text_->ahead().size() <= sample_size_;
  layout_ = detect_layout(
      request,
      {name_, sample(), complete,
       complete ||
           (stalled && std::count(sample().begin(), sample().end(), '\n') > kTitlesAwaited) ||
           sample_size_ >= kHeaderSearch,
       is_rewritten_});
  if (!layout_) {
    if (stalled) return false;
    if (sample_size_ > options_.max_record) {
      throw DataError(concat("the first row is longer than ", size_text(options_.max_record),
                             ", or a quote in it is never closed; `max_record` raises the limit"));
    }
    sample_size_ = std::max(sample_size_, std::min(4 * sample_size_, options_.max_record + 2));
    return true;
  }
  if (layout_->rewrite) {
    stack(layout_->rewrite(std::move(text_)));
    is_rewritten_ = true;
    return true;
  }
  if (layout_->syntax == Layout::Syntax::json && sample().find('\n') == std::string_view::npos &&
      sample().find('\r') < sample().size() - 1) {
    stack(with_line_feeds(std::move(text_)));
    return true;
  }
  layout_->diagnostics.insert(layout_->diagnostics.begin(), warnings_.begin(), warnings_.end());
  layout_->lists_all = request.projection.all_columns;
  layout_->header_lines += skipped_rows_;
  text_->skip(layout_->header_bytes);
  is_plain_ = is_plain_ && !text_->complete();
  if (is_plain_) {
    cursor_->unread(text_->ahead().size());
    text_->skip(text_->ahead().size());
  }
  if (!layout_->columns.empty() || !text_->ended())
    scan_ = make_text_scan(
        {name_, *text_, is_plain_ ? cursor_ : nullptr, *layout_, options_, chunk_bytes_});
  step_ = Step::done;
  return true;
}

}  // namespace nuniq
