#pragma once

#include <map>
#include <string>

#include <nuniq/any_sketch.hpp>
#include <nuniq/sliding_hll.hpp>

#include "core/store/envelope.hpp"
#include "tests/support/specs.hpp"

namespace nuniq::test {

/// A small sketch of every kind in each of its representations. The stored fixtures are these.
inline std::map<std::string, AnySketch> sample_sketches() {
  std::vector<SketchSpec> specs = distinct_specs(8);
  specs.push_back({.kind = Kind::f2, .precision = 6, .seed = 5});
  std::map<std::string, AnySketch> samples;
  for (const int count : {0, 2, 20, 600, 20'000}) {
    SlidingHll sliding(500, 5, 5);
    for (int i = 0; i < count; ++i) sliding.add("key" + std::to_string(i), i / 3);
    samples.emplace("sliding-" + std::to_string(count), sliding);
    for (const SketchSpec& spec : specs) {
      if (count > 600 && spec.kind == Kind::exact) continue;
      AnySketch sketch(spec);
      for (int i = 0; i < count; ++i) sketch.add("key" + std::to_string(i));
      samples.emplace(std::string(name_of(spec.kind)) + "-" + std::to_string(count), sketch);
    }
  }
  return samples;
}

inline Bytes with_checksum_repaired(ByteView bytes) {
  detail::ByteWriter out;
  out.raw(bytes.first(bytes.size() - std::min<size_t>(bytes.size(), 4)));
  return detail::end_envelope(std::move(out));
}

}  // namespace nuniq::test
