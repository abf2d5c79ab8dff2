#include "core/sketch/kinds.hpp"

#include <algorithm>
#include <bit>
#include <utility>

#include <nuniq/any_sketch.hpp>

#include "core/base/text.hpp"
#include "core/estimate/interval.hpp"

namespace nuniq {

std::span<const KindInfo> all_kinds() {
  constexpr auto kNamed = [](KindInfo info, Kind kind, std::string_view name) {
    info.kind = kind;
    info.name = name;
    return info;
  };
  static const std::vector<KindInfo> kKinds{
#define NUNIQ_KIND(name, number) kNamed(describe_##name(), Kind::name, #name),
#include <nuniq/detail/kinds.inc>
#undef NUNIQ_KIND
  };
  return kKinds;
}

std::vector<Method> all_methods() {
  std::vector<Method> methods;
  for (const KindInfo& info : all_kinds()) {
    methods.push_back({info.name, &info, Estimator::standard, info.advice});
    for (const EstimatorInfo& each : info.estimators) {
      if (!each.advice.empty())
        methods.push_back({name_of(each.estimator), &info, each.estimator, each.advice});
    }
  }
  return methods;
}

Method method_named(std::string_view name) {
  std::vector<std::string_view> names;
  for (const Method& method : all_methods()) {
    if (method.name == name) return method;
    names.push_back(method.name);
  }
  throw UsageError(concat("unknown sketch kind '", name, "'; `kind` is one of ", join(names)));
}

const KindInfo* find_kind(Kind kind) {
  for (const KindInfo& info : all_kinds()) {
    if (info.kind == kind) return &info;
  }
  return nullptr;
}

const KindInfo& info_of(Kind kind) {
  const KindInfo* info = find_kind(kind);
  if (info == nullptr)
    throw UsageError(concat("there is no sketch kind number ", static_cast<int>(kind)));
  return *info;
}

size_t full_memory_bytes(const SketchSpec& spec) {
  const size_t units = spec.lanes.value_or(size_t{1} << spec.precision.value_or(0));
  return units * static_cast<size_t>(spec.rows.value_or(1)) * info_of(spec.kind).unit_bits / 8;
}

std::string_view name_of(Kind kind) { return info_of(kind).name; }

Kind kind_named(std::string_view name) {
  const Method method = method_named(name);
  if (method.estimator == Estimator::standard) return method.info->kind;
  throw UsageError(concat(name, " is an `estimator` of the kind ", method.info->name));
}

std::string_view name_of(Estimator estimator) {
  return kEstimatorNames.at(static_cast<size_t>(estimator));
}

Estimator estimator_named(std::string_view name) {
  const auto* found = std::find(kEstimatorNames.begin(), kEstimatorNames.end(), name);
  if (found == kEstimatorNames.end())
    throw UsageError(
        concat("unknown estimator '", name, "'; `estimator` is one of ", join(kEstimatorNames)));
  return static_cast<Estimator>(found - kEstimatorNames.begin());
}

int checked_precision(Kind kind, int precision) {
  const KindInfo& info = info_of(kind);
  if (precision < info.min_precision || precision > info.max_precision) {
    throw UsageError(concat("the precision (`precision`) of ", info.name, " must be from ",
                            info.min_precision, " to ", info.max_precision, ", not ", precision));
  }
  return precision;
}

int stored_precision(Kind kind, uint64_t precision) {
  const KindInfo& info = info_of(kind);
  if (std::cmp_less(precision, info.min_precision) ||
      std::cmp_greater(precision, info.max_precision)) {
    throw DataError(concat("the ", info.name, " sketch has precision ", precision, "; only ",
                           info.min_precision, " to ", info.max_precision, " can be read"));
  }
  return static_cast<int>(precision);
}

int precision_of_size(Kind kind, size_t size) {
  if (!std::has_single_bit(size))
    throw UsageError(concat("the number of registers must be a power of two, not ", size));
  return checked_precision(kind, std::countr_zero(size));
}

void check_estimate_options(const SketchSpec& spec, const EstimateOptions& options) {
  estimate::z_for(options.confidence);
  const KindInfo& info = info_of(spec.kind);
  if (options.estimator != Estimator::standard &&
      std::ranges::count(info.estimators, options.estimator, &EstimatorInfo::estimator) == 0) {
    std::string names = "standard";
    for (const EstimatorInfo& each : info.estimators)
      names += concat(", ", name_of(each.estimator));
    throw UsageError(concat(info.name, " has no estimator '", name_of(options.estimator),
                            "'; `estimator` may be ", names));
  }
  if (options.group_size == 0) return;
  if (options.estimator != Estimator::median_of_means &&
      options.estimator != Estimator::mean_of_medians) {
    throw UsageError(
        "`group_size` is only for the estimators median-of-means and "
        "mean-of-medians");
  }
  if (spec.lanes && options.group_size > *spec.lanes) {
    throw UsageError(concat("`group_size` must be from 1 to the ", *spec.lanes, " lanes, not ",
                            options.group_size));
  }
}

AnySketch::AnySketch(const SketchSpec& spec) {
  for (const auto& [given, name] : {std::pair{spec.lanes.has_value(), "lanes"},
                                    {spec.rows.has_value(), "rows"},
                                    {spec.horizon.has_value(), "horizon"}}) {
    if (given && info_of(spec.kind).parameter != name)
      throw UsageError(concat("`", name, "` is only for the kind ",
                              std::ranges::find(all_kinds(), name, &KindInfo::parameter)->name));
  }
  if (spec.seed != 0 && info_of(spec.kind).hash != HashFunction::xxh3)
    throw UsageError(concat(name_of(spec.kind), " takes no `seed`"));
  sketch_ = info_of(spec.kind).make(spec);
}

}  // namespace nuniq
