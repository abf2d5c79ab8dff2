// DuckDB's stable C interface for extensions, and what the other files here need around it.
#pragma once

#define DUCKDB_EXTENSION_NAME nuniq
#define DUCKDB_EXTENSION_API_VERSION_MAJOR 1
#define DUCKDB_EXTENSION_API_VERSION_MINOR 2
#define DUCKDB_EXTENSION_API_VERSION_PATCH 0
#include <duckdb_extension.h>

#include <exception>
#include <string>

#include <nuniq/error.hpp>

DUCKDB_EXTENSION_EXTERN

namespace nuniq::sql {

/// One of DuckDB's handles, which is destroyed with this.
template <class Handle>
class Owned {
 public:
  Owned(Handle handle, void (*destroy)(Handle*)) : handle_(handle), destroy_(destroy) {}
  Owned(const Owned&) = delete;
  Owned& operator=(const Owned&) = delete;
  ~Owned() { destroy_(&handle_); }
  Handle operator*() const { return handle_; }

 private:
  Handle handle_;
  void (*destroy_)(Handle*);
};

inline Owned<duckdb_logical_type> owned(duckdb_logical_type type) {
  return {type, duckdb_destroy_logical_type};
}

inline Owned<duckdb_logical_type> type_of(duckdb_type id) {
  return owned(duckdb_create_logical_type(id));
}

/// No exception may pass into DuckDB. It becomes the error of the query.
template <class Work>
void guarded(duckdb_function_info info, void (*set_error)(duckdb_function_info, const char*),
             const Work& work) noexcept {
  try {
    work();
  } catch (const Error& error) {
    const auto plain = [](std::string_view name, std::string_view /*value*/) {
      return std::string(name);
    };
    set_error(info, ("nuniq: " + error.diagnostic().text(plain)).c_str());
  } catch (const std::exception& error) {
    set_error(info, (std::string("nuniq: ") + error.what()).c_str());
  }
}

inline void set_null(duckdb_vector vector, idx_t row) {
  duckdb_vector_ensure_validity_writable(vector);
  duckdb_validity_set_row_invalid(duckdb_vector_get_validity(vector), row);
}

/// Each returns false if DuckDB refuses a function.
bool register_aggregates(duckdb_connection connection);
bool register_scalars(duckdb_connection connection);

}  // namespace nuniq::sql
