#include <nuniq/detail/memory_budget.hpp>

#include <sys/resource.h>

#include <algorithm>

#include <nuniq/error.hpp>

#include "core/base/system_limits.hpp"
#include "core/base/text.hpp"

namespace nuniq::detail {
namespace {

// Below this nobody asks the system, so that a small table costs no file reads.
constexpr size_t kAlwaysAvailable = size_t{16} << 20;

size_t default_limit() {
  size_t available = free_memory().value_or(SIZE_MAX);
  rlimit address_space{};
  if (getrlimit(RLIMIT_AS, &address_space) == 0)
    available = std::min<size_t>(available, address_space.rlim_cur);
  return std::max(available / 5 * 4, kAlwaysAvailable);
}

}  // namespace

MemoryBudget::MemoryBudget(size_t limit, std::string spill_folder)
    : limit_(limit == 0 && !spill_folder.empty() ? default_limit() : limit),
      spill_folder_(std::move(spill_folder)) {}

void MemoryBudget::take(size_t bytes) {
  const size_t used = used_ += bytes;
  if (limit_ == 0) {
    if (used <= kAlwaysAvailable) return;
    limit_ = default_limit();
  }
  if (used <= limit_) return;
  used_ -= bytes;
  throw LimitError(Diagnostic{DiagnosticCode::memory_limit, {size_text(limit_)}});
}

}  // namespace nuniq::detail
