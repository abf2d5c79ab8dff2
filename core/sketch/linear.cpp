#include <nuniq/linear.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstring>

#include <nuniq/plan.hpp>

#include "core/base/bytes.hpp"
#include "core/estimate/occupancy.hpp"
#include "core/sketch/kinds.hpp"
#include "simd/registers.hpp"

namespace nuniq {
namespace {

/// Calls `take` with the set positions, ascending, a few at a time.
template <class Take>
void for_each_position(std::span<const uint64_t> words, const Take& take) {
  std::array<uint32_t, 64> positions;
  for (size_t i = 0; i < words.size(); ++i) {
    size_t count = 0;
    for (uint64_t bits = words[i]; bits != 0; bits &= bits - 1) {
      positions[count++] =
          static_cast<uint32_t>(64 * i) + static_cast<uint32_t>(std::countr_zero(bits));
    }
    if (count > 0) take(std::span(positions.data(), count));
  }
}

}  // namespace

Linear::Linear(int precision, uint64_t seed)
    : Sketch(seed), precision_(checked_precision(Kind::linear, precision)) {}

Linear Linear::for_error(double error, double max_distinct, uint64_t seed) {
  return Linear(*spec_for_error(Kind::linear, error, max_distinct).precision, seed);
}

uint64_t Linear::set_bits() const {
  return words_.empty() ? listed_.size() : simd::count_bits(words_);
}

SketchSpec Linear::spec() const {
  return {.kind = Kind::linear, .precision = precision_, .seed = seed()};
}

size_t Linear::memory_bytes() const {
  return listed_.memory_bytes() + words_.size() * sizeof(uint64_t);
}

void Linear::absorb_hashes(std::span<const uint64_t> hashes) {
  std::array<uint32_t, kBlock> positions;
  const int shift = 64 - precision_;
  for (size_t i = 0; i < hashes.size(); ++i)
    positions[i] = static_cast<uint32_t>(hashes[i] >> shift);
  set({positions.data(), hashes.size()});
}

void Linear::set(std::span<const uint32_t> positions) {
  if (words_.empty()) {
    listed_.insert(positions);
    if (listed_.size() > list_limit()) make_dense();
    return;
  }
  uint64_t* words = words_.data();
  for (const uint32_t position : positions) words[position / 64] |= uint64_t{1} << (position % 64);
}

void Linear::make_dense() {
  if (!words_.empty()) return;
  words_.resize(((size_t{1} << precision_) + 63) / 64);
  set(listed_.values());
  listed_ = {};
}

void Linear::merge_state(const Sketch& other) {
  const auto& source = static_cast<const Linear&>(other);
  if (source.precision_ < precision_) {
    const Linear finer = std::exchange(*this, Linear(source.precision_, seed()));
    merge(finer);
  }
  if (source.precision_ == precision_ && !source.words_.empty()) {
    make_dense();
    return simd::merge_or(source.words_, words_.data());
  }
  const auto fold = [&](std::span<uint32_t> positions) {
    for (uint32_t& position : positions) position >>= source.precision_ - precision_;
    set(positions);
  };
  std::vector<uint32_t> listed = source.listed_.values();
  fold(listed);
  for_each_position(source.words_, fold);
}

Estimate Linear::estimate_state(const EstimateOptions& options) const {
  return estimate::from_bitmap(set_bits(), std::ldexp(1, precision_), options.confidence);
}

void Linear::clear_state() {
  listed_ = {};
  words_ = detail::AlignedVector<uint64_t>();
}

void Linear::write_payload(detail::ByteWriter& out) const {
  out.byte(static_cast<uint64_t>(precision_));
  out.byte(words_.empty() ? 0 : 1);
  if (!words_.empty())
    return out.raw(
        {reinterpret_cast<const uint8_t*>(words_.data()), size_t{1} << (precision_ - 3)});
  const std::vector<uint32_t> positions = listed_.sorted();
  out.ascending(std::vector<uint64_t>(positions.begin(), positions.end()));
}

void Linear::read_payload(detail::ByteReader& in) {
  precision_ = checked_precision(Kind::linear, in.byte());
  const uint8_t form = in.byte();
  detail::expect(form <= 1, "it is neither a list nor a bitmap");
  if (form == 0) {
    const std::vector<uint64_t> positions =
        in.ascending_set(list_limit(), (uint64_t{1} << precision_) - 1);
    return set(std::vector<uint32_t>(positions.begin(), positions.end()));
  }
  const ByteView bitmap = in.raw(size_t{1} << (precision_ - 3));
  make_dense();
  std::memcpy(words_.data(), bitmap.data(), bitmap.size());
  detail::expect(set_bits() > list_limit(), "a nearly empty bitmap is not stored as a list");
}

KindInfo describe_linear() {
  return {.make = make_sized<Linear>,
          .min_precision = 4,
          .max_precision = 32,
          .unit_bits = 1,
          .error =
              [](double size, double count) {
                return std::sqrt(estimate::bitmap_variance(count, size)) / count;
              },
          .advice = "saturates beyond the count",
          .stored_bytes = [](double size, double /*count*/) { return size / 8; },
          .saturates = true};
}

}  // namespace nuniq
