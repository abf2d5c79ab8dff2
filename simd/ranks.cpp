#include "simd/ranks.hpp"

#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/ranks.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {

namespace {

HWY_INLINE hn::Vec<Words> updates_of(hn::Vec<Words> hashes, int precision) {
  const Words d;
  // The extra bit ends the run of zeros where the hash ends.
  const auto rest =
      hn::Or(hn::ShiftLeftSame(hashes, precision), hn::Set(d, uint64_t{1} << (precision - 1)));
  const auto index = hn::ShiftLeft<kRankBits>(hn::ShiftRightSame(hashes, 64 - precision));
  return hn::Add(hn::Add(index, hn::Set(d, 1)), leading_zeros(rest));
}

HWY_INLINE void store_narrow(hn::Vec<Words> updates, uint32_t* out) {
  const hn::Rebind<uint32_t, Words> narrow;
  hn::StoreU(hn::TruncateTo(narrow, updates), narrow, out);
}

}  // namespace

size_t select_updates(std::span<const uint64_t> hashes, int precision, int floor, uint32_t* out) {
  const Words d;
  const size_t lanes = hn::Lanes(d);
  const uint64_t must_be_zero = floor_bits(precision, floor);
  const auto tested = hn::Set(d, must_be_zero);
  const uint64_t* in = hashes.data();
  size_t count = 0;
  size_t i = 0;
  if (floor == 0) {
    for (; i + lanes <= hashes.size(); i += lanes)
      store_narrow(updates_of(hn::LoadU(d, in + i), precision), out + i);
    count = i;
  } else {
    // Survivors are packed first, so that only they pay for an index and a rank.
    constexpr size_t kBlock = 512;
    uint64_t survivors[kBlock + kSlack];
    while (i + lanes <= hashes.size()) {
      size_t found = 0;
      for (const size_t end = HWY_MIN(i + kBlock, hashes.size()); i + lanes <= end; i += lanes) {
        const auto next = hn::LoadU(d, in + i);
        found +=
            append_selected(d, next, hn::Eq(hn::And(next, tested), hn::Zero(d)), survivors + found);
      }
      hn::StoreU(hn::Zero(d), d, survivors + found);
      for (size_t j = 0; j < found; j += lanes)
        store_narrow(updates_of(hn::LoadU(d, survivors + j), precision), out + count + j);
      count += found;
    }
  }
  for (; i < hashes.size(); ++i) {
    if ((in[i] & must_be_zero) == 0) out[count++] = update_of(in[i], precision);
  }
  return count;
}

size_t select_at_most(std::span<const uint64_t> hashes, uint64_t limit, uint64_t* out) {
  const Words d;
  size_t count = 0;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= hashes.size(); i += hn::Lanes(d)) {
    const auto next = hn::LoadU(d, &hashes[i]);
    count += append_selected(d, next, hn::Not(hn::Gt(next, hn::Set(d, limit))), out + count);
  }
  for (; i < hashes.size(); ++i) {
    if (hashes[i] <= limit) out[count++] = hashes[i];
  }
  return count;
}

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nuniq::simd {

size_t select_updates(std::span<const uint64_t> hashes, int precision, int floor, uint32_t* out) {
  return NUNIQ_DISPATCH(select_updates)(hashes, precision, floor, out);
}

size_t select_at_most(std::span<const uint64_t> hashes, uint64_t limit, uint64_t* out) {
  return NUNIQ_DISPATCH(select_at_most)(hashes, limit, out);
}

}  // namespace nuniq::simd
#endif
