// The bytes of Airlift's HyperLogLog, which Trino, Presto and Athena store. Numbers are
// little-endian.
//
//     02 | precision | count, 2 bytes
//        | for each, 4 bytes: a hash's top 26 bits, and 6 for the zeros that follow them
//     03 | precision | baseline
//        | 4 bits a register, the high ones first: its value less the baseline
//        | count, 2 bytes | the indices, 2 bytes each, of the values that are over 15 above that
//        | by how much, a byte each
//
// The older form 01 is like 03, but has no count, and always one index and one byte.
#include <nuniq/trino_hll.hpp>

#include "core/key/foreign_hashes.hpp"
#include "core/key/foreign_keys.hpp"
#include "core/sketch/kinds.hpp"
#include "core/sketch/tokens.hpp"

namespace nuniq {
namespace {

using detail::expect;
using detail::kTokenPrecision;

enum TrinoForm : uint8_t { kOldDenseForm = 1, kSparseForm, kDenseForm };

constexpr int kLargestDelta = 15;

std::vector<uint64_t> read_entries(detail::ByteReader& in) {
  std::vector<uint64_t> hashes(in.fixed(2));
  uint32_t least = 0;
  for (uint64_t& hash : hashes) {
    const auto entry = static_cast<uint32_t>(in.fixed(4));
    expect(entry >> simd::kRankBits >= least, "its entries are out of order");
    expect((entry & simd::kRankMask) <= 64 - kTokenPrecision, "a rank is too large");
    least = (entry >> simd::kRankBits) + 1;
    hash = simd::hash_for(entry + 1, kTokenPrecision);
  }
  return hashes;
}

std::vector<uint8_t> read_deltas(detail::ByteReader& in, size_t count, bool is_old) {
  const uint8_t baseline = in.byte();
  expect(baseline <= 64, "a register is too large");
  std::vector<uint8_t> registers;
  for (const uint8_t pair : in.raw(count / 2)) {
    registers.push_back(static_cast<uint8_t>(baseline + (pair >> 4)));
    registers.push_back(static_cast<uint8_t>(baseline + (pair & 15)));
  }
  const size_t overflows = is_old ? 1 : in.fixed(2);
  detail::ByteReader indices(in.raw(2 * overflows));
  for (const uint8_t excess : in.raw(overflows)) {
    const size_t index = indices.fixed(2);
    if (is_old && (index >= 0x8000 || excess == 0)) break;
    expect(
        index < count && registers[index] == baseline + kLargestDelta && excess > 0 && excess < 64,
        "an overflow does not fit its register");
    registers[index] += excess;
  }
  return registers;
}

void write_deltas(std::span<const uint8_t> registers, detail::ByteWriter& out) {
  const uint8_t baseline = std::ranges::min(registers);
  const auto delta = [&](size_t i) { return std::min(registers[i] - baseline, kLargestDelta); };
  out.byte(baseline);
  std::vector<size_t> overflows;
  for (size_t i = 0; i < registers.size(); ++i) {
    if (i % 2 == 0) out.byte(static_cast<uint64_t>(delta(i) << 4 | delta(i + 1)));
    if (registers[i] - baseline > kLargestDelta) overflows.push_back(i);
  }
  out.fixed(overflows.size(), 2);
  for (const size_t i : overflows) out.fixed(i, 2);
  for (const size_t i : overflows)
    out.byte(static_cast<uint64_t>(registers[i] - baseline - kLargestDelta));
}

}  // namespace

TrinoHll::TrinoHll(int precision) : ForeignHll(Kind::trino, precision) {}

size_t TrinoHll::hash_keys(const KeyBatch& keys, uint64_t* out) {
  size_t count = 0;
  for_each_foreign_key(keys, "Trino", ForeignRules::sql,
                       [&](std::string_view key) { out[count++] = murmur3(key, 0)[0]; });
  return count;
}

int TrinoHll::list_bits() const { return kTokenPrecision; }

uint64_t TrinoHll::entry_of(uint64_t hash) const {
  return simd::hash_for(simd::update_of(hash, kTokenPrecision), kTokenPrecision);
}

// Their array grows from one entry by ten at a time, until it would take more than the registers.
size_t TrinoHll::longest_list() const { return (register_count() / 8 + 3) / 10 * 10 + 1; }

bool TrinoHll::recognises(ByteView bytes) {
  return bytes.size() >= 4 && bytes[0] >= kOldDenseForm && bytes[0] <= kDenseForm &&
         bytes[1] >= 4 && bytes[1] <= 16;
}

TrinoHll TrinoHll::from_bytes(ByteView bytes) {
  if (!recognises(bytes)) throw DataError("this is not a HyperLogLog of Trino");
  TrinoHll sketch(bytes[1]);
  detail::ByteReader in(bytes.subspan(2));
  if (bytes[0] == kSparseForm) {
    sketch.set_list(read_entries(in));
  } else {
    sketch.set_registers(read_deltas(in, sketch.register_count(), bytes[0] == kOldDenseForm));
  }
  expect(in.remaining() == 0, "bytes follow its end");
  return sketch;
}

Bytes TrinoHll::to_bytes() const {
  const auto hashes = list();
  detail::ByteWriter out;
  out.byte(hashes ? kSparseForm : kDenseForm);
  out.byte(static_cast<uint64_t>(precision()));
  if (hashes) {
    out.fixed(hashes->size(), 2);
    for (const uint64_t hash : *hashes) out.fixed(simd::update_of(hash, kTokenPrecision) - 1, 4);
  } else {
    write_deltas(registers(), out);
  }
  return std::move(out).take();
}

KindInfo describe_trino() {
  return foreign_hll<TrinoHll>(
      {.hash = HashFunction::murmur3_unseeded, .min_precision = 4, .max_precision = 16});
}

}  // namespace nuniq
