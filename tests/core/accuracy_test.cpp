// Accuracy is a distribution. With 2,000 trials, an RMSE is known to 1.6%, a bias to 0.022 standard
// errors and a coverage to half a point, so each bound below is at least 4 of those from theory.
#include <set>

#include <nuniq/linear.hpp>
#include <nuniq/plan.hpp>
#include <nuniq/sliding_hll.hpp>

#include "bench/accuracy/trials.hpp"
#include "core/sketch/kinds.hpp"
#include "tests/support/fixtures.hpp"

namespace nuniq::test {
namespace {

using bench::Errors;

constexpr uint64_t kTrials = 2000;

void check_against_theory(const Errors& errors, double theory, bool large_count) {
  CHECK(errors.rmse() <= 1.15 * theory);
  if (large_count) CHECK(errors.rmse() >= 0.8 * theory);
  CHECK(std::abs(errors.bias()) < 0.2 * theory);
  CHECK(errors.coverage() >= 0.93);
}

/// Follows each trial's sketch up through the counts, on integers or on strings with a long prefix.
std::vector<Errors> errors_on_keys(SketchSpec spec, const std::vector<uint64_t>& counts,
                                   bool strings, Estimator estimator = Estimator::standard) {
  std::vector<std::string> names;
  for (uint64_t i = 0; strings && i < counts.back(); ++i)
    names.push_back("https://example.org/a/long/prefix/that/all/keys/share/" + std::to_string(i));
  std::vector<Errors> errors(counts.size());
  for (uint64_t trial = 0; trial < kTrials; ++trial) {
    spec.seed = bench::seed_of(trial);
    AnySketch sketch(spec);
    for (size_t i = 0; i < counts.size(); ++i) {
      const uint64_t added = i == 0 ? 0 : counts[i - 1];
      strings ? sketch.add(std::span(names).subspan(added, counts[i] - added))
              : bench::add_range(sketch, added, counts[i]);
      errors[i].add(sketch.estimate({.estimator = estimator}), static_cast<double>(counts[i]));
    }
  }
  return errors;
}

TEST_CASE("each kind meets its theory on hashed keys, at every count", "[statistics]") {
  std::vector<std::pair<Kind, int>> sizes;
  for (const KindInfo& info : all_kinds()) {
    if (info.basis != Basis::hashes || info.saturates) continue;
    sizes.emplace_back(info.kind, info.is_slow ? 4 : 6);
    sizes.emplace_back(info.kind, info.is_slow || info.unit_bits > 64 ? 9 : 10);
  }
  for (const auto& [kind, precision] : sizes) {
    const SketchSpec spec{.kind = kind, .precision = precision};
    const uint64_t m = uint64_t{1} << precision;
    const std::vector<uint64_t> counts =
        kind == Kind::fm ? std::vector<uint64_t>{1, 2, 3, 5, 10, 30, 200, 300, 2000}
                         : std::vector<uint64_t>{1, 3,     m / 8,     m / 8 + 1, m / 2,
                                                 m, m + 2, 5 * m / 2, 5 * m,     40 * m};
    for (const bool strings : {false, true}) {
      const std::vector<Errors> errors = errors_on_keys(spec, counts, strings);
      for (size_t i = 0; i < counts.size(); ++i) {
        INFO(name_of(kind) << " p=" << precision << " n=" << counts[i]
                           << (strings ? " strings" : " integers"));
        check_against_theory(errors[i], standard_error(spec), i + 1 == counts.size());
      }
    }
  }
}

// These hashes take no seed, so each trial has keys of its own. The counts go through every form:
// a list, sparse registers and dense ones.
TEST_CASE("the intervals of other systems' sketches cover the count", "[statistics]") {
  size_t kinds = 0;
  for (const KindInfo& info : all_kinds()) {
    if (info.basis != Basis::foreign) continue;
    ++kinds;
    for (const int precision : std::set{info.min_precision, std::max(info.min_precision, 10)}) {
      const SketchSpec spec{.kind = info.kind, .precision = precision};
      const uint64_t m = uint64_t{1} << precision;
      const uint64_t largest = (precision > 10 ? 6 : 40) * m;
      const std::vector<uint64_t> counts{1, 3, m / 4, m / 2, m, m + 2, 5 * m / 2, 5 * m, largest};
      std::vector<Errors> errors(counts.size());
      for (uint64_t trial = 0; trial < kTrials; ++trial) {
        AnySketch sketch(spec);
        const uint64_t first = bench::seed_of(trial) >> 2;
        for (size_t i = 0; i < counts.size(); ++i) {
          bench::add_range(sketch, first + (i == 0 ? 0 : counts[i - 1]), first + counts[i]);
          errors[i].add(sketch.estimate(), static_cast<double>(counts[i]));
        }
      }
      for (size_t i = 0; i < counts.size(); ++i) {
        INFO(name_of(info.kind) << " p=" << precision << " n=" << counts[i]);
        check_against_theory(errors[i], standard_error(spec), i + 1 == counts.size());
      }
      INFO(name_of(info.kind) << " p=" << precision << " must not have too wide an interval");
      CHECK(errors.back().coverage() <= 0.97);
    }
  }
  CHECK(kinds == 6);
}

TEST_CASE("the intervals of a sliding sketch cover the count of each window", "[statistics]") {
  for (const int precision : {4, 8}) {
    const int64_t m = int64_t{1} << precision;
    const int64_t horizon = 20 * m;
    const std::vector<int64_t> lengths{1, 3, m / 2, m, 5 * m / 2, 5 * m, horizon};
    std::vector<Errors> errors(lengths.size());
    for (uint64_t trial = 0; trial < kTrials; ++trial) {
      SlidingHll sketch(horizon, precision, bench::seed_of(trial));
      // Some keys have left the horizon by the end, and some have come twice.
      for (int64_t time = 0; time < 2 * horizon; ++time)
        sketch.add(time % (horizon + horizon / 2), time);
      for (size_t i = 0; i < lengths.size(); ++i) {
        errors[i].add(
            lengths[i] == horizon ? sketch.estimate() : sketch.window(lengths[i]).estimate(),
            static_cast<double>(lengths[i]));
      }
    }
    for (size_t i = 0; i < lengths.size(); ++i) {
      INFO("p=" << precision << " window=" << lengths[i]);
      check_against_theory(errors[i], 1.04 / std::sqrt(m), lengths[i] == horizon);
    }
    CHECK(errors.back().coverage() <= 0.97);
  }
}

TEST_CASE("Linear Counting meets its theory until it nears saturation", "[statistics]") {
  for (const int precision : {6, 12}) {
    const SketchSpec spec{.kind = Kind::linear, .precision = precision};
    const uint64_t m = uint64_t{1} << precision;
    const std::vector<uint64_t> counts{m / 16, m / 4, m, precision == 6 ? 3 * m / 2 : 4 * m};
    for (const bool strings : {false, true}) {
      const std::vector<Errors> errors = errors_on_keys(spec, counts, strings);
      for (size_t i = 0; i < counts.size(); ++i) {
        INFO("p=" << precision << " n=" << counts[i]);
        check_against_theory(errors[i], standard_error(spec, static_cast<double>(counts[i])),
                             counts[i] >= m);
      }
    }
  }
}

TEST_CASE("each kind meets its theory far beyond 32 bits", "[statistics]") {
  std::mt19937_64 random(1);
  for (const Kind kind : {Kind::hll, Kind::ull, Kind::ell, Kind::pcsa, Kind::fm, Kind::kmv}) {
    for (const double count : {1e6, 4.3e9, 1e12, 1e15, 1e17}) {
      Errors errors;
      for (uint64_t trial = 0; trial < kTrials; ++trial)
        errors.add(bench::simulate(kind, 8, count, random).estimate(), count);
      INFO(name_of(kind) << " n=" << count);
      check_against_theory(errors, standard_error({.kind = kind, .precision = 8}), true);
    }
  }
}

TEST_CASE("the older estimators meet their theory at every phase of log2 of the count",
          "[statistics]") {
  std::mt19937_64 random(2);
  for (const auto& [kind, estimator] : {std::pair{Kind::hll, Estimator::classic},
                                        {Kind::hll, Estimator::loglog},
                                        {Kind::hll, Estimator::superloglog},
                                        {Kind::pcsa, Estimator::classic}}) {
    for (const double exponent : {30.0, 30.25, 30.5, 30.75}) {
      Errors errors;
      for (uint64_t trial = 0; trial < kTrials; ++trial)
        errors.add(bench::simulate(kind, 10, std::exp2(exponent), random)
                       .estimate({.estimator = estimator}),
                   std::exp2(exponent));
      INFO(name_of(kind) << " " << name_of(estimator) << " n=2^" << exponent);
      check_against_theory(errors, standard_error({.kind = kind, .precision = 10}, 0, estimator),
                           true);
    }
  }
}

TEST_CASE("LogLog falls back at small counts, and says so", "[statistics]") {
  const std::vector<uint64_t> counts{10, 300, 2000};
  for (const Estimator estimator : {Estimator::loglog, Estimator::superloglog}) {
    for (const Errors& errors : errors_on_keys({.precision = 9}, counts, false, estimator))
      check_against_theory(errors, 1.04 / std::sqrt(512), false);
    Hll sketch(9);
    bench::add_range(sketch, 0, 2000);
    CHECK_FALSE(sketch.estimate({.estimator = estimator}).note.empty());
    bench::add_range(sketch, 0, 9000);
    CHECK(sketch.estimate({.estimator = estimator}).note.empty());
  }
}

TEST_CASE("the default sketch has no spike where sparse turns dense", "[statistics]") {
  const std::vector<uint64_t> counts{8000, 8192, 8200, 9000};
  const std::vector<Errors> errors = errors_on_keys({}, counts, false);
  for (const Errors& each : errors) check_against_theory(each, 1.04 / 256, false);
  CHECK(errors[0].rmse() < 1e-4);
}

TEST_CASE("lanes are independent on sequential keys", "[statistics]") {
  // If lanes were correlated, 4,096 of them would not have an eighth of the error of 64.
  check_against_theory(errors_on_keys({.kind = Kind::fm, .lanes = 4096}, {500}, false)[0],
                       0.78 / 64, true);

  constexpr size_t kLanes = 32;
  std::vector<double> products(kLanes * kLanes);
  std::vector<double> sums(kLanes);
  for (uint64_t trial = 0; trial < kTrials; ++trial) {
    Fm sketch = Fm::with_lanes(kLanes);
    bench::add_range(sketch, 1000 * trial, 1000 * (trial + 1));
    const auto bitmaps = sketch.bitmaps();
    for (size_t i = 0; i < products.size(); ++i)
      products[i] += std::countr_one(bitmaps[i / kLanes]) * std::countr_one(bitmaps[i % kLanes]);
    for (size_t i = 0; i < kLanes; ++i) sums[i] += std::countr_one(bitmaps[i]);
  }
  const auto covariance = [&](size_t a, size_t b) {
    return products[a * kLanes + b] - sums[a] * sums[b] / kTrials;
  };
  for (size_t a = 0; a < kLanes; ++a) {
    // 4.5 standard errors, for the largest of 496 pairs.
    for (size_t b = 0; b < a; ++b)
      CHECK(std::abs(covariance(a, b)) / std::sqrt(covariance(a, a) * covariance(b, b)) <
            4.5 / std::sqrt(kTrials));
  }
}

TEST_CASE("PCSA stores a million keys at 2.1 bits times variance or less", "[statistics]") {
  std::mt19937_64 random(3);
  Errors errors;
  double bits = 0;
  for (int trial = 0; trial < 20'000; ++trial) {
    const AnySketch sketch = bench::simulate(Kind::pcsa, 10, 1e6, random);
    errors.add(sketch.estimate(), 1e6);
    if (trial < 2000) bits += 8 * static_cast<double>(sketch.to_bytes().size()) / 2000;
  }
  CHECK(bits * errors.rmse() * errors.rmse() <= 2.1);
  CHECK(bits * errors.rmse() * errors.rmse() > 1.95);
}

}  // namespace
}  // namespace nuniq::test
