#include <nuniq/plan.hpp>

#include <algorithm>
#include <cmath>

#include <nuniq/any_sketch.hpp>

#include "core/base/text.hpp"
#include "core/sketch/kinds.hpp"

namespace nuniq {
namespace {

constexpr size_t kEnvelopeBytes = 15;

void check_targets(double error, double max_distinct) {
  if (!(error > 0 && error < 1))
    throw UsageError(concat("`error` must be above 0 and below 100%, not ", 100 * error, "%"));
  if (!(max_distinct == 0 || (max_distinct >= 1 && max_distinct <= 1e19))) {
    throw UsageError(concat("`max_distinct` must be from 1 to 1e19, not ", max_distinct));
  }
}

double size_of(const SketchSpec& spec) {
  const SketchSpec full = spec.precision || spec.lanes ? spec : AnySketch(spec)->spec();
  return full.lanes ? static_cast<double>(*full.lanes) : std::ldexp(1, full.precision.value_or(0));
}

std::optional<SketchSpec> smallest_spec(Kind kind, double error, double max_distinct,
                                        Estimator estimator) {
  const KindInfo& info = info_of(kind);
  if (info.max_precision == 0) return SketchSpec{.kind = kind};
  for (int precision = info.min_precision; precision <= info.max_precision; ++precision) {
    const SketchSpec spec{.kind = kind, .precision = precision};
    if (standard_error(spec, max_distinct, estimator) > error) continue;
    // Five empty bits are to be expected at least, so that a bitmap fills up under 1% of the time.
    if (info.saturates && size_of(spec) * std::exp(-max_distinct / size_of(spec)) < 5) continue;
    return spec;
  }
  return std::nullopt;
}

/// Fills in what a sketch of this specification costs at the largest count.
void add_costs(Plan& row, const SketchSpec& spec, double count) {
  constexpr double kBytesOfExactKey = 36;
  const KindInfo& info = info_of(spec.kind);
  const double m = size_of(spec);
  const auto whole = [](double bytes) { return static_cast<size_t>(std::min(bytes, 0x1p63)); };
  row.stored_bytes = whole(info.stored_bytes(m, count)) + kEnvelopeBytes;
  row.memory_bytes =
      info.basis == Basis::keys ? whole(kBytesOfExactKey * count) : full_memory_bytes(spec);
  if (info.basis == Basis::keys) return;
  // Collisions must lose less than a tenth of the error: count / 2^(bits + 1) of the keys collide.
  const double hash_bits = info.saturates ? 0 : std::log2(5 * count / row.error);
  row.hash_bits = static_cast<int>(std::ceil(std::max(hash_bits, std::log2(m))));
}

}  // namespace

double standard_error(const SketchSpec& spec, double max_distinct, Estimator estimator) {
  check_estimate_options(spec, {.estimator = estimator});
  const KindInfo& info = info_of(spec.kind);
  if (info.saturates && !(max_distinct >= 1))
    throw UsageError(concat("the error of ", info.name,
                            " depends on the count: give the largest (`max_distinct`)"));
  if (info.error != nullptr) return info.error(size_of(spec), max_distinct);
  const auto own = std::ranges::find(info.estimators, estimator, &EstimatorInfo::estimator);
  const bool differs = own != info.estimators.end() && own->error_factor > 0;
  return (differs ? own->error_factor : info.error_factor) / std::sqrt(size_of(spec));
}

SketchSpec spec_for_error(Kind kind, double error, double max_distinct, Estimator estimator) {
  check_targets(error, max_distinct);
  if (const auto spec = smallest_spec(kind, error, max_distinct, estimator)) return *spec;
  throw UsageError(concat("no ", name_of(kind), " sketch reaches that `error`, even at precision ",
                          info_of(kind).max_precision,
                          "; allow more, choose another kind, or use `exact`"));
}

std::vector<Plan> plan(double error, double max_distinct) {
  check_targets(error, max_distinct == 0 ? -1 : max_distinct);
  std::vector<Plan> rows;
  for (const Method& method : all_methods()) {
    if (method.advice.empty()) continue;
    Plan& row = rows.emplace_back();
    row.kind = method.name;
    row.spec = smallest_spec(method.info->kind, error, max_distinct, method.estimator);
    row.advice = row.spec ? method.advice : "cannot reach this error";
    if (!row.spec) continue;
    row.error = standard_error(*row.spec, max_distinct, method.estimator);
    add_costs(row, *row.spec, max_distinct);
  }
  const auto cost = [](const Plan& row) {
    return std::pair(row.spec && !info_of(row.spec->kind).is_slow ? row.memory_bytes : SIZE_MAX,
                     row.error);
  };
  std::ranges::min_element(rows, {}, cost)->recommended = true;
  return rows;
}

}  // namespace nuniq
