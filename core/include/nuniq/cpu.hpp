// The instruction set that the kernels use. It changes their speed, never a result.
#pragma once

#include <string_view>
#include <vector>

namespace nuniq {

/// The targets that this CPU can run, weakest first. The last is used unless another is selected.
std::vector<std::string_view> simd_targets();

std::string_view simd_target();

/// For the whole process. Throws `UsageError` if the target is not among `simd_targets()`.
void select_simd_target(std::string_view name);

/// Selects the target that the environment variable NUNIQ_SIMD names, if it is set.
void select_simd_target_from_environment();

}  // namespace nuniq
