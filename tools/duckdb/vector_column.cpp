#include "tools/duckdb/vector_column.hpp"

#include <array>
#include <cstring>
#include <unordered_map>

#include "core/column/values.hpp"

namespace nuniq::sql {
namespace {

using Type = Column::Type;

struct Fixed {
  duckdb_type id;
  Type type;
  int width;
  int64_t ticks_per_second = 1;
};

constexpr int64_t kMicro = 1'000'000;
constexpr int64_t kNano = 1'000'000'000;

constexpr std::array kFixedTypes{
    Fixed{DUCKDB_TYPE_BOOLEAN, Type::boolean, 1},
    Fixed{DUCKDB_TYPE_TINYINT, Type::integer, 1},
    Fixed{DUCKDB_TYPE_SMALLINT, Type::integer, 2},
    Fixed{DUCKDB_TYPE_INTEGER, Type::integer, 4},
    Fixed{DUCKDB_TYPE_BIGINT, Type::integer, 8},
    Fixed{DUCKDB_TYPE_SQLNULL, Type::integer, 4},
    Fixed{DUCKDB_TYPE_UTINYINT, Type::unsigned_integer, 1},
    Fixed{DUCKDB_TYPE_USMALLINT, Type::unsigned_integer, 2},
    Fixed{DUCKDB_TYPE_UINTEGER, Type::unsigned_integer, 4},
    Fixed{DUCKDB_TYPE_UBIGINT, Type::unsigned_integer, 8},
    Fixed{DUCKDB_TYPE_HUGEINT, Type::decimal, 16},
    Fixed{DUCKDB_TYPE_FLOAT, Type::real, 4},
    Fixed{DUCKDB_TYPE_DOUBLE, Type::real, 8},
    Fixed{DUCKDB_TYPE_DATE, Type::date, 4, 0},
    Fixed{DUCKDB_TYPE_TIME, Type::time_of_day, 8, kMicro},
    Fixed{DUCKDB_TYPE_TIME_NS, Type::time_of_day, 8, kNano},
    Fixed{DUCKDB_TYPE_TIMESTAMP_S, Type::instant, 8},
    Fixed{DUCKDB_TYPE_TIMESTAMP_MS, Type::instant, 8, 1000},
    Fixed{DUCKDB_TYPE_TIMESTAMP, Type::instant, 8, kMicro},
    Fixed{DUCKDB_TYPE_TIMESTAMP_TZ, Type::instant, 8, kMicro},
    Fixed{DUCKDB_TYPE_TIMESTAMP_NS, Type::instant, 8, kNano},
    Fixed{DUCKDB_TYPE_TIMESTAMP_TZ_NS, Type::instant, 8, kNano},
};

int width_of(duckdb_type id) { return std::ranges::find(kFixedTypes, id, &Fixed::id)->width; }

/// Seconds and nanoseconds.
std::array<int64_t, 2> duration_of(duckdb_interval interval) {
  if (interval.months != 0)
    throw TypeError("an INTERVAL of months has no fixed length, and so no key; cast it to VARCHAR");
  const int64_t rest = interval.micros % kMicro;
  return {int64_t{interval.days} * 86400 + interval.micros / kMicro - (rest < 0 ? 1 : 0),
          (rest < 0 ? rest + kMicro : rest) * 1000};
}

/// DuckDB keeps a UUID as a number with the top bit flipped, so that it sorts as its text does.
std::array<uint64_t, 2> bytes_of_uuid(duckdb_uhugeint number) {
  return {__builtin_bswap64(number.upper ^ uint64_t{1} << 63), __builtin_bswap64(number.lower)};
}

}  // namespace

template <class From, class Convert>
void VectorColumn::convert(Type type, const Convert& each) {
  constexpr size_t kWidth = sizeof(each(From{}));
  const auto* from = static_cast<const From*>(column_.data);
  converted_.resize(column_.size * kWidth);
  for_each_row(
      column_,
      [&](size_t i, size_t at) {
        const auto value = each(from[at]);
        std::memcpy(&converted_[i * kWidth], &value, kWidth);
      },
      [](size_t /*i*/) {});
  column_.type = type;
  column_.data = converted_.data();
  column_.stride = column_.width = kWidth;
}

void VectorColumn::read_decimals(duckdb_logical_type type) {
  column_.type = Type::decimal;
  column_.scale = duckdb_decimal_scale(type);
  column_.stride = column_.width = width_of(duckdb_decimal_internal_type(type));
  if (column_.width == 2)
    convert<int16_t>(Type::decimal, [](int16_t digits) { return int32_t{digits}; });
}

// DuckDB copies each name that it is asked for, so only those of this vector are.
void VectorColumn::read_enums(duckdb_logical_type type) {
  const auto width = static_cast<size_t>(width_of(duckdb_enum_internal_type(type)));
  std::unordered_map<uint32_t, std::string> names;
  names_.write(column_.size, [&](size_t i, std::string& out) {
    size_t at = 0;
    if (!find_position(column_, i, at)) return false;
    uint32_t index = 0;
    std::memcpy(&index, static_cast<const char*>(column_.data) + at * width, width);
    const auto [entry, is_new] = names.try_emplace(index);
    if (is_new) {
      const std::unique_ptr<char, void (*)(void*)> name(duckdb_enum_dictionary_value(type, index),
                                                        duckdb_free);
      entry->second = name.get();
    }
    out += entry->second;
    return true;
  });
  column_ = names_.column();
}

VectorColumn::VectorColumn(duckdb_data_chunk chunk, idx_t number) {
  duckdb_vector vector = duckdb_data_chunk_get_vector(chunk, number);
  column_.size = duckdb_data_chunk_get_size(chunk);
  column_.data = duckdb_vector_get_data(vector);
  column_.validity = reinterpret_cast<const uint8_t*>(duckdb_vector_get_validity(vector));
  const auto type = owned(duckdb_vector_get_column_type(vector));
  const duckdb_type id = duckdb_get_type_id(*type);
  if (const auto* fixed = std::ranges::find(kFixedTypes, id, &Fixed::id);
      fixed != kFixedTypes.end()) {
    column_.type = fixed->type;
    column_.stride = column_.width = fixed->width;
    column_.ticks_per_second = fixed->ticks_per_second;
    return;
  }
  switch (id) {
    case DUCKDB_TYPE_VARCHAR:
    case DUCKDB_TYPE_BLOB:
      column_.layout = Column::Layout::views;
      column_.stride = column_.width = sizeof(duckdb_string_t);
      break;
    case DUCKDB_TYPE_DECIMAL:
      read_decimals(*type);
      break;
    case DUCKDB_TYPE_ENUM:
      read_enums(*type);
      break;
    case DUCKDB_TYPE_UHUGEINT:
      convert<duckdb_uhugeint>(Type::decimal, [](duckdb_uhugeint number) {
        return std::array<uint64_t, 4>{number.lower, number.upper};
      });
      break;
    case DUCKDB_TYPE_INTERVAL:
      convert<duckdb_interval>(Type::duration, duration_of);
      break;
    case DUCKDB_TYPE_UUID:
      convert<duckdb_uhugeint>(Type::uuid, bytes_of_uuid);
      break;
    default:
      throw TypeError(
          "values of this type have no key. Count the members of a LIST with unnest, a field of a "
          "STRUCT by its name, and anything else with a cast to VARCHAR");
  }
}

std::optional<ByteView> VectorColumn::blob(size_t row) const {
  size_t at = 0;
  if (!find_position(column_, row, at)) return std::nullopt;
  const std::string_view bytes = bytes_at(column_, at);
  return ByteView(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size());
}

}  // namespace nuniq::sql
