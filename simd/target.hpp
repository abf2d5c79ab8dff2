#pragma once

#include <string_view>
#include <vector>

namespace nuniq::simd {

/// The instruction sets that kernels are compiled for, weakest first on each architecture.
enum class Target { scalar, sse4, avx2, avx512, avx512_vbmi2, neon, sve, sve2 };

std::string_view name_of(Target target);

/// The targets that both this build and this CPU have, weakest first.
const std::vector<Target>& available_targets();

/// The target that kernels run on: the strongest available one until another is selected.
Target active_target();

/// `target` must be available. Kernels that are already running finish on the earlier one.
void select_target(Target target);

/// The target whose code a dispatched call reaches, as that code itself reports it.
Target dispatched_target();

}  // namespace nuniq::simd
