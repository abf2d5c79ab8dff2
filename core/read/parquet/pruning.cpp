#include "core/read/parquet/pruning.hpp"

#include "core/base/byte_cursor.hpp"
#include "simd/bits.hpp"

namespace nuniq::parquet {
namespace {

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

// Bounds are in the plain encoding, but for their length. One that has been cut is no value.
std::optional<Column> ChunkStatistics::Bound::decode(std::string_view bytes, const Leaf& leaf) {
  const size_t width = leaf.physical == Physical::boolean ? 1 : leaf.width;
  const bool is_decimal = leaf.form.type == Column::Type::decimal;
  if (width > 0 ? bytes.size() != width : is_decimal && (bytes.empty() || bytes.size() > 32))
    return std::nullopt;
  const auto size = static_cast<uint32_t>(bytes.size());
  if (width == 0) plain.append(reinterpret_cast<const char*>(&size), sizeof size);
  plain += bytes;
  const size_t end = plain.size();
  plain.resize(end + simd::kPackedPadding);
  return read_values(*make_decoder(leaf, Encoding::plain, {plain.data(), end}, 1), leaf, 1,
                     scratch);
}

ChunkStatistics::ChunkStatistics(const Leaf& leaf, const ColumnChunk& chunk)
    : range_{.form = leaf.form} {
  // Such statistics are damaged, or were taken in another order than the type's.
  if (chunk.bounds && is_above((*chunk.bounds)[0], (*chunk.bounds)[1], leaf)) return;
  const bool is_flat = leaf.max_repetition == 0;
  // Writers differ on whether an empty list is a null. NaN is missing too, and is not one.
  range_.may_be_missing = chunk.nulls != 0U || !is_flat || leaf.form.type == Column::Type::real;
  if (!chunk.bounds) {
    range_.may_have_values = !is_flat || chunk.nulls != chunk.entries || leaf.max_definition == 0;
    return;
  }
  const std::optional<Column> least = bounds_[0].decode((*chunk.bounds)[0], leaf);
  const std::optional<Column> greatest = bounds_[1].decode((*chunk.bounds)[1], leaf);
  if (least && greatest) range_.bounds = {*least, *greatest};
}

}  // namespace nuniq::parquet
