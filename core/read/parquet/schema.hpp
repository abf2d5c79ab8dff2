#pragma once

#include "core/read/parquet/leaf.hpp"
#include "core/read/parquet/thrift.hpp"

namespace nuniq::parquet {

inline constexpr size_t kDeepestSchema = 100;

/// Takes the footer's list of schema elements.
std::vector<Leaf> read_leaves(Thrift& in);

/// Parquet has no type for durations, times in seconds or dates in milliseconds, and INT96 has no
/// zone. Old writers of Arrow have no type for UUIDs. Arrow's own schema, in base64, tells all
/// those, if it can be read and fits the leaves.
void apply_arrow_schema(std::string_view encoded, std::vector<Leaf>& leaves);

/// Spark 4.0 stores a VARIANT as a plain struct, and names the type only in its own schema.
void apply_spark_schema(std::string_view json, std::vector<Leaf>& leaves);

}  // namespace nuniq::parquet
