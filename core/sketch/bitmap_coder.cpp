#include "core/sketch/bitmap_coder.hpp"

#include <algorithm>
#include <array>
#include <bit>

#include "core/base/wide.hpp"
#include "simd/registers.hpp"

namespace nuniq::detail {
namespace {

// Load number L stands for x = (16 + L mod 16) / 16 * 2^(L div 16 - 4) keys a bucket.
constexpr uint64_t kLoads = 16 * uint64_t{66};
constexpr int kChanceBits = 20;
constexpr uint32_t kCertain = 1U << kChanceBits;
constexpr uint32_t kRenewBelow = 1U << 31;

/// For each bit, the chance that it is clear, out of `kCertain`: never none and never all.
std::array<uint32_t, 64> chances_of_clear(uint64_t load) {
  std::array<uint32_t, 64> chances{};
  chances.fill(kCertain - 1);
  // exp(-y) is 1 - y for y near 2^-30, and each squaring doubles y. `clear` counts in 2^-63.
  uint64_t clear = (uint64_t{1} << 63) - ((16 + load % 16) << 29);
  for (int bit = static_cast<int>(load / 16) + 25; bit >= 0; --bit) {
    if (bit < 64)
      chances.at(static_cast<size_t>(bit)) =
          std::clamp(static_cast<uint32_t>(clear >> (63 - kChanceBits)), 1U, kCertain - 1);
    clear = static_cast<uint64_t>(Wide{clear} * clear >> 63);
  }
  return chances;
}

/// The first load at which at least this many bits are expected to be set.
uint64_t load_for(uint64_t set_bits, size_t buckets) {
  uint64_t low = 0;
  for (uint64_t high = kLoads - 1; low < high;) {
    const uint64_t middle = (low + high) / 2;
    uint64_t expected = 0;
    for (const uint32_t clear : chances_of_clear(middle)) expected += kCertain - clear;
    if (expected * buckets >= set_bits * kCertain) {
      high = middle;
    } else {
      low = middle + 1;
    }
  }
  return low;
}

/// The code is a number in [low, low + range). Both are scaled so that 40 bits are not yet written.
class RangeEncoder {
 public:
  void encode(bool bit, uint32_t chance_of_clear) {
    const uint64_t split = range_ * chance_of_clear >> kChanceBits;
    low_ += bit ? split : 0;
    range_ = bit ? range_ - split : split;
    for (; range_ < kRenewBelow; range_ <<= 8) shift_out();
  }

  /// Ends on the shortest number in the interval: a decoder reads zeros beyond the end.
  std::vector<uint8_t> finish() && {
    constexpr uint64_t kBelowTwoBytes = (uint64_t{1} << 24) - 1;
    constexpr uint64_t kBelowOneByte = (uint64_t{1} << 32) - 1;
    const bool one_is_enough = ((low_ + kBelowOneByte) & ~kBelowOneByte) < low_ + range_;
    const uint64_t below = one_is_enough ? kBelowOneByte : kBelowTwoBytes;
    low_ = (low_ + below) & ~below;
    shift_out();
    shift_out();
    while (!bytes_.empty() && bytes_.back() == 0) bytes_.pop_back();
    return std::move(bytes_);
  }

 private:
  void shift_out() {
    if (low_ >> 40 != 0) {
      for (auto carried = bytes_.rbegin(); ++*carried == 0;) ++carried;
    }
    bytes_.push_back(static_cast<uint8_t>(low_ >> 32));
    low_ = (low_ & 0xffffffff) << 8;
  }

  std::vector<uint8_t> bytes_;
  uint64_t low_ = 0;
  uint64_t range_ = uint64_t{1} << 40;
};

class RangeDecoder {
 public:
  explicit RangeDecoder(ByteReader& in) : in_(in) {
    for (int i = 0; i < 5; ++i) shift_in();
  }

  bool decode(uint32_t chance_of_clear) {
    const uint64_t split = range_ * chance_of_clear >> kChanceBits;
    const bool bit = above_low_ >= split;
    above_low_ -= bit ? split : 0;
    range_ = bit ? range_ - split : split;
    for (; range_ < kRenewBelow; range_ <<= 8) shift_in();
    return bit;
  }

 private:
  void shift_in() { above_low_ = above_low_ << 8 | (in_.remaining() > 0 ? in_.byte() : 0); }

  ByteReader& in_;
  uint64_t above_low_ = 0;
  uint64_t range_ = uint64_t{1} << 40;
};

}  // namespace

void write_bitmaps(std::span<const uint64_t> bitmaps, ByteWriter& out) {
  uint64_t any = 0;
  for (const uint64_t bitmap : bitmaps) any |= bitmap;
  const auto first = static_cast<size_t>(std::countr_one(simd::common_bits(bitmaps)));
  const size_t end = std::bit_width(any);
  const uint64_t load = load_for(simd::count_bits(bitmaps), bitmaps.size());
  out.byte(first);
  out.byte(end);
  out.varint(load);

  const auto chances = chances_of_clear(load);
  RangeEncoder encoder;
  for (size_t bit = first; bit < end; ++bit) {
    for (const uint64_t bitmap : bitmaps) encoder.encode((bitmap >> bit & 1) != 0, chances.at(bit));
  }
  out.raw(std::move(encoder).finish());
}

void read_bitmaps(ByteReader& in, int ranks, std::span<uint64_t> bitmaps) {
  const auto stored = in.raw(in.remaining());
  ByteReader coded(stored);
  const size_t first = coded.byte();
  const size_t end = coded.byte();
  const uint64_t load = coded.varint();
  expect(first <= end && end <= static_cast<size_t>(ranks) && load < kLoads,
         "its bitmaps have an impossible shape");

  const auto chances = chances_of_clear(load);
  RangeDecoder decoder(coded);
  std::fill(bitmaps.begin(), bitmaps.end(), (uint64_t{1} << first) - 1);
  for (size_t bit = first; bit < end; ++bit) {
    for (uint64_t& bitmap : bitmaps)
      bitmap |= static_cast<uint64_t>(decoder.decode(chances.at(bit))) << bit;
  }

  // Any bytes decode to something. Only the ones that the encoder would write are accepted.
  ByteWriter again;
  write_bitmaps(bitmaps, again);
  expect(std::ranges::equal(stored, again.view()), "its bitmaps are badly coded");
}

}  // namespace nuniq::detail
