#include "simd/probe.hpp"

#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/probe.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {

namespace {

template <class T>
HWY_INLINE bool bucket_holds(const T* bucket, T value) {
  const hn::CappedTag<T, kBucketSlots> d;
  const auto wanted = hn::Set(d, value);
  auto found = hn::Eq(hn::LoadU(d, bucket), wanted);
  for (size_t i = hn::Lanes(d); i < kBucketSlots; i += hn::Lanes(d))
    found = hn::Or(found, hn::Eq(hn::LoadU(d, bucket + i), wanted));
  return !hn::AllFalse(d, found);
}

template <class T>
HWY_INLINE size_t select_absent(std::span<const T> values, const T* slots, uint64_t multiplier,
                                int bits, T* out) {
  size_t count = 0;
  HWY_UNROLL(4)
  for (const T value : values) {
    const T* bucket = slots + kBucketSlots * home_bucket(value, multiplier, bits);
    if (HWY_UNLIKELY(!bucket_holds(bucket, value) || value == 0)) out[count++] = value;
  }
  return count;
}

}  // namespace

size_t select_absent32(std::span<const uint32_t> values, const uint32_t* slots, uint64_t multiplier,
                       int bits, uint32_t* out) {
  return select_absent(values, slots, multiplier, bits, out);
}

size_t select_absent64(std::span<const uint64_t> values, const uint64_t* slots, uint64_t multiplier,
                       int bits, uint64_t* out) {
  return select_absent(values, slots, multiplier, bits, out);
}

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nuniq::simd {

size_t select_absent32(std::span<const uint32_t> values, const uint32_t* slots, uint64_t multiplier,
                       int bits, uint32_t* out) {
  return NUNIQ_DISPATCH(select_absent32)(values, slots, multiplier, bits, out);
}

size_t select_absent64(std::span<const uint64_t> values, const uint64_t* slots, uint64_t multiplier,
                       int bits, uint64_t* out) {
  return NUNIQ_DISPATCH(select_absent64)(values, slots, multiplier, bits, out);
}

}  // namespace nuniq::simd
#endif
