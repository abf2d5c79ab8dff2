// The protocol buffer of ZetaSketch's HyperLogLog++, with the numbers of its fields:
//
//     1: 112 | 2: values added | 3: version 2 | 4: their type
//     112: { 2: entries | 3: precision p | 4: sparse precision s | 5: a byte a register
//            6: the entries, ascending, as varints of their differences }
//
// An entry is a hash's top s bits. If those after the first p are all zero, they do not show the
// rank. The entry is then a flag bit, the top p bits, and 6 bits for the rank after the first s.
#include <nuniq/bigquery_hll.hpp>

#include <map>

#include "core/base/bytes.hpp"
#include "core/key/foreign_hashes.hpp"
#include "core/key/foreign_keys.hpp"
#include "core/sketch/kinds.hpp"
#include "simd/ranks.hpp"

namespace nuniq {
namespace {

using detail::expect;

enum OuterField : uint64_t { kAlgorithm = 1, kValues, kEncoding, kValueType, kState = 112 };
enum StateField : uint64_t {
  kSparseSize = 2,
  kPrecision,
  kSparsePrecision,
  kDenseData,
  kSparseData
};

constexpr uint64_t kIntegerType = 8;
constexpr uint64_t kTextType = 11;
constexpr int kFinestSparse = 25;

int usual_sparse_precision(int precision) { return std::min(precision + 5, kFinestSparse); }

std::string name_of_type(uint64_t type) {
  if (type == kTextType) return "text";
  return type == kIntegerType ? "64-bit integers" : concat("values of ZetaSketch's type ", type);
}

/// The fields of a message by their numbers. One that is absent is 0 or empty.
struct ProtoMessage {
  explicit ProtoMessage(ByteView bytes) {
    for (detail::ByteReader in(bytes); in.remaining() > 0;) {
      const uint64_t tag = in.varint();
      const uint64_t wire = tag & 7;
      expect(tag >= 8 && (wire <= 2 || wire == 5), "it is not a protocol buffer");
      if (wire == 0) numbers[tag >> 3] = in.varint();
      if (wire == 2) parts[tag >> 3] = in.raw(in.varint());
      if (wire == 1 || wire == 5) in.raw(wire == 1 ? 8 : 4);
    }
  }

