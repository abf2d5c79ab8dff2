#include "core/read/parquet/pruning.hpp"

#include "core/base/byte_cursor.hpp"
#include "core/filter/comparer.hpp"
#include "core/read/parquet/encodings.hpp"
#include "simd/bits.hpp"

namespace nuniq::parquet {
namespace {

/// How a bound compares with the condition's value, by the code that compares rows.
uint8_t order_of(std::string_view bound, const Condition& condition, const Leaf& leaf) {
  // Bounds are in the plain encoding, but for their length. One that has been cut is no value.
  const size_t width = leaf.physical == Physical::boolean ? 1 : leaf.width;
  const bool is_decimal = leaf.form.type == Column::Type::decimal;
  if (width > 0 ? bound.size() != width : is_decimal && (bound.empty() || bound.size() > 32))
    return Order::kUnfit;
  std::string plain;
  const auto size = static_cast<uint32_t>(bound.size());
  if (width == 0) plain.append(reinterpret_cast<const char*>(&size), sizeof size);
  plain += bound;
  const size_t end = plain.size();
  plain.resize(end + simd::kPackedPadding);
  Decoded scratch;
  const auto decoder = make_decoder(leaf, Encoding::plain, {plain.data(), end}, 1);
  return Comparer(condition).order_of_bound(read_values(*decoder, leaf, 1, scratch));
}

/// A number that sorts as a little-endian integer or float of up to 8 bytes does.
uint64_t sort_key(std::string_view bytes, const Leaf& leaf) {
  uint64_t word = 0;
  bytes.copy(reinterpret_cast<char*>(&word), sizeof word);
  if (leaf.form.type == Column::Type::unsigned_integer) return word;
  const uint64_t sign = uint64_t{1} << (8 * bytes.size() - 1);
  const bool is_negative_real = leaf.form.type == Column::Type::real && (word & sign) != 0;
  return is_negative_real ? sign - (word ^ sign) : word ^ sign;
}

/// Bytes that sort as a big-endian signed integer does, among those of up to `size` bytes.
std::string decimal_sort_key(std::string_view bytes, size_t size) {
  std::string key(size + 1 - bytes.size(), static_cast<int8_t>(bytes[0]) < 0 ? '\xff' : '\0');
  key[0] = static_cast<char>(~key[0]);
  key += bytes;
  return key;
}

bool is_above(std::string_view least, std::string_view greatest, const Leaf& leaf) {
  if (leaf.physical < Physical::bytes || leaf.form.type == Column::Type::real) {
    return least.size() == greatest.size() && !least.empty() && least.size() <= 8 &&
           sort_key(least, leaf) > sort_key(greatest, leaf);
  }
  if (leaf.form.type != Column::Type::decimal || least.empty() || greatest.empty())
    return least > greatest;
  const size_t size = std::max(least.size(), greatest.size());
  return decimal_sort_key(least, size) > decimal_sort_key(greatest, size);
}

}  // namespace

bool may_pass(const Condition& condition, const Leaf& leaf, const ColumnChunk& chunk,
              const InputOptions& options) {
  // Such statistics are damaged, or were taken in another order than the type's.
  if (chunk.bounds && is_above((*chunk.bounds)[0], (*chunk.bounds)[1], leaf)) return true;
  const bool is_text = leaf.form.type == Column::Type::text;
  const bool is_flat = leaf.max_repetition == 0;
  // Writers differ on whether an empty list is a null. NaN is missing too, and is not one.
  const bool may_be_missing = chunk.nulls != 0U || !is_flat || !options.nulls.empty() ||
                              leaf.form.type == Column::Type::real;
  uint8_t possible = Order::kLess | Order::kEqual | Order::kGreater;
  if (is_flat && chunk.nulls == chunk.entries && leaf.max_definition > 0 && !chunk.bounds) {
    possible = 0;
  } else if (chunk.bounds && !(is_text && (options.trim || options.ignore_case))) {
    const uint8_t least = order_of((*chunk.bounds)[0], condition, leaf);
    const uint8_t greatest = order_of((*chunk.bounds)[1], condition, leaf);
    if (least <= greatest && greatest <= Order::kGreater) possible = 2 * greatest - least;
  }
  return ((possible | (may_be_missing ? Order::kMissing : 0)) & condition.accepted) != 0;
}

}  // namespace nuniq::parquet
