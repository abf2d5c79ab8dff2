// The sparse form of a sketch: 26 bits of each hash, and the rank of the rest.
#pragma once

#include <nuniq/detail/flat_set.hpp>

#include "core/base/bytes.hpp"
#include "simd/ranks.hpp"

namespace nuniq::detail {

/// A token is a hash's update at this precision.
inline constexpr int kTokenPrecision = simd::kMaxIndexBits;
/// A sketch of ranks is sparse while it has at least so many registers for each token.
inline constexpr size_t kRegistersPerToken = 8;

/// For each token, a hash that would have given it.
inline std::vector<uint64_t> hashes_for(std::span<const uint32_t> tokens) {
  std::vector<uint64_t> hashes;
  hashes.reserve(tokens.size());
  for (const uint32_t token : tokens) hashes.push_back(simd::hash_for(token, kTokenPrecision));
  return hashes;
}

inline void write_tokens(const FlatSet<uint32_t>& set, ByteWriter& out) {
  const std::vector<uint32_t> tokens = set.sorted();
  std::vector<uint64_t> indices;
  indices.reserve(tokens.size());
  for (const uint32_t token : tokens) indices.push_back(token >> simd::kRankBits);
  out.ascending(indices);
  for (const uint32_t token : tokens) out.unary((token & simd::kRankMask) - 1);
  out.end_bits();
}

inline void read_tokens(ByteReader& in, size_t most, FlatSet<uint32_t>& set) {
  std::vector<uint32_t> tokens;
  for (const uint64_t index : in.ascending(most, (1U << kTokenPrecision) - 1)) {
    const uint64_t rank = in.unary() + 1;
    expect(rank <= 65 - kTokenPrecision, "a rank is too large");
    const auto token = static_cast<uint32_t>(index << simd::kRankBits | rank);
    expect(tokens.empty() || token > tokens.back(), "its entries are out of order");
    tokens.push_back(token);
  }
  in.end_bits();
  set.insert(tokens);
}

}  // namespace nuniq::detail
