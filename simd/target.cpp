#include "simd/target.hpp"

#include <atomic>

#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/target.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

namespace nuniq::simd::HWY_NAMESPACE {

Target own_target() {
  switch (HWY_TARGET) {
    case HWY_SSE4:
      return Target::sse4;
    case HWY_AVX2:
      return Target::avx2;
    case HWY_AVX3:
      return Target::avx512;
    case HWY_AVX3_DL:
      return Target::avx512_vbmi2;
    case HWY_NEON:
      return Target::neon;
    case HWY_SVE:
      return Target::sve;
    case HWY_SVE2:
      return Target::sve2;
    default:
      return Target::scalar;
  }
}

}  // namespace nuniq::simd::HWY_NAMESPACE

#if HWY_ONCE
#if defined(__aarch64__) && defined(__linux__)
#include <sys/auxv.h>
#endif

namespace nuniq::simd {
namespace {

// Each target needs the features of the one before it too. Highway also compiles with F16C and
// VAES, which Clang 14 cannot ask about; no kernel here has such an instruction.
std::vector<Target> targets_of_cpu() {
  std::vector<Target> targets{Target::scalar};
#if defined(__x86_64__)
#define NUNIQ_HAS(feature) (static_cast<int>(__builtin_cpu_supports(feature)) != 0)
  __builtin_cpu_init();
  if (!(NUNIQ_HAS("sse4.2") && NUNIQ_HAS("pclmul") && NUNIQ_HAS("aes"))) return targets;
  targets.push_back(Target::sse4);
  if (!(NUNIQ_HAS("avx2") && NUNIQ_HAS("bmi") && NUNIQ_HAS("bmi2") && NUNIQ_HAS("fma")))
    return targets;
  targets.push_back(Target::avx2);
  if (!(NUNIQ_HAS("avx512vl") && NUNIQ_HAS("avx512dq") && NUNIQ_HAS("avx512bw") &&
        NUNIQ_HAS("avx512cd")))
    return targets;
  targets.push_back(Target::avx512);
  if (NUNIQ_HAS("avx512vbmi") && NUNIQ_HAS("avx512vbmi2") && NUNIQ_HAS("avx512bitalg") &&
      NUNIQ_HAS("avx512vpopcntdq") && NUNIQ_HAS("vpclmulqdq") && NUNIQ_HAS("gfni") &&
      NUNIQ_HAS("avx512vnni")) {
    targets.push_back(Target::avx512_vbmi2);
  }
#elif defined(__aarch64__) && defined(__linux__)
  // Highway compiles these two with the AES extension, but no kernel here has an AES instruction.
  targets.push_back(Target::neon);
  if ((getauxval(AT_HWCAP) & HWCAP_SVE) != 0) targets.push_back(Target::sve);
  if ((getauxval(AT_HWCAP2) & HWCAP2_SVE2) != 0) targets.push_back(Target::sve2);
#elif defined(__aarch64__)
  targets.push_back(Target::neon);
#endif
  return targets;
}

std::atomic<Target>& chosen() {
  static std::atomic<Target> target{available_targets().back()};
  return target;
}

}  // namespace

std::string_view name_of(Target target) {
  constexpr std::array<std::string_view, 8> kNames{"scalar",       "sse4", "avx2", "avx512",
                                                   "avx512-vbmi2", "neon", "sve",  "sve2"};
  return kNames.at(static_cast<size_t>(target));
}

const std::vector<Target>& available_targets() {
  static const std::vector<Target> kAvailable = [] {
    std::vector<Target> targets = targets_of_cpu();
    const auto versions = NUNIQ_VERSIONS(own_target);
    std::erase_if(targets, [&](Target target) {
      return versions.at(static_cast<size_t>(target)) == nullptr;
    });
    return targets;
  }();
  return kAvailable;
}

Target active_target() { return chosen().load(std::memory_order_relaxed); }

void select_target(Target target) { chosen().store(target, std::memory_order_relaxed); }

Target dispatched_target() { return NUNIQ_DISPATCH(own_target)(); }

}  // namespace nuniq::simd
#endif
