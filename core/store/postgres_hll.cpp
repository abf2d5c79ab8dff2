// The storage format of postgresql-hll, in bit fields from the most significant:
//
//     version 1 | form | width - 1 | log2m | 0 | sparse is on | cutoff | data
//     4           4      3           5       1   1              6
//
// EMPTY has no data. EXPLICIT has hashes of 64 bits, ascending as signed numbers. SPARSE has the
// index and value of each register that is set, and FULL every register's value.
//
// The index is a hash's low bits, and the rank counts trailing zeros. With the bits of each hash
// and each index reversed, those are the usual registers.
#include <nuniq/postgres_hll.hpp>

#include <utility>

#include "core/base/big_endian_bits.hpp"
#include "core/key/foreign_hashes.hpp"
#include "core/key/foreign_keys.hpp"
#include "core/sketch/kinds.hpp"

namespace nuniq {
namespace {

using detail::expect;

enum PostgresForm : uint8_t { kUndefined = 0x10, kNoValues, kExplicit, kSparse, kFull };

constexpr int kAutomaticCutoff = 63;
constexpr size_t kMostExplicit = 16383;

uint64_t reversed(uint64_t bits, int count = 64) {
  bits = __builtin_bswap64(bits);
  bits = (bits & 0x0f0f0f0f0f0f0f0f) << 4 | (bits >> 4 & 0x0f0f0f0f0f0f0f0f);
  bits = (bits & 0x3333333333333333) << 2 | (bits >> 2 & 0x3333333333333333);
  bits = (bits & 0x5555555555555555) << 1 | (bits >> 1 & 0x5555555555555555);
  return bits >> (64 - count);
}

std::vector<uint64_t> read_explicit(detail::BigEndianReader& in) {
  expect(in.remaining() / 64 <= kMostExplicit, "its EXPLICIT list is too long");
  std::vector<uint64_t> hashes;
  for (int64_t previous = 0; in.remaining() > 0;) {
    const auto hash = static_cast<int64_t>(in.read(64));
    expect(hashes.empty() || hash > previous, "its hashes are out of order");
    hashes.push_back(reversed(static_cast<uint64_t>(previous = hash)));
  }
  return hashes;
}

std::vector<uint8_t> read_sparse(detail::BigEndianReader& in, int precision, int width) {
  std::vector<uint8_t> registers(size_t{1} << precision);
  for (uint64_t least = 0; std::cmp_greater_equal(in.remaining(), precision + width);) {
    const bool may_be_padding = in.remaining() < 8;
    const uint64_t index = in.read(precision);
    const uint64_t value = in.read(width);
    if (may_be_padding && index == 0 && value == 0) break;
    expect(index >= least && value > 0, "its SPARSE registers are empty or out of order");
    registers[reversed(index, precision)] = static_cast<uint8_t>(value);
    least = index + 1;
  }
  return registers;
}

}  // namespace

PostgresHll::PostgresHll(int precision) : ForeignHll(Kind::postgres, precision) {}

size_t PostgresHll::hash_keys(const KeyBatch& keys, uint64_t* out) {
  size_t count = 0;
  for_each_foreign_key(keys, "PostgreSQL's hll", ForeignRules::sql,
                       [&](std::string_view key) { out[count++] = murmur3(key, 0)[0]; });
  for (size_t i = 0; i < count; ++i) out[i] = reversed(out[i]);
  return count;
}

int PostgresHll::list_bits() const { return 64; }

uint64_t PostgresHll::entry_of(uint64_t hash) const { return hash; }

size_t PostgresHll::longest_list() const {
  const size_t bytes_when_full = register_count() * static_cast<size_t>(width_) / 8;
  return std::min(cutoff_ == kAutomaticCutoff ? bytes_when_full / 8 : size_t{1} << cutoff_ >> 1,
                  kMostExplicit);
}

int PostgresHll::largest_rank() const { return std::min((1 << width_) - 1, 64); }

// A default gives way, and otherwise the smaller setting holds, so the order of merges is no
// matter.
void PostgresHll::merge_settings(const Sketch& other) {
  const auto& source = static_cast<const PostgresHll&>(other);
  const int usual = PostgresHll().width_;
  if (source.width_ != usual)
    width_ = width_ == usual ? source.width_ : std::min(width_, source.width_);
  cutoff_ = std::min(cutoff_, source.cutoff_);
  may_be_sparse_ = may_be_sparse_ && source.may_be_sparse_;
}

bool PostgresHll::recognises(ByteView bytes) {
  return bytes.size() >= 3 && bytes[0] >= kUndefined && bytes[0] <= kFull && bytes[2] < 0x80;
}

PostgresHll PostgresHll::from_bytes(ByteView bytes) {
  if (!recognises(bytes)) throw DataError("this is not a value of PostgreSQL's hll");
  if (bytes[0] == kUndefined)
    throw DataError("this hll of PostgreSQL is UNDEFINED, and has no count");
  const int precision = bytes[1] & 31;
  PostgresHll sketch(stored_precision(Kind::postgres, precision));
  sketch.width_ = (bytes[1] >> 5) + 1;
  sketch.may_be_sparse_ = (bytes[2] & 64) != 0;
  sketch.cutoff_ = bytes[2] & 63;
  expect(sketch.cutoff_ <= 31 || sketch.cutoff_ == kAutomaticCutoff, "its threshold is unknown");
  detail::BigEndianReader in(bytes.subspan(3));
  if (bytes[0] == kExplicit) sketch.set_list(read_explicit(in));
  if (bytes[0] == kSparse) sketch.set_registers(read_sparse(in, precision, sketch.width_));
  if (bytes[0] == kFull) {
    std::vector<uint8_t> registers(sketch.register_count());
    for (size_t i = 0; i < registers.size(); ++i)
      registers[reversed(i, precision)] = static_cast<uint8_t>(in.read(sketch.width_));
    sketch.set_registers(registers);
  }
  in.end();
  return sketch;
}

Bytes PostgresHll::to_bytes() const {
  detail::BigEndianWriter out;
  const auto write_header = [&](PostgresForm form) {
    out.write(form, 8);
    out.write(static_cast<uint64_t>((width_ - 1) << 5 | precision()), 8);
    out.write(static_cast<uint64_t>((may_be_sparse_ ? 64 : 0) | cutoff_), 8);
  };
  if (auto hashes = list()) {
    write_header(hashes->empty() ? kNoValues : kExplicit);
    for (uint64_t& hash : *hashes) hash = reversed(hash);
    std::ranges::sort(*hashes, {}, [](uint64_t hash) { return static_cast<int64_t>(hash); });
    for (const uint64_t hash : *hashes) out.write(hash, 64);
    return std::move(out).take();
  }
  const std::vector<uint8_t> values = registers();
  const ptrdiff_t set = std::ssize(values) - std::ranges::count(values, 0);
  const bool is_sparse =
      may_be_sparse_ && set * (precision() + width_) < std::ssize(values) * width_;
  write_header(is_sparse ? kSparse : kFull);
  for (size_t i = 0; i < values.size(); ++i) {
    const uint8_t value = values[reversed(i, precision())];
    if (is_sparse && value > 0) out.write(i, precision());
    if (!is_sparse || value > 0) out.write(value, width_);
  }
  return std::move(out).take();
}

KindInfo describe_postgres() {
  return foreign_hll<PostgresHll>(
      {.hash = HashFunction::murmur3_unseeded, .min_precision = 4, .max_precision = 17});
}

}  // namespace nuniq