  std::map<uint64_t, uint64_t> numbers;
  std::map<uint64_t, ByteView> parts;
};

void write_number(uint64_t field, uint64_t number, detail::ByteWriter& out) {
  out.varint(field << 3);
  out.varint(number);
}

void write_part(uint64_t field, ByteView bytes, detail::ByteWriter& out) {
  out.varint(field << 3 | 2);
  out.varint(bytes.size());
  out.raw(bytes);
}

}  // namespace

BigQueryHll::BigQueryHll(int precision)
    : ForeignHll(Kind::bigquery, precision), sparse_precision_(usual_sparse_precision(precision)) {}

size_t BigQueryHll::hash_keys(const KeyBatch& keys, uint64_t* out) {
  if (keys.layout() == KeyBatch::Layout::doubles)
    throw UsageError("BigQuery counts text and integers, and has no rule for floats");
  size_t count = 0;
  for_each_foreign_key(keys, "BigQuery", ForeignRules::sql,
                       [&](std::string_view key) { out[count++] = fingerprint2011(key); });
  const uint64_t type = has(keys.traits(), KeyTraits::number) ? kIntegerType : kTextType;
  if (count > 0 && value_type_ != 0 && value_type_ != type) {
    throw UsageError(concat("this sketch for BigQuery holds ", name_of_type(value_type_),
                            ", so it cannot take ", name_of_type(type)));
  }
  if (count > 0) value_type_ = type;
  return count;
}

int BigQueryHll::list_bits() const { return std::max(sparse_precision_, precision()); }

uint64_t BigQueryHll::entry_of(uint64_t hash) const {
  const uint32_t update = simd::update_of(hash, list_bits());
  const bool shows_rank = (update >> simd::kRankBits) % (1U << (list_bits() - precision())) != 0;
  return simd::hash_for(shows_rank ? (update & ~simd::kRankMask) + 1 : update, list_bits());
}

size_t BigQueryHll::longest_list() const {
  return sparse_precision_ == 0 ? 0 : register_count() / 4 * 3;
}

bool BigQueryHll::is_small(std::span<const uint64_t> list) const {
  return list.empty() || coded_list(list).size() < longest_list();
}

void BigQueryHll::merge_settings(const Sketch& other) {
  const auto& source = static_cast<const BigQueryHll&>(other);
  if (value_type_ != 0 && source.value_type_ != 0 && value_type_ != source.value_type_) {
    throw MergeError(concat("cannot combine a sketch for BigQuery of ",
                            name_of_type(source.value_type_), " with one of ",
                            name_of_type(value_type_), "; `numbers` makes integers of text"));
  }
  value_type_ = std::max(value_type_, source.value_type_);
  // A new sketch leaves the sparse precision of another as it is, unless it folds that one.
  const auto finest = [](const BigQueryHll& own, const BigQueryHll& beside) {
    const bool is_new = own.is_empty() && own.precision() >= beside.precision() &&
                        own.sparse_precision_ == usual_sparse_precision(own.precision());
    return is_new ? kFinestSparse + 1 : own.sparse_precision_;
  };
  const int both = std::min(finest(*this, source), finest(source, *this));
  if (both <= kFinestSparse) sparse_precision_ = both;
}

void BigQueryHll::clear_state() {
  ForeignHll::clear_state();
  value_type_ = 0;
}

Bytes BigQueryHll::coded_list(std::span<const uint64_t> list) const {
  const int extra = list_bits() - precision();
  const uint32_t flag = 1U << std::max(list_bits(), precision() + simd::kRankBits);
  detail::ByteWriter out;
  uint32_t previous = 0;
  for (const bool with_rank : {false, true}) {
    for (const uint64_t hash : list) {
      const uint32_t update = simd::update_of(hash, list_bits());
      const uint32_t index = update >> simd::kRankBits;
      if (with_rank != (index % (1U << extra) == 0)) continue;
      const uint32_t entry =
          with_rank ? flag | index >> extra << simd::kRankBits | (update & simd::kRankMask) : index;
      out.varint(entry - std::exchange(previous, entry));
    }
  }
  return std::move(out).take();
}

std::vector<uint64_t> BigQueryHll::decoded_list(ByteView bytes) const {
  const int extra = list_bits() - precision();
  const uint64_t flag = uint64_t{1} << std::max(list_bits(), precision() + simd::kRankBits);
  std::vector<uint64_t> hashes;
  uint64_t entry = 0;
  for (detail::ByteReader in(bytes); in.remaining() > 0;) {
    const uint64_t difference = in.varint();
    expect(difference > 0 && difference < 2 * flag, "its entries are out of order");
    entry += difference;
    const bool with_rank = entry >= flag;
    const uint64_t index = with_rank ? (entry - flag) >> simd::kRankBits << extra : entry;
    const uint64_t rank = with_rank ? entry & simd::kRankMask : 1;
    expect(index >> list_bits() == 0 && with_rank == (index % (1U << extra) == 0) && rank >= 1 &&
               rank <= static_cast<uint64_t>(65 - list_bits()),
           "an entry is out of range");
    hashes.push_back(
        simd::hash_for(static_cast<uint32_t>(index << simd::kRankBits | rank), list_bits()));
  }
  return hashes;
}

bool BigQueryHll::recognises(ByteView bytes) {
  return bytes.size() >= 2 && bytes[0] == kAlgorithm << 3 && bytes[1] == kState;
}

BigQueryHll BigQueryHll::from_bytes(ByteView bytes) {
  if (!recognises(bytes)) throw DataError("this is not a sketch of BigQuery's HLL_COUNT");
  ProtoMessage outer(bytes);
  expect(outer.parts.contains(kState), "it ends too early");
  if (outer.numbers[kEncoding] != 2)
    throw DataError("only version 2 of the encoding of BigQuery's sketches can be read");
  ProtoMessage state(outer.parts[kState]);
  BigQueryHll sketch(stored_precision(Kind::bigquery, state.numbers[kPrecision]));
  const uint64_t sparse = state.numbers[kSparsePrecision];
  const ByteView registers = state.parts[kDenseData];
  expect(sparse == 0 ? state.parts[kSparseData].empty()
                     : sparse >= state.numbers[kPrecision] && sparse <= kFinestSparse,
         "its sparse precision is out of range");
  sketch.sparse_precision_ = static_cast<int>(sparse);
  sketch.value_type_ = outer.numbers[kValueType];
  expect(registers.empty() || registers.size() == sketch.register_count(),
         "it has a wrong number of registers");
  if (!registers.empty()) sketch.set_registers(registers);
  const std::vector<uint64_t> hashes = sketch.decoded_list(state.parts[kSparseData]);
  expect(!registers.empty() || hashes.size() == state.numbers[kSparseSize],
         "it has a wrong number of entries");
  sketch.set_list(hashes);
  return sketch;
}

// They record how many values were added, repeats included. That would make the bytes depend on
// more than the set of keys, so this writes a number that it cannot be less than.
Bytes BigQueryHll::to_bytes() const {
  const auto hashes = list();
  const Bytes data = hashes ? coded_list(*hashes) : registers();
  detail::ByteWriter state;
  if (hashes && !hashes->empty()) write_number(kSparseSize, hashes->size(), state);
  write_number(kPrecision, static_cast<uint64_t>(precision()), state);
  if (sparse_precision_ > 0)
    write_number(kSparsePrecision, static_cast<uint64_t>(sparse_precision_), state);
  if (!hashes || sparse_precision_ > 0) write_part(hashes ? kSparseData : kDenseData, data, state);

  detail::ByteWriter out;
  write_number(kAlgorithm, kState, out);
  write_number(kValues, hashes ? hashes->size() : data.size() - std::ranges::count(data, 0), out);
  write_number(kEncoding, 2, out);
  if (value_type_ != 0) write_number(kValueType, value_type_, out);
  write_part(kState, state.view(), out);
  return std::move(out).take();
}

KindInfo describe_bigquery() {
  return foreign_hll<BigQueryHll>(
      {.hash = HashFunction::fingerprint2011, .min_precision = 10, .max_precision = 24});
}

}  // namespace nuniq
