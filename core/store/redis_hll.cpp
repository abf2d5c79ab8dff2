// The string value of a Redis HyperLogLog.
//
//     "HYLL" | encoding | 0 0 0 | cached count, 8 bytes; its top bit marks it stale | registers
//
// Encoding 0 is dense: six bits a register. Encoding 1 is runs: 00xxxxxx is x + 1 zeros,
// 01xxxxxx yyyyyyyy is xy + 1 zeros, and 1vvvvvxx is x + 1 registers of v + 1.
#include <nuniq/redis_hll.hpp>

#include <algorithm>
#include <array>
#include <bit>

#include "core/base/text.hpp"
#include "core/estimate/interval.hpp"
#include "core/estimate/max_ranks.hpp"
#include "core/key/foreign_hashes.hpp"
#include "core/sketch/kinds.hpp"
#include "core/sketch/six_bits.hpp"
#include "simd/registers.hpp"

namespace nuniq {
namespace {

using detail::expect;

constexpr std::array<uint8_t, 4> kMagic{'H', 'Y', 'L', 'L'};
constexpr size_t kRegisters = size_t{1} << RedisHll::kPrecision;
constexpr uint8_t kLargestRank = 65 - RedisHll::kPrecision;
constexpr uint64_t kRedisSeed = 0xadc83b19;

std::string decimal_text(const KeyBatch& keys, size_t i) {
  if (keys.layout() == KeyBatch::Layout::signed_words) return concat(keys.element<int64_t>(i));
  if (keys.layout() == KeyBatch::Layout::unsigned_words) return concat(keys.element<uint64_t>(i));
  // Clients disagree on whether one is "1" or "1.0", so any choice here would miscount for some.
  throw UsageError(
      "Redis hashes text, and a float has no single spelling; give it as the text that your client "
      "sends");
}

std::vector<uint8_t> read_runs(detail::ByteReader& in) {
  std::vector<uint8_t> registers;
  while (in.remaining() > 0 && !(registers.size() == kRegisters && in.has_only_line_break())) {
    const size_t code = in.byte();
    size_t length = (code & 0x3f) + 1;
    if (code >= 0x80) length = (code & 3) + 1;
    if (code >> 6 == 1) length = ((code & 0x3f) << 8 | in.byte()) + 1;
    expect(registers.size() + length <= kRegisters,
           "its runs add up to more than 16,384 Redis registers");
    registers.resize(registers.size() + length,
                     static_cast<uint8_t>(code >= 0x80 ? (code >> 2 & 31) + 1 : 0));
  }
  expect(registers.size() == kRegisters, "its runs add up to fewer than 16,384 Redis registers");
  return registers;
}

/// Empty if Redis, as it is set by default, would keep these registers dense.
Bytes runs_of(std::span<const uint8_t> registers) {
  constexpr size_t kLongestSparse = 3000 - 16;
  Bytes runs;
  for (size_t at = 0; at < registers.size();) {
    const size_t value = registers[at];
    size_t more = 0;
    while (at + more + 1 < registers.size() && registers[at + more + 1] == value &&
           (value == 0 || more < 3))
      ++more;
    at += more + 1;
    if (value == 0 && more >= 64) runs.push_back(static_cast<uint8_t>(0x40 | more >> 8));
    runs.push_back(static_cast<uint8_t>(value == 0 ? more : 0x80 | (value - 1) << 2 | more));
    if (value > 32 || runs.size() > kLongestSparse) return {};
  }
  return runs;
}

}  // namespace

RedisHll::RedisHll() : Sketch(0), registers_(kRegisters) {}

void RedisHll::absorb_keys(const KeyBatch& keys) {
  const bool is_text =
      keys.layout() == KeyBatch::Layout::slices || keys.layout() == KeyBatch::Layout::views;
  if (is_text && has(keys.traits(), KeyTraits::number | KeyTraits::time | KeyTraits::tuple)) {
    throw UsageError("Redis hashes text, and has no rule for tuples, times or `numbers`");
  }
  std::array<uint64_t, kBlock> hashes;
  size_t count = 0;
  uint64_t unused = 0;
  for (size_t i = 0; i < keys.size(); ++i) {
    if (!keys.is_missing(i))
      hashes[count++] = is_text ? murmur64a(keys.bytes(i, unused), kRedisSeed)
                                : murmur64a(decimal_text(keys, i), kRedisSeed);
  }
  absorb_hashes({hashes.data(), count});
}

void RedisHll::absorb_hashes(std::span<const uint64_t> hashes) {
  for (const uint64_t hash : hashes) {
    uint8_t& value = registers_[hash & (registers_.size() - 1)];
    value = static_cast<uint8_t>(std::max<int>(
        value, 1 + std::countr_zero(hash >> kPrecision | uint64_t{1} << (64 - kPrecision))));
  }
}

void RedisHll::merge_state(const Sketch& other) {
  simd::merge_max(static_cast<const RedisHll&>(other).registers_, registers_.data());
}

Estimate RedisHll::estimate_state(const EstimateOptions& options) const {
  const estimate::Histogram histogram = estimate::histogram_of(registers_);
  return estimate::with_interval_of(estimate::improved_count(histogram, kPrecision),
                                    estimate::from_max_ranks(histogram, kPrecision, options));
}

void RedisHll::clear_state() { std::fill(registers_.begin(), registers_.end(), 0); }

bool RedisHll::recognises(ByteView bytes) {
  return bytes.size() >= kMagic.size() && std::equal(kMagic.begin(), kMagic.end(), bytes.begin());
}

RedisHll RedisHll::from_bytes(ByteView bytes) {
  if (!recognises(bytes))
    throw DataError("this is not a Redis HyperLogLog: it does not begin with HYLL");
  detail::ByteReader in(bytes.subspan(kMagic.size()));
  const int encoding = in.byte();
  if (encoding > 1)
    throw DataError(concat("the Redis sketch has encoding ", encoding,
                           "; only 0 (dense) and 1 (sparse) can be read"));
  in.raw(11);
  RedisHll sketch;
  sketch.registers_ = encoding == 0 ? detail::read_six_bits(in, kRegisters) : read_runs(in);
  expect(in.remaining() == 0 || in.has_only_line_break(), "bytes follow its Redis registers");
  expect(std::ranges::max(sketch.registers_) <= kLargestRank, "a Redis register is too large");
  return sketch;
}

Bytes RedisHll::to_bytes() const {
  const Bytes runs = runs_of(registers_);
  detail::ByteWriter out;
  out.raw(kMagic);
  out.fixed(runs.empty() ? 0 : 1, 4);
  out.fixed(uint64_t{1} << 63, 8);
  if (runs.empty()) {
    detail::write_six_bits(registers_, out);
  } else {
    out.raw(runs);
  }
  return std::move(out).take();
}

KindInfo describe_redis() {
  const auto make = [](const SketchSpec& spec) -> std::unique_ptr<Sketch> {
    checked_precision(Kind::redis, spec.precision.value_or(RedisHll::kPrecision));
    return std::make_unique<RedisHll>();
  };
  return foreign_hll<RedisHll>(
      {.make = make, .hash = HashFunction::murmur64a, .min_precision = 14, .max_precision = 14});
}

}  // namespace nuniq
