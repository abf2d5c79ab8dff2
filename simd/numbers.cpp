#include "simd/numbers.hpp"

#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/numbers.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {
namespace {

/// The doubles around this are the integers, in the order of their bits. So adding it rounds a
/// number below 2^51 and leaves that integer in the low bits, where most CPUs have no conversion.
constexpr double kRounder = 0x1.8p52;
constexpr auto kRounderBits = std::bit_cast<uint64_t>(kRounder);

template <class D>
HWY_INLINE void store_key_words(D d, hn::Vec<D> numbers, uint64_t* out) {
  const hn::RebindToUnsigned<D> du;
  const auto rounded = hn::Add(numbers, hn::Set(d, kRounder));
  const auto is_whole = hn::RebindMask(du, hn::Eq(hn::Sub(rounded, hn::Set(d, kRounder)), numbers));
  const auto integers = hn::Sub(hn::BitCast(du, rounded), hn::Set(du, kRounderBits));
  hn::StoreU(hn::IfThenElse(is_whole, integers, hn::BitCast(du, numbers)), du, out);
}

/// Calls `step(d, i)` for whole vectors and then for single lanes, for as long as it returns true.
template <class Step>
HWY_INLINE bool for_each_vector(size_t size, const Step& step) {
  const hn::ScalableTag<double> d;
  size_t i = 0;
  for (; i + hn::Lanes(d) <= size; i += hn::Lanes(d)) {
    if (!step(d, i)) return false;
  }
  for (; i < size; ++i) {
    if (!step(hn::CappedTag<double, 1>(), i)) return false;
  }
  return true;
}

struct DoubleStep {
  template <class D>
  HWY_INLINE bool operator()(D d, size_t i) const {
    const auto some = hn::LoadU(d, numbers + i);
    store_key_words(d, some, out + i);
    return hn::AllFalse(d, hn::Ge(hn::Abs(some), hn::Set(d, 0x1p51)));
  }

  const double* numbers;
  uint64_t* out;
};

// The quotient of two exact doubles is rounded just as the decimal's text would be.
struct DecimalStep {
  template <class D>
  HWY_INLINE bool operator()(D d, size_t i) const {
    constexpr int64_t kLargest = 999'999'999'999'999;
    const hn::RebindToSigned<D> di;
    const auto some = hn::LoadU(di, integers + i);
    const auto shifted = hn::BitCast(d, hn::Add(some, hn::Set(di, kRounderBits)));
    const auto whole = hn::Sub(shifted, hn::Set(d, kRounder));
    store_key_words(d, hn::Div(whole, hn::Set(d, divisor)), out + i);
    return hn::AllFalse(
        di, hn::Or(hn::Gt(some, hn::Set(di, kLargest)), hn::Lt(some, hn::Set(di, -kLargest))));
  }

  const int64_t* integers;
  double divisor;
  uint64_t* out;
};

}  // namespace

bool key_words_of_doubles(std::span<const double> numbers, uint64_t* out) {
  return for_each_vector(numbers.size(), DoubleStep{numbers.data(), out});
}

bool key_words_of_decimals(std::span<const int64_t> integers, double divisor, uint64_t* out) {
  return for_each_vector(integers.size(), DecimalStep{integers.data(), divisor, out});
}

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nuniq::simd {

bool key_words_of_doubles(std::span<const double> numbers, uint64_t* out) {
  return NUNIQ_DISPATCH(key_words_of_doubles)(numbers, out);
}

bool key_words_of_decimals(std::span<const int64_t> integers, double divisor, uint64_t* out) {
  return NUNIQ_DISPATCH(key_words_of_decimals)(integers, divisor, out);
}

}  // namespace nuniq::simd
#endif
