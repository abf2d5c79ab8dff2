#include "core/read/parquet/codecs.hpp"

#include <brotli/decode.h>
#include <isa-l/crc.h>
#include <isa-l/igzip_lib.h>
#include <lz4.h>
#include <lz4frame.h>
#include <zstd.h>

#include <array>
#include <memory>

#include "core/base/byte_cursor.hpp"
#include "core/read/parquet/errors.hpp"
#include "simd/snappy.hpp"

namespace nuniq::parquet {
namespace {

const uint8_t* unsigned_bytes(std::string_view bytes) {
  return reinterpret_cast<const uint8_t*>(bytes.data());
}

/// There may be several members. Some writers have stored a zlib stream instead.
bool from_gzip(std::string_view packed, std::span<char> out) {
  thread_local const auto state = std::make_unique<inflate_state>();
  while (!out.empty()) {
    isal_inflate_init(state.get());
    state->crc_flag = packed.starts_with('\x1f') ? ISAL_GZIP : ISAL_ZLIB;
    state->next_in = const_cast<uint8_t*>(unsigned_bytes(packed));
    state->avail_in = static_cast<uint32_t>(packed.size());
    state->next_out = reinterpret_cast<uint8_t*>(out.data());
    state->avail_out = static_cast<uint32_t>(out.size());
    if (isal_inflate(state.get()) != ISAL_DECOMP_OK || state->block_state != ISAL_BLOCK_FINISH)
      return false;
    packed.remove_prefix(packed.size() - state->avail_in);
    out = out.last(state->avail_out);
  }
  return true;
}

bool from_brotli(std::string_view packed, std::span<char> out) {
  size_t size = out.size();
  return BrotliDecoderDecompress(packed.size(), unsigned_bytes(packed), &size,
                                 reinterpret_cast<uint8_t*>(out.data())) ==
             BROTLI_DECODER_RESULT_SUCCESS &&
         size == out.size();
}

bool from_zstd(std::string_view packed, std::span<char> out) {
  thread_local const std::unique_ptr<ZSTD_DCtx, decltype(&ZSTD_freeDCtx)> context{ZSTD_createDCtx(),
                                                                                  ZSTD_freeDCtx};
  if (!context) throw std::bad_alloc();
  return ZSTD_decompressDCtx(context.get(), out.data(), out.size(), packed.data(), packed.size()) ==
         out.size();
}

/// The size of what a block gave, or a negative number.
int from_lz4_block(std::string_view packed, std::span<char> out) {
  return LZ4_decompress_safe(packed.data(), out.data(), static_cast<int>(packed.size()),
                             static_cast<int>(out.size()));
}

bool from_raw_lz4(std::string_view packed, std::span<char> out) {
  return from_lz4_block(packed, out) == static_cast<int>(out.size());
}

/// A frame is the size of its text, then blocks that each follow their own size.
bool from_hadoop_lz4(std::string_view packed, std::span<char> out) {
  ByteCursor in(packed);
  for (size_t frame_left = 0; !out.empty();) {
    if (in.rest().size() < 8) return false;
    if (frame_left == 0) frame_left = __builtin_bswap32(in.little_endian<uint32_t>());
    const size_t size = __builtin_bswap32(in.little_endian<uint32_t>());
    if (frame_left > out.size() || size > in.rest().size()) return false;
    const int given = from_lz4_block(in.take(size), out.first(frame_left));
    if (given <= 0) return false;
    frame_left -= static_cast<size_t>(given);
    out = out.subspan(static_cast<size_t>(given));
  }
  return true;
}

/// The frames of the `lz4` command, which old releases of parquet-rs wrote.
bool from_lz4_frames(std::string_view packed, std::span<char> out) {
  if (!packed.starts_with("\x04\x22\x4d\x18")) return false;
  LZ4F_dctx* created = nullptr;
  if (LZ4F_isError(LZ4F_createDecompressionContext(&created, LZ4F_VERSION)) != 0)
    throw std::bad_alloc();
  const std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)> context{
      created, LZ4F_freeDecompressionContext};
  for (;;) {
    size_t taken = packed.size();
    size_t given = out.size();
    const size_t status =
        LZ4F_decompress(context.get(), out.data(), &given, packed.data(), &taken, nullptr);
    if (LZ4F_isError(status) != 0 || taken + given == 0) return false;
    packed.remove_prefix(taken);
    out = out.subspan(given);
    if (status == 0 && out.empty()) return true;
  }
}

bool from_lz4_block_or_frames(std::string_view packed, std::span<char> out) {
  return from_raw_lz4(packed, out) || from_lz4_frames(packed, out);
}

/// Writers have meant three things by this codec.
bool from_lz4(std::string_view packed, std::span<char> out) {
  return from_hadoop_lz4(packed, out) || from_lz4_block_or_frames(packed, out);
}

struct Codec {
  std::string_view name;
  bool (*decompress)(std::string_view, std::span<char>);
};

constexpr auto kCodecs = std::to_array<Codec>({{"", nullptr},
                                               {"Snappy", simd::decode_snappy},
                                               {"gzip", from_gzip},
                                               {"LZO", nullptr},
                                               {"Brotli", from_brotli},
                                               {"LZ4", from_lz4},
                                               {"zstd", from_zstd},
                                               {"LZ4", from_lz4_block_or_frames}});

}  // namespace

void decompress(uint64_t codec, std::string_view packed, std::span<char> out) {
  const Codec* known = codec < kCodecs.size() ? &kCodecs.at(codec) : nullptr;
  if (known == nullptr || known->decompress == nullptr) {
    throw Unsupported(concat("its codec is ",
                             known != nullptr ? known->name : concat("the unknown number ", codec),
                             "; write the file again with Snappy or zstd"));
  }
  if (!out.empty() && !known->decompress(packed, out))
    throw DataError(concat("a page is not valid ", known->name));
}

uint32_t checksum_of(std::string_view bytes) {
  return crc32_gzip_refl(0, unsigned_bytes(bytes), bytes.size());
}

}  // namespace nuniq::parquet
