// nuniq_estimate and nuniq_bounds.
#include <array>

#include "core/column/engine_state.hpp"
#include "tools/duckdb/vector_column.hpp"

namespace nuniq::sql {
namespace {

/// Writes the given members of each sketch's estimate to the vectors of BIGINT beside them.
void estimate_each(duckdb_function_info info, duckdb_data_chunk chunk, duckdb_vector result,
                   std::initializer_list<std::pair<double Estimate::*, duckdb_vector>> members) {
  guarded(info, duckdb_scalar_function_set_error, [&] {
    const VectorColumn sketches(chunk, 0);
    for (size_t row = 0; row < sketches.column().size; ++row) {
      const auto bytes = sketches.blob(row);
      const Estimate estimate = bytes ? from_bytes(*bytes).estimate() : Estimate();
      if (!bytes) set_null(result, row);
      for (const auto& [member, vector] : members) {
        static_cast<int64_t*>(duckdb_vector_get_data(vector))[row] = whole_count(estimate.*member);
        if (!bytes) set_null(vector, row);
      }
    }
  });
}

void give_estimates(duckdb_function_info info, duckdb_data_chunk chunk, duckdb_vector result) {
  estimate_each(info, chunk, result, {{&Estimate::value, result}});
}

void give_bounds(duckdb_function_info info, duckdb_data_chunk chunk, duckdb_vector result) {
  estimate_each(info, chunk, result,
                {{&Estimate::lower, duckdb_struct_vector_get_child(result, 0)},
                 {&Estimate::upper, duckdb_struct_vector_get_child(result, 1)}});
}

bool declare_scalar(duckdb_connection connection, const char* name, duckdb_logical_type result,
                    duckdb_scalar_function_t run) {
  const Owned function(duckdb_create_scalar_function(), duckdb_destroy_scalar_function);
  duckdb_scalar_function_set_name(*function, name);
  duckdb_scalar_function_add_parameter(*function, *type_of(DUCKDB_TYPE_BLOB));
  duckdb_scalar_function_set_return_type(*function, result);
  duckdb_scalar_function_set_function(*function, run);
  return duckdb_register_scalar_function(connection, *function) == DuckDBSuccess;
}

}  // namespace

bool register_scalars(duckdb_connection connection) {
  const auto integer = type_of(DUCKDB_TYPE_BIGINT);
  std::array types{*integer, *integer};
  std::array names{"lower", "upper"};
  const auto bounds = owned(duckdb_create_struct_type(types.data(), names.data(), types.size()));
  return declare_scalar(connection, "nuniq_estimate", *integer, give_estimates) &&
         declare_scalar(connection, "nuniq_bounds", *bounds, give_bounds);
}

}  // namespace nuniq::sql
