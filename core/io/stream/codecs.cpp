// The compressors whose libraries have the same shape: each call moves what it can from one buffer
// to another.
#include <brotli/decode.h>
#include <bzlib.h>
#include <lz4frame.h>
#include <lzma.h>
#include <zstd.h>
#include <zstd_errors.h>

#include <algorithm>
#include <climits>
#include <vector>

#include <nuniq/error.hpp>

#include "core/base/text.hpp"
#include "core/io/stream/source.hpp"

namespace nuniq {
namespace {

class Decompressor : public Source {
 public:
  Decompressor(std::string_view name, std::unique_ptr<Lookahead> packed)
      : name_(name), packed_(std::move(packed)) {}

  size_t read(std::span<char> out, Deadline deadline) final {
    out = out.first(std::min<size_t>(out.size(), INT_MAX));
    while (!ended()) {
      // Tapes, and xz itself, pad with zeros.
      if (!in_frame_ && may_be_padded())
        packed_->skip(std::min(packed_->ahead().find_first_not_of('\0'), packed_->ahead().size()));
      if ((in_frame_ && !starved_) || !packed_->ahead().empty()) {
        const Step moved = step(packed_->ahead(), out, !in_frame_);
        packed_->skip(moved.taken);
        in_frame_ = !moved.ends_frame;
        // The libraries count calls that move nothing, and give up after a few. A stalled pipe must
        // cause none.
        starved_ = moved.given < out.size();
        if (moved.given > 0) return moved.given;
      }
      if (!packed_->ahead().empty()) continue;
      if (in_frame_ && packed_->complete())
        throw DataError(concat("the ", name_, " stream is cut short"));
      if (!packed_->fill(1, deadline)) return 0;
    }
    return 0;
  }

  bool ended() const final { return !in_frame_ && packed_->ended(); }

 protected:
  struct Step {
    size_t taken;
    size_t given;
    bool ends_frame;
  };

  /// Null inside a frame.
  Lookahead* between_frames() { return in_frame_ ? nullptr : packed_.get(); }

  [[noreturn]] void refuse_corrupt(std::string_view detail = {}) const {
    throw DataError(
        concat("the ", name_, " stream is corrupt", detail.empty() ? "" : ": ", detail));
  }

 private:
  virtual Step step(std::string_view in, std::span<char> out, bool begins_frame) = 0;
  /// False if a frame can begin with a zero.
  virtual bool may_be_padded() const { return true; }

  std::string_view name_;
  std::unique_ptr<Lookahead> packed_;
  bool in_frame_ = false;
  bool starved_ = true;
};

class Unzstd final : public Decompressor {
 public:
  explicit Unzstd(std::unique_ptr<Lookahead> packed) : Decompressor("zstd", std::move(packed)) {
    if (!context_) throw std::bad_alloc();
  }

  bool take_frames(size_t wanted, size_t most, Frames& out, Deadline deadline) override {
    return between_frames() != nullptr &&
           nuniq::take_frames(Compression::zstd, *between_frames(), wanted, most, out, deadline);
  }

 private:
  Step step(std::string_view in, std::span<char> out, bool /*begins_frame*/) override {
    ZSTD_inBuffer from{in.data(), in.size(), 0};
    ZSTD_outBuffer to{out.data(), out.size(), 0};
    const size_t status = ZSTD_decompressStream(context_.get(), &to, &from);
    if (ZSTD_getErrorCode(status) == ZSTD_error_frameParameter_windowTooLarge)
      throw DataError(
          "the zstd stream needs a window of over 128 MiB; pipe in `zstd -dc --long=31`");
    if (ZSTD_isError(status) != 0) refuse_corrupt(ZSTD_getErrorName(status));
    return {from.pos, to.pos, status == 0};
  }

