#include "simd/lanes.hpp"

#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/lanes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {

namespace {

#if NUNIQ_VECTOR_MULTIPLY
HWY_INLINE hn::Vec<Words> lane_bits(hn::Vec<Words> hash, hn::Vec<Words> multipliers) {
  const auto one = hn::Set(Words(), 1);
  return hn::Shl(one, leading_zeros(hn::Or(hn::Mul(hash, multipliers), one)));
}

/// Two vectors of lanes stay in CPU registers while all the hashes pass.
void update_vectors(std::span<const uint64_t> hashes, size_t first_lane, uint64_t* bitmaps) {
  const Words d;
  const size_t lanes = hn::Lanes(d);
  uint64_t multipliers[16];
  for (size_t i = 0; i < 2 * lanes; ++i) multipliers[i] = lane_multiplier(first_lane + i);
  const auto low_multipliers = hn::LoadU(d, multipliers);
  const auto high_multipliers = hn::LoadU(d, multipliers + lanes);
  auto low = hn::LoadU(d, bitmaps);
  auto high = hn::LoadU(d, bitmaps + lanes);
  HWY_UNROLL(2)
  for (const uint64_t hash : hashes) {
    low = hn::Or(low, lane_bits(hn::Set(d, hash), low_multipliers));
    high = hn::Or(high, lane_bits(hn::Set(d, hash), high_multipliers));
  }
  hn::StoreU(low, d, bitmaps);
  hn::StoreU(high, d, bitmaps + lanes);
}
#endif

void update_one(std::span<const uint64_t> hashes, uint64_t multiplier, uint64_t& bitmap) {
  // A product above this limit has a rank whose bit is set already.
  const uint64_t limit = ~uint64_t{0} >> HWY_MIN(std::countr_one(bitmap), 63);
  uint64_t bits = bitmap;
  HWY_UNROLL(4)
  for (uint64_t hash : hashes) {
    keep_scalar(hash);
    if (HWY_UNLIKELY(hash * multiplier <= limit)) bits |= lane_bit(hash, multiplier);
  }
  bitmap = bits;
}

}  // namespace

void update_lanes(std::span<const uint64_t> hashes, size_t first_lane,
                  std::span<uint64_t> bitmaps) {
  size_t i = 0;
#if NUNIQ_VECTOR_MULTIPLY
  const size_t step = 2 * hn::Lanes(Words());
  for (; i + step <= bitmaps.size(); i += step) update_vectors(hashes, first_lane + i, &bitmaps[i]);
#endif
  for (; i < bitmaps.size(); ++i) update_one(hashes, lane_multiplier(first_lane + i), bitmaps[i]);
}

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nuniq::simd {

void update_lanes(std::span<const uint64_t> hashes, size_t first_lane,
                  std::span<uint64_t> bitmaps) {
  NUNIQ_DISPATCH(update_lanes)(hashes, first_lane, bitmaps);
}

}  // namespace nuniq::simd
#endif
