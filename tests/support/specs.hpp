#pragma once

#include <vector>

#include <nuniq/sketch.hpp>

namespace nuniq::test {

/// The kinds whose state is a function of the set of their keys' XXH3 hashes.
inline std::vector<SketchSpec> hashed_specs(int precision) {
  std::vector<SketchSpec> specs;
  for (const Kind kind : {Kind::hll, Kind::ull, Kind::pcsa, Kind::fm, Kind::linear, Kind::kmv})
    specs.push_back({.kind = kind, .precision = precision, .seed = 5});
  return specs;
}

/// Every kind that counts distinct keys without times.
inline std::vector<SketchSpec> distinct_specs(int precision) {
  std::vector<SketchSpec> specs = hashed_specs(precision);
  specs.insert(specs.end(), {{.kind = Kind::exact, .seed = 5},
                             {.kind = Kind::redis},
                             {.kind = Kind::datasketches, .precision = precision}});
  return specs;
}

}  // namespace nuniq::test
