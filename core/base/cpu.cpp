#include <nuniq/cpu.hpp>

#include <cstdlib>

#include <nuniq/error.hpp>

#include "core/base/text.hpp"
#include "simd/target.hpp"

namespace nuniq {

std::vector<std::string_view> simd_targets() {
  std::vector<std::string_view> names;
  for (const simd::Target target : simd::available_targets()) names.push_back(name_of(target));
  return names;
}

std::string_view simd_target() { return name_of(simd::dispatched_target()); }

void select_simd_target(std::string_view name) {
  for (const simd::Target target : simd::available_targets()) {
    if (equal_ignoring_ascii_case(name_of(target), name)) return simd::select_target(target);
  }
  throw UsageError(
      concat("the SIMD target '", name, "' is not available; this CPU has ", join(simd_targets())));
}

void select_simd_target_from_environment() {
  const char* name = std::getenv("NUNIQ_SIMD");
  if (name != nullptr && *name != '\0') select_simd_target(name);
}

}  // namespace nuniq