  std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context_{ZSTD_createDCtx(), ZSTD_freeDCtx};
};

class Unlz4 final : public Decompressor {
 public:
  explicit Unlz4(std::unique_ptr<Lookahead> packed) : Decompressor("lz4", std::move(packed)) {
    if (LZ4F_isError(LZ4F_createDecompressionContext(&context_, LZ4F_VERSION)) != 0)
      throw std::bad_alloc();
  }
  ~Unlz4() override { LZ4F_freeDecompressionContext(context_); }

 private:
  Step step(std::string_view in, std::span<char> out, bool /*begins_frame*/) override {
    Step moved{in.size(), out.size(), false};
    const size_t status =
        LZ4F_decompress(context_, out.data(), &moved.given, in.data(), &moved.taken, nullptr);
    if (LZ4F_isError(status) != 0) refuse_corrupt(LZ4F_getErrorName(status));
    moved.ends_frame = status == 0;
    return moved;
  }

  LZ4F_dctx* context_ = nullptr;
};

class Unbzip2 final : public Decompressor {
 public:
  explicit Unbzip2(std::unique_ptr<Lookahead> packed) : Decompressor("bzip2", std::move(packed)) {}
  ~Unbzip2() override { BZ2_bzDecompressEnd(&stream_); }

 private:
  Step step(std::string_view in, std::span<char> out, bool begins_frame) override {
    if (begins_frame) {
      BZ2_bzDecompressEnd(&stream_);
      if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
    }
    stream_.next_in = const_cast<char*>(in.data());
    stream_.avail_in = static_cast<unsigned>(in.size());
    stream_.next_out = out.data();
    stream_.avail_out = static_cast<unsigned>(out.size());
    const int status = BZ2_bzDecompress(&stream_);
    if (status == BZ_MEM_ERROR) throw std::bad_alloc();
    if (status < 0) refuse_corrupt();
    return {in.size() - stream_.avail_in, out.size() - stream_.avail_out, status == BZ_STREAM_END};
  }

  bz_stream stream_{};
};

class Unxz final : public Decompressor {
 public:
  explicit Unxz(std::unique_ptr<Lookahead> packed) : Decompressor("xz", std::move(packed)) {}
  ~Unxz() override { lzma_end(&stream_); }

 private:
  Step step(std::string_view in, std::span<char> out, bool begins_frame) override {
    constexpr uint64_t kMostMemory = uint64_t{256} << 20;
    if (begins_frame && lzma_stream_decoder(&stream_, kMostMemory, 0) != LZMA_OK)
      throw std::bad_alloc();
    stream_.next_in = reinterpret_cast<const uint8_t*>(in.data());
    stream_.avail_in = in.size();
    stream_.next_out = reinterpret_cast<uint8_t*>(out.data());
    stream_.avail_out = out.size();
    const lzma_ret status = lzma_code(&stream_, LZMA_RUN);
    if (status == LZMA_MEM_ERROR) throw std::bad_alloc();
    if (status == LZMA_MEMLIMIT_ERROR)
      throw DataError("the xz stream needs over 256 MiB of memory; pipe in `xz -dc`");
    if (status != LZMA_OK && status != LZMA_STREAM_END) refuse_corrupt();
    return {in.size() - stream_.avail_in, out.size() - stream_.avail_out,
            status == LZMA_STREAM_END};
  }

  lzma_stream stream_{};
};

class BrotliStream {
 public:
  BrotliStream() {
    if (!state_) throw std::bad_alloc();
  }

  /// Moves both buffers past the bytes that it has used.
  BrotliDecoderResult decompress(std::string_view& in, std::span<char>& out) {
    const auto* from = reinterpret_cast<const uint8_t*>(in.data());
    auto* to = reinterpret_cast<uint8_t*>(out.data());
    size_t in_left = in.size();
    size_t out_left = out.size();
    const BrotliDecoderResult result =
        BrotliDecoderDecompressStream(state_.get(), &in_left, &from, &out_left, &to, nullptr);
    in.remove_prefix(in.size() - in_left);
    out = out.last(out_left);
    return result;
  }

