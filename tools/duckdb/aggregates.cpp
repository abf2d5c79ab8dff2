// nuniq_count, nuniq_sketch and nuniq_merge.
#include <nuniq/hll.hpp>

#include "core/column/engine_state.hpp"
#include "core/column/values.hpp"
#include "core/sketch/kinds.hpp"
#include "tools/duckdb/vector_column.hpp"

namespace nuniq::sql {
namespace {

/// The state of nuniq_merge.
struct Union {
  void add(AnySketch other) {
    if (sketch) return sketch->merge(*other);
    sketch = std::move(other).release();
  }
  void merge(const Union& other) {
    if (!other.sketch) return;
    if (sketch) return sketch->merge(*other.sketch);
    add(*other.sketch);
  }

  std::unique_ptr<Sketch> sketch;
};

int precision_in(duckdb_data_chunk chunk) {
  if (duckdb_data_chunk_get_column_count(chunk) == 1) return Hll::kDefaultPrecision;
  const VectorColumn argument(chunk, 1);
  constexpr auto kRule = "the second argument is the `precision`: a number, the same in every row";
  for_each_row(
      argument.column(), [](size_t /*i*/, size_t /*at*/) {},
      [&](size_t /*i*/) { throw UsageError(kRule); });
  const std::vector<int64_t> all = read_integers(argument.column(), "`precision`", false);
  if (std::ranges::count(all, all[0]) != std::ssize(all)) throw UsageError(kRule);
  return static_cast<int>(std::clamp<int64_t>(all[0], INT32_MIN, INT32_MAX));
}

void add_values(duckdb_data_chunk chunk, EngineState* const* states) {
  const VectorColumn values(chunk, 0);
  if (values.column().size > 0) EngineState::add(values.column(), precision_in(chunk), states);
}

void add_sketches(duckdb_data_chunk chunk, Union* const* states) {
  const VectorColumn sketches(chunk, 0);
  for (size_t i = 0; i < sketches.column().size; ++i) {
    if (const auto bytes = sketches.blob(i)) states[i]->add(from_bytes(*bytes));
  }
}

void give_bytes(const Sketch& sketch, duckdb_vector result, idx_t row) {
  const Bytes bytes = sketch.to_bytes();
  duckdb_vector_assign_string_element_len(result, row, reinterpret_cast<const char*>(bytes.data()),
                                          bytes.size());
}

void give_count(const EngineState& state, duckdb_vector result, idx_t row) {
  static_cast<int64_t*>(duckdb_vector_get_data(result))[row] = whole_count(state.estimate().value);
}

// DuckDB shows an aggregate its arguments only in rows. With no row, a precision that was given is
// not known, so the empty sketch has the finest, which leaves any merge as it was.
template <bool kHasPrecision>
void give_sketch(const EngineState& state, duckdb_vector result, idx_t row) {
  if (state.precision() != 0) return give_bytes(*state.sketch(), result, row);
  give_bytes(kHasPrecision ? Hll(info_of(Kind::hll).max_precision) : Hll(), result, row);
}

void give_union(const Union& state, duckdb_vector result, idx_t row) {
  if (state.sketch) return give_bytes(*state.sketch, result, row);
  set_null(result, row);
}

/// DuckDB's callbacks for an aggregate.
template <class State, auto kAdd, auto kGive>
struct Callbacks {
  static State** typed(duckdb_aggregate_state* states) { return reinterpret_cast<State**>(states); }

  static idx_t size(duckdb_function_info /*info*/) { return sizeof(State); }
  static void begin(duckdb_function_info /*info*/, duckdb_aggregate_state state) {
    new (state) State();
  }
  static void update(duckdb_function_info info, duckdb_data_chunk chunk,
                     duckdb_aggregate_state* states) {
    guarded(info, duckdb_aggregate_function_set_error, [&] { kAdd(chunk, typed(states)); });
  }
  static void combine(duckdb_function_info info, duckdb_aggregate_state* sources,
                      duckdb_aggregate_state* targets, idx_t count) {
    guarded(info, duckdb_aggregate_function_set_error, [&] {
      for (idx_t i = 0; i < count; ++i) typed(targets)[i]->merge(*typed(sources)[i]);
    });
  }
  static void finalize(duckdb_function_info info, duckdb_aggregate_state* states,
                       duckdb_vector result, idx_t count, idx_t offset) {
    guarded(info, duckdb_aggregate_function_set_error, [&] {
      for (idx_t i = 0; i < count; ++i) kGive(*typed(states)[i], result, offset + i);
    });
  }
  static void destroy(duckdb_aggregate_state* states, idx_t count) {
    for (idx_t i = 0; i < count; ++i) std::destroy_at(typed(states)[i]);
  }

  static bool add_to(duckdb_aggregate_function_set set, const char* name,
                     std::initializer_list<duckdb_type> parameters, duckdb_type result) {
    const Owned function(duckdb_create_aggregate_function(), duckdb_destroy_aggregate_function);
    duckdb_aggregate_function_set_name(*function, name);
    for (const duckdb_type parameter : parameters)
      duckdb_aggregate_function_add_parameter(*function, *type_of(parameter));
    duckdb_aggregate_function_set_return_type(*function, *type_of(result));
    duckdb_aggregate_function_set_functions(*function, size, begin, update, combine, finalize);
    duckdb_aggregate_function_set_destructor(*function, destroy);
    duckdb_aggregate_function_set_special_handling(*function);
    return duckdb_add_aggregate_function_to_set(set, *function) == DuckDBSuccess;
  }
};

/// `Sized` is the form that also takes a precision, if there is one.
template <class Plain, class Sized = void>
bool declare_aggregate(duckdb_connection connection, const char* name, duckdb_type argument,
                       duckdb_type result) {
  const Owned set(duckdb_create_aggregate_function_set(name),
                  duckdb_destroy_aggregate_function_set);
  if (!Plain::add_to(*set, name, {argument}, result)) return false;
  if constexpr (!std::is_void_v<Sized>) {
    if (!Sized::add_to(*set, name, {argument, DUCKDB_TYPE_BIGINT}, result)) return false;
  }
  return duckdb_register_aggregate_function_set(connection, *set) == DuckDBSuccess;
}

}  // namespace

bool register_aggregates(duckdb_connection connection) {
  using Count = Callbacks<EngineState, add_values, give_count>;
  using Default = Callbacks<EngineState, add_values, give_sketch<false>>;
  using Sized = Callbacks<EngineState, add_values, give_sketch<true>>;
  using Merge = Callbacks<Union, add_sketches, give_union>;
  return declare_aggregate<Count, Count>(connection, "nuniq_count", DUCKDB_TYPE_ANY,
                                         DUCKDB_TYPE_BIGINT) &&
         declare_aggregate<Default, Sized>(connection, "nuniq_sketch", DUCKDB_TYPE_ANY,
                                           DUCKDB_TYPE_BLOB) &&
         declare_aggregate<Merge>(connection, "nuniq_merge", DUCKDB_TYPE_BLOB, DUCKDB_TYPE_BLOB);
}

}  // namespace nuniq::sql
