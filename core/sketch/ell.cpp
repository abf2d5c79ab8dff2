// A hash has three parts, from its highest bit:
//
//     zeros are counted here | index, p bits | 2 bits
//
// Its value is 4 x the zeros + the 2 bits + 1. The zeros are counted from the top, and not from the
// index as the other kinds have it, so that a value stays the same when the sketch is folded.
#include <nuniq/ell.hpp>

#include <algorithm>
#include <bit>
#include <cstring>

#include "core/estimate/likelihood.hpp"
#include "core/estimate/occupancy.hpp"
#include "core/sketch/kinds.hpp"
#include "core/sketch/tokens.hpp"

namespace nuniq {
namespace {

constexpr uint32_t kPartBits = 2;
constexpr uint32_t kParts = 1U << kPartBits;
constexpr uint32_t kWindow = 20;
constexpr uint32_t kLargestBit = 1U << kWindow;
constexpr uint32_t kRegisterMask = (1U << 28) - 1;

uint32_t word_of_register(const uint8_t* packed, size_t index) {
  return simd::load<uint32_t>(reinterpret_cast<const char*>(packed) + index * 7 / 2);
}

uint32_t get_register(const uint8_t* packed, size_t index) {
  return word_of_register(packed, index) >> (index % 2 * 4) & kRegisterMask;
}

void set_register(uint8_t* packed, size_t index, uint32_t value) {
  const uint32_t word = word_of_register(packed, index) ^ (get_register(packed, index) ^ value)
                                                              << (index % 2 * 4);
  std::memcpy(packed + index * 7 / 2, &word, sizeof word);
}

/// Bit 20 - i stands for the value i below the register's largest.
uint32_t seen_values(uint32_t state) { return state == 0 ? 0 : state % kLargestBit | kLargestBit; }

uint32_t union_of(uint32_t a, uint32_t b) {
  const uint32_t low = std::min(a, b);
  const uint32_t high = std::max(a, b);
  const uint32_t gap = std::min((high >> kWindow) - (low >> kWindow), 31U);
  return high | (seen_values(low) >> gap) % kLargestBit;
}

/// Calls `visit(value, is_seen)` for the largest value and those that the register remembers.
template <class Visit>
void for_each_value(uint32_t state, const Visit& visit) {
  const uint32_t largest = state >> kWindow;
  for (uint32_t below = 0; below <= kWindow && below < largest; ++below)
    visit(largest - below, (seen_values(state) >> (kWindow - below) & 1) != 0);
}

uint32_t most_zeros(int precision) { return 64 - kPartBits - static_cast<uint32_t>(precision); }

/// A hash that gives this value. At any lower precision it gives what the real hash would.
uint64_t hash_of_value(size_t index, uint32_t value, int precision) {
  const uint32_t zeros = (value - 1) / kParts;
  return (zeros < most_zeros(precision) ? uint64_t{1} << (63 - zeros) : 0) | index << kPartBits |
         (value - 1) % kParts;
}

}  // namespace

Ell::Ell(int precision, uint64_t seed)
    : Sketch(seed), precision_(checked_precision(Kind::ell, precision)) {}

SketchSpec Ell::spec() const {
  return {.kind = Kind::ell, .precision = precision_, .seed = seed()};
}

std::vector<uint32_t> Ell::registers() const {
  Ell dense = *this;
  dense.make_dense();
  std::vector<uint32_t> registers(register_count());
  for (size_t i = 0; i < registers.size(); ++i)
    registers[i] = get_register(dense.packed_.data(), i);
  return registers;
}

// A token is that of the hash with its low 26 bits turned to the top.
void Ell::absorb_hashes(std::span<const uint64_t> hashes) {
  alignas(64) std::array<uint64_t, kBlock + simd::kSlack> kept;
  if (!is_sparse()) {
    update_registers({kept.data(), simd::select_at_most(hashes, limit_, kept.data())});
    // Finding the floor reads every register, so it waits until the updates have cost more.
    if (updates_since_floor_ > 4 * register_count()) raise_floor();
    return;
  }
  alignas(64) std::array<uint32_t, kBlock + simd::kSlack> tokens;
  for (size_t i = 0; i < hashes.size(); ++i)
    kept[i] = std::rotr(hashes[i], detail::kTokenPrecision);
  const size_t count =
      simd::select_updates({kept.data(), hashes.size()}, detail::kTokenPrecision, 0, tokens.data());
  tokens_.insert({tokens.data(), count}, most_tokens());
  if (tokens_.size() > most_tokens()) make_dense();
}

void Ell::update_registers(std::span<const uint64_t> hashes) {
  const uint64_t low_bits = (register_count() << kPartBits) - 1;
  uint8_t* packed = packed_.data();
  for (const uint64_t hash : hashes) {
    const size_t index = (hash & low_bits) >> kPartBits;
    const auto value =
        static_cast<uint32_t>(kParts * std::countl_zero(hash | low_bits) + hash % kParts + 1);
    set_register(packed, index, union_of(get_register(packed, index), value << kWindow));
  }
  updates_since_floor_ += hashes.size();
}

void Ell::raise_floor() {
  uint32_t settled = UINT32_MAX;  // No value up to this changes any register.
  for (size_t i = 0; i < register_count() && settled >= kParts; ++i) {
    const uint32_t state = get_register(packed_.data(), i);
    const uint32_t largest = state >> kWindow;
    // The window's bits for values below 1 count as seen.
    const uint32_t absent = (1U << (kWindow + 1 - std::min(largest, kWindow + 1))) - 1;
    const auto unbroken = static_cast<uint32_t>(std::countr_one(seen_values(state) | absent));
    settled = std::min(settled, largest + unbroken - kWindow - 1);
  }
  limit_ = UINT64_MAX >> std::min(settled / kParts, most_zeros(precision_));
  updates_since_floor_ = 0;
}

void Ell::add_tokens(std::span<const uint32_t> tokens) {
  std::vector<uint64_t> hashes = detail::hashes_for(tokens);
  for (uint64_t& hash : hashes) hash = std::rotl(hash, detail::kTokenPrecision);
  add_hashes(hashes);
}

void Ell::make_dense() {
  if (!is_sparse()) return;
  packed_ = detail::AlignedVector<uint8_t>(register_count() / 2 * 7);
  add_tokens(std::exchange(tokens_, {}).values());
}

void Ell::merge_state(const Sketch& other) {
  const auto& source = static_cast<const Ell&>(other);
  if (source.precision_ < precision_) {
    const Ell finer = *this;
    clear_state();
    precision_ = source.precision_;
    merge_state(finer);
  }
  if (source.is_sparse()) return add_tokens(source.tokens_.values());
  make_dense();
  uint8_t* packed = packed_.data();
  for (size_t i = 0; i < source.register_count(); ++i) {
    const uint32_t state = get_register(source.packed_.data(), i);
    const size_t index = i & (register_count() - 1);
    if ((state >> kWindow) <= kParts * most_zeros(source.precision_)) {
      set_register(packed, index, union_of(get_register(packed, index), state));
      continue;
    }
    // The run of zeros reached the index, so it goes on into the bits that folding takes from that.
    for_each_value(state, [&](uint32_t value, bool is_seen) {
      const uint64_t hash = hash_of_value(i, value, source.precision_);
      if (is_seen) update_registers({&hash, 1});
    });
  }
}

Estimate Ell::estimate_state(const EstimateOptions& options) const {
  if (is_sparse()) return estimate::from_tokens(tokens_.size(), options.confidence);
  // For each largest value: how many registers have it, and how many of them each bit of the
  // window.
  std::vector<std::array<uint32_t, kWindow + 1>> having(256);
  for (size_t i = 0; i < register_count(); ++i) {
    const uint32_t state = get_register(packed_.data(), i);
    auto& bits = having[state >> kWindow];
    for (uint32_t bit = 0; bit <= kWindow; ++bit) bits[bit] += (state | kLargestBit) >> bit & 1;
  }
  const uint32_t zeros = most_zeros(precision_);
  const auto rank_of = [&](uint32_t value) {
    return std::min((value - 1) / kParts + 1, zeros) + kPartBits;
  };
  estimate::RankCounts counts;
  const uint32_t last = kParts * (zeros + 1);
  for (uint32_t largest = 0; largest <= last; ++largest) {
    const uint32_t registers = having[largest][kWindow];
    for (uint32_t value = std::max(largest, kWindow + 1) - kWindow; registers > 0 && value <= last;
         ++value) {
      const uint32_t seen = value <= largest ? having[largest][kWindow + value - largest] : 0;
      counts.seen.at(rank_of(value)) += seen;
      counts.unseen.at(rank_of(value)) += registers - seen;
    }
  }
  return estimate::maximum_likelihood(counts, precision_, estimate::kEllRegister,
                                      options.confidence);
}

void Ell::clear_state() {
  tokens_ = {};
  packed_ = detail::AlignedVector<uint8_t>();
  limit_ = UINT64_MAX;
  updates_since_floor_ = 0;
}

void Ell::write_payload(detail::ByteWriter& out) const {
  out.byte(static_cast<uint64_t>(precision_));
  out.byte(is_sparse() ? 0 : 1);
  if (is_sparse()) {
    write_tokens(tokens_, out);
  } else {
    out.raw(packed_);
  }
}

void Ell::read_payload(detail::ByteReader& in) {
  precision_ = checked_precision(Kind::ell, in.byte());
  const uint8_t form = in.byte();
  detail::expect(form <= 1, "it is neither sparse nor dense");
  if (form == 0) return read_tokens(in, most_tokens(), tokens_);
  const ByteView packed = in.raw(register_count() / 2 * 7);
  for (size_t i = 0; i < register_count(); ++i) {
    const uint32_t state = get_register(packed.data(), i);
    const uint32_t largest = state >> kWindow;
    detail::expect(largest <= kParts * (most_zeros(precision_) + 1) &&
                       (state == 0 || std::countr_zero(seen_values(state)) + largest > kWindow) &&
                       (largest > 0 || state == 0),
                   "a register has an impossible value");
  }
  packed_.assign(packed.begin(), packed.end());
}

KindInfo describe_ell() {
  return {.make = make_sized<Ell>,
          .min_precision = 4,
          .max_precision = 24,
          .unit_bits = 28,
          .error_factor = 0.3622,
          .advice = "least memory",
          .stored_bytes = [](double size, double /*count*/) { return size * 7 / 2; }};
}

}  // namespace nuniq
