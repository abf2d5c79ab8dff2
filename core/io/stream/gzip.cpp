#include <isa-l/igzip_lib.h>

#include <algorithm>
#include <climits>
#include <vector>

#include <nuniq/error.hpp>

#include "core/base/unicode.hpp"
#include "core/io/stream/source.hpp"

namespace nuniq {
namespace {

class Gunzip final : public Source {
 public:
  explicit Gunzip(std::unique_ptr<Lookahead> packed) : packed_(std::move(packed)) {}

  size_t read(std::span<char> out, Deadline deadline) override {
    while (!ended_) {
      if (!in_member_ && !start_member(deadline)) return 0;
      if (!in_member_) continue;
      const size_t count = inflate(out);
      if (count > 0) return count;
      if (!in_member_ || !packed_->ahead().empty()) continue;
      if (packed_->complete()) refuse_cut();
      if (!packed_->fill(1, deadline)) return 0;
    }
    return 0;
  }

  bool ended() const override { return ended_; }

  bool take_frames(size_t wanted, size_t most, Frames& out, Deadline deadline) override {
    return !in_member_ &&
           nuniq::take_frames(Compression::gzip, *packed_, wanted, most, out, deadline);
  }

 private:
  [[noreturn]] static void refuse_cut() { throw DataError("the gzip stream is cut short"); }

  /// The size of the member's header, if `bytes` has all of it (RFC 1952).
  static size_t header_size(std::string_view bytes) {
    constexpr size_t kIncomplete = 0;
    if (bytes.size() < 10) return kIncomplete;
    const auto byte = [&](size_t at) { return size_t{static_cast<uint8_t>(bytes[at])}; };
    size_t size = 10;
    if ((byte(3) & 4) != 0)
      size = bytes.size() < 12 ? SIZE_MAX / 2 : 12 + byte(10) + 256 * byte(11);
    for (const size_t text_flag : {8U, 16U}) {
      if ((byte(3) & text_flag) != 0) size = std::min(bytes.find('\0', size), SIZE_MAX / 2) + 1;
    }
    size += byte(3) & 2;
    return size <= bytes.size() ? size : kIncomplete;
  }

  /// Returns false if it must wait. ISA-L loses its position in a header that comes in pieces, so
  /// it is given only what follows.
  bool start_member(Deadline deadline) {
    constexpr size_t kLargestHeader = size_t{1} << 20;
    if (!packed_->fill(1, deadline)) return false;
    ended_ = packed_->ended();
    // Tapes and some archivers pad with zeros.
    const size_t zeros =
        std::min(packed_->ahead().find_first_not_of('\0'), packed_->ahead().size());
    packed_->skip(zeros);
    if (ended_ || zeros > 0) return true;

    size_t size = 0;
    while ((size = header_size(packed_->ahead())) == 0 || !packed_->ahead().starts_with(kMagic)) {
      const std::string_view bytes = packed_->ahead();
      if (!kMagic.starts_with(bytes.substr(0, kMagic.size())))
        throw DataError("the gzip stream is followed by other data");
      if (bytes.size() > kLargestHeader)
        throw DataError("the gzip stream is corrupt: its header does not end");
      if (packed_->complete()) refuse_cut();
      if (!packed_->fill(bytes.size() + 1, deadline)) return false;
    }
    if ((static_cast<uint8_t>(packed_->ahead()[3]) & 0xe0) != 0)
      throw DataError("the gzip stream is corrupt: its header has unknown flags");
    packed_->skip(size);
    isal_inflate_init(state_.get());
    state_->crc_flag = ISAL_GZIP_NO_HDR_VER;
    in_member_ = true;
    return true;
  }

  size_t inflate(std::span<char> out) {
    const std::string_view in = packed_->ahead();
    const auto room = static_cast<uint32_t>(std::min<size_t>(out.size(), INT_MAX));
    state_->next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(in.data()));
    state_->avail_in = static_cast<uint32_t>(in.size());
    state_->next_out = reinterpret_cast<uint8_t*>(out.data());
    state_->avail_out = room;
    const int status = isal_inflate(state_.get());
    if (status < 0)
      throw DataError(status == ISAL_INCORRECT_CHECKSUM
                          ? "the gzip stream is corrupt: its checksum does not match"
                          : "the gzip stream is corrupt");
    packed_->skip(in.size() - state_->avail_in);
    in_member_ = state_->block_state != ISAL_BLOCK_FINISH;
    return room - state_->avail_out;
  }

  static constexpr std::string_view kMagic = "\x1f\x8b\x08";

  std::unique_ptr<Lookahead> packed_;
  std::unique_ptr<inflate_state> state_ = std::make_unique<inflate_state>();
  bool in_member_ = false;
  bool ended_ = false;
};

}  // namespace

// Its two first bytes could begin a line, so the proof is that what follows inflates.
bool is_zlib(std::string_view head) {
  constexpr size_t kConvincing = 4096;
  if (head.size() < 8 || (head[0] & 0x8f) != 8 ||
      (static_cast<uint8_t>(head[0]) << 8 | static_cast<uint8_t>(head[1])) % 31 != 0)
    return false;
  const auto state = std::make_unique<inflate_state>();
  isal_inflate_init(state.get());
  state->crc_flag = ISAL_ZLIB;
  state->next_in = reinterpret_cast<uint8_t*>(const_cast<char*>(head.data()));
  state->avail_in = static_cast<uint32_t>(head.size());
  std::vector<uint8_t> out(size_t{64} << 10);
  do {
    state->next_out = out.data();
    state->avail_out = static_cast<uint32_t>(out.size());
    if (isal_inflate(state.get()) != ISAL_DECOMP_OK) return false;
  } while (state->avail_out == 0 && state->block_state != ISAL_BLOCK_FINISH);
  return state->block_state == ISAL_BLOCK_FINISH || (head.size() >= kConvincing && !is_utf8(head));
}

std::unique_ptr<Source> gunzip(std::unique_ptr<Lookahead> packed) {
  return std::make_unique<Gunzip>(std::move(packed));
}

}  // namespace nuniq
