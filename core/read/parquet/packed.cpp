#include "core/read/parquet/packed.hpp"

#include <algorithm>
#include <utility>

namespace nuniq::parquet {

Runs::Runs(std::string_view bytes, size_t width) : in_(bytes), width_(width) {
  require(width <= 32, "its indices have more than 32 bits");
}

Runs Runs::from_the_top(std::string_view bytes, size_t width) {
  Runs runs({}, width);
  runs.kind_ = Kind::from_the_top;
  runs.packed_ = bytes.data();
  runs.left_ = 8 * bytes.size() / width;
  return runs;
}

void Runs::next_run() {
  const uint64_t header = in_.varint();
  require(header <= UINT32_MAX, "a run is too long");
  kind_ = (header & 1) != 0 ? Kind::packed : Kind::repeated;
  left_ = header >> 1;
  if (kind_ == Kind::repeated) {
    const size_t bytes = (width_ + 7) / 8;
    value_ = static_cast<uint32_t>(simd::bits_at(in_.take(bytes).data(), 0, 8 * bytes));
    return;
  }
  // Some writers do not pad the last run.
  const std::string_view bytes = in_.take(std::min<uint64_t>(left_ * width_, in_.rest().size()));
  left_ = bytes.size() == left_ * width_ ? 8 * left_ : 8 * bytes.size() / width_;
  packed_ = bytes.data();
  taken_ = 0;
}

bool Runs::take_repeats(size_t count, uint32_t value) {
  if (left_ == 0) next_run();
  if (kind_ != Kind::repeated || value_ != value || left_ < count) return false;
  left_ -= count;
  return true;
}

void Runs::read(size_t count, uint32_t* out) {
  for (const uint32_t* end = out + count; out < end;) {
    if (left_ == 0) {
      std::string_view rest = in_.rest();
      out += simd::unpack_runs(rest, width_, static_cast<size_t>(end - out), out);
      in_ = ByteCursor(rest);
      if (out == end) break;
    }
    while (left_ == 0) next_run();
    size_t size = std::min<uint64_t>(left_, end - out);
    if (kind_ == Kind::repeated) {
      std::fill_n(out, size, value_);
    } else if (kind_ == Kind::from_the_top) {
      size = 1;
      const uint64_t bit = taken_ * width_;
      *out = __builtin_bswap64(simd::load<uint64_t>(packed_ + bit / 8)) << bit % 8 >> (64 - width_);
    } else if (taken_ % 8 == 0) {
      simd::unpack_bits(packed_ + taken_ / 8 * width_, width_, (size + 7) / 8, out);
    } else {
      size = 1;
      *out = static_cast<uint32_t>(simd::bits_at(packed_, taken_ * width_, width_));
    }
    out += size;
    taken_ += size;
    left_ -= size;
  }
}

Deltas::Deltas(std::string_view bytes) : in_(bytes) {
  const uint64_t block_size = in_.varint();
  miniblocks_ = in_.varint();
  left_ = in_.varint();
  last_ = static_cast<uint64_t>(in_.zigzag());
  require(block_size > 0 && block_size <= INT32_MAX && miniblocks_ > 0 &&
              miniblocks_ <= block_size && block_size % (8 * miniblocks_) == 0,
          "its blocks of differences have an impossible size");
  taken_ = miniblock_size_ = block_size / miniblocks_;
}

void Deltas::next_miniblock() {
  if (widths_.empty()) {
    least_ = static_cast<uint64_t>(in_.zigzag());
    widths_ = in_.take(miniblocks_);
  }
  width_ = static_cast<uint8_t>(widths_.front());
  widths_.remove_prefix(1);
  require(width_ <= 64, "a difference has more than 64 bits");
  // Some writers do not pad the last miniblock.
  const uint64_t needed = (std::min(left_, miniblock_size_) * width_ + 7) / 8;
  packed_ = in_.take(std::clamp<uint64_t>(in_.rest().size(), needed, miniblock_size_ * width_ / 8))
                .data();
  taken_ = 0;
}

void Deltas::read(size_t count, uint64_t* out) {
  require(count <= left_, "a page has fewer values than its header says");
  const uint64_t* end = out + count;
  if (count > 0 && !std::exchange(has_begun_, true)) {
    *out++ = last_;
    --left_;
  }
  while (out < end) {
    if (taken_ == miniblock_size_) next_miniblock();
    const size_t size = std::min<uint64_t>(miniblock_size_ - taken_, end - out);
    const size_t width = width_;
    const uint64_t least = least_;
    uint64_t last = last_;
    for (uint64_t i = 0, bit = taken_ * width; i < size; ++i, bit += width)
      out[i] = last += least + simd::bits_at(packed_, bit, width);
    last_ = last;
    out += size;
    taken_ += size;
    left_ -= size;
  }
}

}  // namespace nuniq::parquet
