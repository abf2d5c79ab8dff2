// The table of sketch kinds, from which names, ranges, planning and loading all work.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include <nuniq/sketch.hpp>

namespace nuniq {

/// The numbers are those of the file format.
enum class HashFunction : uint8_t { xxh3 = 1, murmur64a = 2, murmur3 = 3 };

struct KindInfo {
  Kind kind;
  std::string_view name;
  HashFunction hash;
  int min_precision;
  int max_precision;  ///< 0 for a kind that has no size.
  /// The relative standard error times the square root of the size, or 0 if that is not constant.
  double error_factor;
  /// In memory, for each register, bucket, lane, bit or hash.
  size_t unit_bits;
  /// Beside the standard one.
  std::vector<Estimator> estimators;
  std::unique_ptr<Sketch> (*make)(const SketchSpec&);
};

std::span<const KindInfo> all_kinds();
const KindInfo* find_kind(Kind kind);
const KindInfo& info_of(Kind kind);

/// Whether a kind's state is a function of the set of its keys' XXH3 hashes.
bool counts_hashes(Kind kind);

/// The memory of a sketch at large counts. Its size must be stated; 0 for a kind that has none.
size_t full_memory_bytes(const SketchSpec& spec);

/// Returns `precision`, or throws the `UsageError` that gives the kind's range.
int checked_precision(Kind kind, int precision);

/// The precision of a sketch with this many registers.
int precision_of_size(Kind kind, size_t size);

/// Throws `UsageError` unless the options suit the sketch.
void check_estimate_options(const SketchSpec& spec, const EstimateOptions& options);

}  // namespace nuniq
