#pragma once

#include <algorithm>
#include <array>
#include <span>

#include "simd/batch.hpp"

namespace nuniq::detail {

/// What is left of the page that a thread has open for one partition.
struct PageRoom {
  bool has(size_t bytes) const { return bytes <= static_cast<size_t>(end - next); }

  char* next = nullptr;
  char* end = nullptr;
  size_t records = 0;
};

/// Appends each record to the page of its partition. `size_of(i)` gives its bytes, `write(i, to)`
/// writes them, and `turn_page(i)` must leave room for them.
///
/// The places of some records are found and asked for before any is written. In one loop, each
/// would wait for the address of the one before, and a store that misses the cache would hold up
/// the rest.
template <class SizeOf, class Write, class TurnPage>
[[gnu::always_inline]] inline void scatter(std::span<const uint16_t> partitions, PageRoom* rooms,
                                           const SizeOf& size_of, const Write& write,
                                           const TurnPage& turn_page) {
  constexpr size_t kAtOnce = 96;
  std::array<char*, kAtOnce> places;
  for (size_t next = 0; next < partitions.size();) {
    const size_t first = next;
    const size_t end = std::min(first + kAtOnce, partitions.size());
    for (; next < end; ++next) {
      PageRoom& room = rooms[partitions[next]];
      const size_t bytes = size_of(next);
      if (!room.has(bytes)) [[unlikely]]
        break;
      char* place = places[next - first] = room.next;
      room.next = place + bytes;
      ++room.records;
      simd::prefetch_to_write(place, bytes + 32);
    }
    for (size_t i = first; i < next; ++i) write(i, places[i - first]);
    if (next < end) turn_page(next);
  }
}

}  // namespace nuniq::detail
