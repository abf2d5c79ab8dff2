// The serialised HLL of Apache DataSketches. Everything is little-endian.
//
//     preamble ints | version 1 | family 7 | lgK | log2 of table | flags | count or curMin
//                   | mode and type
//     LIST (2 ints):  coupons
//     SET (3 ints):   u32 count | coupons
//     HLL (10 ints):  f64 hip, kxq0, kxq1 | u32 at curMin, exceptions | registers
//                     | exceptions (HLL_4)
//
// A compact image lists its coupons or exceptions; an updatable one has their whole hash table.
#include <nuniq/datasketches_hll.hpp>

#include <array>
#include <bit>
#include <cmath>

#include "core/estimate/max_ranks.hpp"
#include "core/estimate/occupancy.hpp"
#include "core/key/foreign_hashes.hpp"
#include "core/key/foreign_keys.hpp"
#include "core/sketch/kinds.hpp"
#include "core/sketch/six_bits.hpp"
#include "core/store/datasketches.hpp"

namespace nuniq {
namespace {

using detail::ByteReader;
using detail::expect;
using enum datasketches::Flag;

constexpr uint8_t kVersion = 1;
constexpr uint8_t kFamily = 7;
constexpr uint8_t kOutOfOrder = 16;
constexpr std::array<uint8_t, 3> kPreambleInts{2, 3, 10};

enum Mode : uint8_t { kList, kSet, kHll };
enum Width : uint8_t { kFourBits, kSixBits, kEightBits };

/// A coupon is `value << kSlotBits | slot`.
constexpr int kSlotBits = 26;
constexpr uint32_t kSlotMask = (1U << kSlotBits) - 1;
constexpr size_t kLongestList = 7;

/// With more coupons than this, a sketch of theirs has registers.
constexpr size_t most_coupons(int precision) {
  return std::max(kLongestList, precision < 8 ? 0 : (size_t{3} << precision) / 32);
}

uint32_t coupon_of(std::string_view key) {
  const auto [low, high] = murmur3(key, datasketches::kSeed);
  return static_cast<uint32_t>(std::min(std::countl_zero(high), 62) + 1) << kSlotBits |
         (static_cast<uint32_t>(low) & kSlotMask);
}

void raise(std::span<const uint32_t> coupons, std::vector<uint8_t>& registers) {
  for (const uint32_t coupon : coupons) {
    uint8_t& value = registers[coupon & (registers.size() - 1)];
    value = static_cast<uint8_t>(std::max<uint32_t>(value, coupon >> kSlotBits));
  }
}

struct Preamble {
  int precision;
  int table_bits;
  uint8_t flags;
  uint8_t count_or_minimum;
  uint8_t mode;
  uint8_t width;
};

Preamble read_preamble(ByteReader& in) {
  const auto bytes = in.raw(8);
  const Preamble preamble{bytes[3],
                          bytes[4],
                          bytes[5],
                          bytes[6],
                          static_cast<uint8_t>(bytes[7] & 3),
                          static_cast<uint8_t>(bytes[7] >> 2)};
  if (bytes[1] != kVersion)
    throw DataError(
        concat("the DataSketches sketch has version ", int{bytes[1]}, "; only 1 can be read"));
  expect(preamble.precision >= 4 && preamble.precision <= 21,
         "its DataSketches lgK is not from 4 to 21");
  expect(preamble.mode <= kHll && preamble.width <= kEightBits,
         "its DataSketches mode or type is unknown");
  expect(bytes[0] == kPreambleInts.at(preamble.mode),
         "its DataSketches preamble does not fit its mode");
  expect((preamble.flags & kBigEndian) == 0 && preamble.table_bits <= kSlotBits,
         "its DataSketches preamble is impossible");
  return preamble;
}

/// Takes all the remaining input, which must hold `count` coupons.
std::vector<uint32_t> read_coupons(ByteReader& in, size_t count, const Preamble& preamble) {
  // An updatable HLL_4 with no exceptions has room for them all the same, of a size that is not
  // stated.
  const size_t slots = (preamble.flags & kCompact) != 0 ? count : size_t{1} << preamble.table_bits;
  expect(in.remaining() == 4 * slots || (count == 0 && in.remaining() % 4 == 0),
         "its length does not fit its DataSketches coupons");
  std::vector<uint32_t> coupons;
  while (in.remaining() > 0) {
    const auto coupon = static_cast<uint32_t>(in.fixed(4));
    expect(coupon == 0 || coupon > kSlotMask, "a DataSketches coupon has the value 0");
    if (coupon != 0) coupons.push_back(coupon);
  }
  expect(coupons.size() == count, "it has another number of DataSketches coupons than it says");
  return coupons;
}

std::vector<uint8_t> read_four_bits(ByteReader& in, size_t size, size_t exceptions,
                                    const Preamble& preamble) {
  constexpr uint8_t kException = 15;
  constexpr uint8_t kUnresolved = 255;
  const ByteView packed = in.raw(size / 2);
  expect(preamble.count_or_minimum < 64, "its DataSketches curMin is too large");
  std::vector<uint8_t> registers(size);
  for (size_t slot = 0; slot < size; ++slot) {
    const int nibble = packed[slot / 2] >> (4 * (slot % 2)) & 15;
    registers[slot] = nibble == kException
                          ? kUnresolved
                          : static_cast<uint8_t>(preamble.count_or_minimum + nibble);
  }
  for (const uint32_t coupon : read_coupons(in, exceptions, preamble)) {
    uint8_t& value = registers[coupon & (size - 1)];
    expect(value == kUnresolved, "a DataSketches exception names a register that has none");
    value = static_cast<uint8_t>(coupon >> kSlotBits);
  }
  return registers;
}

std::vector<uint8_t> read_registers(ByteReader& in, const Preamble& preamble) {
  const size_t size = size_t{1} << preamble.precision;
  in.raw(28);
  const size_t exceptions = in.fixed(4);
  std::vector<uint8_t> registers;
  if (preamble.width == kFourBits) {
    registers = read_four_bits(in, size, exceptions, preamble);
  } else if (preamble.width == kSixBits) {
    registers = detail::read_six_bits(in, size);
    in.byte();
  } else {
    const ByteView bytes = in.raw(size);
    registers.assign(bytes.begin(), bytes.end());
  }
  expect(in.remaining() == 0, "bytes follow its DataSketches registers");
  expect(std::ranges::max(registers) < 64, "a DataSketches register is too large");
  return registers;
}

void write_registers(std::span<const uint8_t> registers, detail::ByteWriter& out) {
  // Each sum is exact in a double, so it is the same on every CPU.
  std::array<double, 2> sums{};
  for (const uint8_t value : registers) sums.at(value / 32) += std::ldexp(1, -value);
  out.fixed(0, 8);
  for (const double sum : sums) out.fixed(std::bit_cast<uint64_t>(sum), 8);
  out.fixed(static_cast<uint64_t>(std::count(registers.begin(), registers.end(), 0)), 4);
  out.fixed(0, 4);
  out.raw(registers);
}

}  // namespace

DataSketchesHll::DataSketchesHll(int precision)
    : Sketch(0), precision_(checked_precision(Kind::datasketches, precision)) {}

std::unique_ptr<Sketch> DataSketchesHll::clone() const {
  return std::make_unique<DataSketchesHll>(*this);
}

std::vector<uint8_t> DataSketchesHll::registers() const {
  std::vector<uint8_t> registers = registers_;
  registers.resize(size_t{1} << precision_);
  raise(coupons_.values(), registers);
  return registers;
}

void DataSketchesHll::add_coupons(std::span<const uint32_t> coupons) {
  if (!registers_.empty()) return raise(coupons, registers_);
  coupons_.insert(coupons);
  if (coupons_.size() <= most_coupons(precision_)) return;
  registers_ = registers();
  coupons_ = {};
}

void DataSketchesHll::absorb_keys(const KeyBatch& keys) {
  std::array<uint32_t, kBlock> coupons;
  size_t count = 0;
  for_each_foreign_key(keys, "DataSketches", ForeignRules::datasketches,
                       [&](std::string_view key) { coupons[count++] = coupon_of(key); });
  add_coupons({coupons.data(), count});
}

void DataSketchesHll::absorb_hashes(std::span<const uint64_t> /*hashes*/) {
  throw UsageError("DataSketches hashes to 128 bits, so it cannot take 64-bit hashes");
}

void DataSketchesHll::merge_state(const Sketch& other) {
  const auto& source = static_cast<const DataSketchesHll&>(other);
  DataSketchesHll merged(std::min(precision_, source.precision_));
  for (const DataSketchesHll* part : {static_cast<const DataSketchesHll*>(this), &source}) {
    merged.add_coupons(part->coupons_.values());
    if (part->registers_.empty()) continue;
    merged.registers_ = merged.registers();
    merged.coupons_ = {};
    for (size_t slot = 0; slot < part->registers_.size(); ++slot) {
      uint8_t& value = merged.registers_[slot & (merged.registers_.size() - 1)];
      value = std::max(value, part->registers_[slot]);
    }
  }
  merged.set_key_traits(key_traits());
  *this = std::move(merged);
}

Estimate DataSketchesHll::estimate_state(const EstimateOptions& options) const {
  if (registers_.empty()) return estimate::from_tokens(coupons_.size(), options.confidence);
  // Their ranks go higher than a 64-bit hash lets ours, which matters only near 2^64 keys.
  estimate::Histogram histogram = estimate::histogram_of(registers_);
  const auto last = static_cast<size_t>(65 - precision_);
  for (size_t rank = last + 1; rank < 64; ++rank)
    histogram.at(last) += std::exchange(histogram.at(rank), 0);
  return estimate::from_max_ranks(histogram, precision_, options);
}

void DataSketchesHll::clear_state() { *this = DataSketchesHll(precision_); }

bool DataSketchesHll::recognises(ByteView bytes) {
  return bytes.size() >= 3 && bytes[2] == kFamily &&
         std::ranges::count(kPreambleInts, bytes[0]) == 1;
}

DataSketchesHll DataSketchesHll::from_bytes(ByteView bytes) {
  if (!recognises(bytes)) throw DataError("this is not a DataSketches HLL sketch");
  // Clients print a line break after a value. A whole image has a multiple of four bytes, but for
  // HLL_6, which has one more.
  const bool has_six_bits = bytes.size() > 7 && (bytes[7] & 15) == 6;
  const size_t extra = (bytes.size() - (has_six_bits ? 1 : 0)) % 4;
  if (extra > 0 && ByteReader(bytes.last(extra)).has_only_line_break())
    bytes = bytes.first(bytes.size() - extra);
  ByteReader in(bytes);
  const Preamble preamble = read_preamble(in);
  DataSketchesHll sketch(preamble.precision);
  if (preamble.mode == kHll) {
    sketch.registers_ = read_registers(in, preamble);
    return sketch;
  }
  const size_t count = preamble.mode == kList ? preamble.count_or_minimum : in.fixed(4);
  expect(count == 0 || (preamble.flags & kEmpty) == 0,
         "it is marked empty but has DataSketches coupons");
  expect(preamble.mode == kSet || count <= kLongestList, "its DataSketches list is too long");
  sketch.add_coupons(read_coupons(in, count, preamble));
  return sketch;
}

Bytes DataSketchesHll::to_bytes() const {
  const size_t count = coupons_.size();
  Mode mode = count <= kLongestList ? kList : kSet;
  if (!registers_.empty()) mode = kHll;
  // Their tables are at most three quarters full.
  const std::array<size_t, 3> table_bits{
      3, std::max<size_t>(5, std::bit_width((4 * count + 2) / 3 - 1)), 0};
  // There is no running (HIP) estimate here, since that depends on the order of the keys.
  const std::array<int, 3> flags{kCompact | (count == 0 ? kEmpty : 0), kCompact,
                                 kCompact | kOutOfOrder};

  detail::ByteWriter out;
  out.raw(std::array{kPreambleInts.at(mode), kVersion, kFamily, static_cast<uint8_t>(precision_)});
  out.byte(table_bits.at(mode));
  out.byte(static_cast<uint64_t>(flags.at(mode)));
  out.byte(mode == kList ? count : 0);
  out.byte(uint64_t{kEightBits} << 2 | mode);
  if (mode == kSet) out.fixed(count, 4);
  for (const uint32_t coupon : coupons_.sorted()) out.fixed(coupon, 4);
  if (mode == kHll) write_registers(registers_, out);
  return std::move(out).take();
}

KindInfo describe_datasketches() {
  return foreign_hll<DataSketchesHll>(
      {.hash = HashFunction::murmur3, .min_precision = 4, .max_precision = 21});
}

}  // namespace nuniq
