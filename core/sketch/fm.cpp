#include <nuniq/fm.hpp>

#include <algorithm>
#include <bit>

#include "core/base/bytes.hpp"
#include "core/base/text.hpp"
#include "core/estimate/lanes.hpp"
#include "core/sketch/kinds.hpp"
#include "simd/lanes.hpp"
#include "simd/registers.hpp"

namespace nuniq {
namespace {

size_t checked_lanes(size_t lanes) {
  if (lanes < 1 || lanes > Fm::kMaxLanes)
    throw UsageError(concat("`lanes` must be from 1 to ", Fm::kMaxLanes, ", not ", lanes));
  return lanes;
}

}  // namespace

Fm::Fm(int precision, uint64_t seed)
    : Sketch(seed), bitmaps_(size_t{1} << checked_precision(Kind::fm, precision)) {}

Fm Fm::with_lanes(size_t lanes, uint64_t seed) {
  Fm sketch(0, seed);
  sketch.bitmaps_.resize(checked_lanes(lanes));
  return sketch;
}

Fm Fm::from_bitmaps(std::span<const uint64_t> bitmaps, uint64_t seed) {
  Fm sketch = with_lanes(bitmaps.size(), seed);
  std::copy(bitmaps.begin(), bitmaps.end(), sketch.bitmaps_.begin());
  return sketch;
}

void Fm::absorb_hashes(std::span<const uint64_t> hashes) {
  simd::update_lanes(hashes, 0, bitmaps_);
}

void Fm::merge_state(const Sketch& other) {
  const auto& from = static_cast<const Fm&>(other).bitmaps_;
  bitmaps_.resize(std::min(lanes(), from.size()));
  simd::merge_or({from.data(), lanes()}, bitmaps_.data());
}

Estimate Fm::estimate_state(const EstimateOptions& options) const {
  return estimate::from_lanes(bitmaps_, options);
}

void Fm::clear_state() { std::fill(bitmaps_.begin(), bitmaps_.end(), 0); }

// The low bits that every lane has are stored once.
void Fm::write_payload(detail::ByteWriter& out) const {
  const int shared = std::min(std::countr_one(simd::common_bits(bitmaps_)), 63);
  out.varint(lanes());
  out.byte(static_cast<uint64_t>(shared));
  for (const uint64_t bitmap : bitmaps_) out.varint(bitmap >> shared);
}

void Fm::read_payload(detail::ByteReader& in) {
  bitmaps_.resize(checked_lanes(in.count()));
  const int shared = in.byte();
  detail::expect(shared < 64, "its lanes share too many bits");
  for (uint64_t& bitmap : bitmaps_) {
    const uint64_t rest = in.varint();
    detail::expect(rest <= UINT64_MAX >> shared, "a lane has too large a rank");
    bitmap = rest << shared | ((uint64_t{1} << shared) - 1);
  }
  detail::expect(shared == std::min(std::countr_one(simd::common_bits(bitmaps_)), 63),
                 "its lanes are badly coded");
}

KindInfo describe_fm() {
  const auto make = [](const SketchSpec& spec) -> std::unique_ptr<Sketch> {
    if (spec.precision && spec.lanes)
      throw UsageError("give fm either `precision` or `lanes`, not both");
    return spec.lanes ? std::make_unique<Fm>(Fm::with_lanes(*spec.lanes, spec.seed))
                      : make_sized<Fm>(spec);
  };
  return {.make = make,
          .max_precision = 16,
          .parameter = "lanes",
          .unit_bits = 64,
          .error_factor = 0.78,
          .estimators = {{Estimator::median_of_means}, {Estimator::mean_of_medians}},
          .advice = "slow to add to",
          .stored_bytes = [](double size, double /*count*/) { return size * 1.2; },
          .is_slow = true};
}

}  // namespace nuniq