 private:
  std::unique_ptr<BrotliDecoderState, decltype(&BrotliDecoderDestroyInstance)> state_{
      BrotliDecoderCreateInstance(nullptr, nullptr, nullptr), BrotliDecoderDestroyInstance};
};

class Unbrotli final : public Decompressor {
 public:
  explicit Unbrotli(std::unique_ptr<Lookahead> packed)
      : Decompressor("Brotli", std::move(packed)) {}

 private:
  Step step(std::string_view in, std::span<char> out, bool begins_frame) override {
    if (begins_frame) stream_ = BrotliStream();
    const Step offered{in.size(), out.size(), false};
    const BrotliDecoderResult result = stream_.decompress(in, out);
    if (result == BROTLI_DECODER_RESULT_ERROR) refuse_corrupt();
    return {offered.taken - in.size(), offered.given - out.size(),
            result == BROTLI_DECODER_RESULT_SUCCESS};
  }

  bool may_be_padded() const override { return false; }

  BrotliStream stream_;
};

/// The bytes after the skippable frames that a stream begins with.
class AfterSkippableFrames final : public Source {
 public:
  explicit AfterSkippableFrames(std::unique_ptr<Lookahead> packed) : packed_(std::move(packed)) {}

  size_t read(std::span<char> out, Deadline deadline) override {
    constexpr size_t kHeader = 8;
    while (is_skipping_) {
      if (!packed_->fill(kHeader, deadline)) return 0;
      if (frame_left_ == 0) frame_left_ = skippable_frame_size(packed_->ahead());
      is_skipping_ = frame_left_ > 0;
      if (is_skipping_ && packed_->ended()) throw DataError("the zstd or lz4 stream is cut short");
      const size_t count = std::min<uint64_t>(frame_left_, packed_->ahead().size());
      packed_->skip(count);
      frame_left_ -= count;
    }
    return packed_->read(out, deadline);
  }

  bool ended() const override { return !is_skipping_ && packed_->ended(); }

 private:
  std::unique_ptr<Lookahead> packed_;
  uint64_t frame_left_ = 0;
  bool is_skipping_ = true;
};

}  // namespace

BrotliTrial try_brotli(std::string_view head) {
  std::vector<char> text(size_t{64} << 10);
  BrotliStream stream;
  BrotliTrial trial;
  while (trial.text_size < BrotliTrial::kMostText) {
    std::span<char> out = text;
    const BrotliDecoderResult result = stream.decompress(head, out);
    if (result == BROTLI_DECODER_RESULT_ERROR) return {};
    trial.text_size += text.size() - out.size();
    trial.has_ended = result == BROTLI_DECODER_RESULT_SUCCESS;
    if (head.empty() && (trial.has_ended || !out.empty())) break;
    if (!trial.has_ended) continue;
    // An empty stream is one byte, so a run of those proves nothing.
    if (trial.text_size == 0) return {};
    stream = BrotliStream();
  }
  return trial;
}

std::unique_ptr<Source> decompressed(Compression compression, std::unique_ptr<Lookahead> packed) {
  if (compression == Compression::zstd) return std::make_unique<Unzstd>(std::move(packed));
  if (compression == Compression::lz4) return std::make_unique<Unlz4>(std::move(packed));
  if (compression == Compression::bzip2) return std::make_unique<Unbzip2>(std::move(packed));
  if (compression == Compression::xz) return std::make_unique<Unxz>(std::move(packed));
  if (compression == Compression::brotli) return std::make_unique<Unbrotli>(std::move(packed));
  if (compression == Compression::hadoop) return from_hadoop_blocks(std::move(packed));
  if (compression == Compression::skippable)
    return std::make_unique<AfterSkippableFrames>(std::move(packed));
  return gunzip(std::move(packed));
}

}  // namespace nuniq
