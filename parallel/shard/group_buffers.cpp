#include "parallel/shard/group_buffers.hpp"

#include "core/sketch/kinds.hpp"
#include "parallel/shard/table_writer.hpp"
#include "simd/bits.hpp"

namespace nuniq {
namespace {

constexpr size_t kSmallestBuffer = 14;
/// Its run fills most of a page.
constexpr size_t kLargestBuffer = 64 * kSmallestBuffer;
/// That pays for reading all of a sketch, or for a lock on each shard of a `BusyGroup`.
constexpr size_t kLargestBusyBuffer = 4 * kLargestBuffer;
static_assert(kLargestBuffer <= Run::kMostHashes);
/// So many hashes make a group busy.
constexpr uint64_t kBusyHashes = 1U << 15;

/// Whether many of the first rows equal the one before.
bool often_repeat(const uint32_t* ids, const uint64_t* hashes, size_t rows) {
  constexpr size_t kSample = 64;
  size_t repeats = 0;
  for (size_t i = 1; i < std::min(rows, kSample); ++i)
    repeats += ids[i] == ids[i - 1] && hashes[i] == hashes[i - 1] ? 1 : 0;
  return repeats > kSample / 4;
}

}  // namespace

GroupBuffers::GroupBuffers(SharedTable& shared, const GroupFinder& finder, RunWriter& runs,
                           size_t most_bytes)
    : shared_(shared), finder_(finder), runs_(runs), most_bytes_(most_bytes) {
  const size_t bytes = full_memory_bytes(shared.own_rules.spec);
  own_states_left_ = bytes == 0 ? 0
                                : TableWriter::kBytesPerThread / shared.columns /
                                      std::max<size_t>(4 * bytes, 4096);
}

void GroupBuffers::add(const uint32_t* ids, KeyReader::Hashes hashes, size_t rows) {
  constexpr size_t kLongRun = 64;
  rooms_.resize(finder_.size());
  buffers_.resize(finder_.size());
  repeats_.resize(finder_.size());
  if (hashes.missing != nullptr) {
    uint32_t* kept_ids = room_for(kept_rows_, rows);
    uint64_t* kept_hashes = room_for(kept_hashes_, rows);
    size_t count = 0;
    for (size_t i = 0; i < rows; ++i) {
      if (hashes.missing[i] != 0) ++buffers_[ids[i]].missing;
      kept_ids[count] = ids[i];
      kept_hashes[count] = hashes.values[i];
      count += 1 - hashes.missing[i];
    }
    return add_rows(kept_ids, kept_hashes, count);
  }
  if (often_repeat(ids, hashes.values, rows)) return add_repeating_rows(ids, hashes.values, rows);
  // Rows that are sorted by group need no buffer.
  size_t first = 0;
  while (first < rows && shared_.own_rules.keys == nullptr) {
    const uint32_t id = ids[first];
    const uint32_t* end =
        std::find_if(ids + first, ids + rows, [id](uint32_t each) { return each != id; });
    const auto run = static_cast<size_t>(end - ids) - first;
    if (run < kLongRun && first > 0) break;
    run < kLongRun ? add_rows(ids, hashes.values, run)
                   : pass_on(id, {{hashes.values + first, run}, run});
    first += run;
  }
  add_rows(ids + first, hashes.values + first, rows - first);
}

void GroupBuffers::add_rows(const uint32_t* ids, const uint64_t* hashes, size_t rows) {
  Room* rooms = rooms_.data();
  // As in `scatter`, the places of some rows are found before any is written.
  constexpr size_t kAtOnce = 128;
  std::array<uint64_t*, kAtOnce> places;
  for (size_t next = 0; next < rows;) {
    const size_t first = next;
    const size_t end = std::min(first + kAtOnce, rows);
    for (; next < end && rooms[ids[next]].next != rooms[ids[next]].end; ++next)
      __builtin_prefetch((places[next - first] = rooms[ids[next]].next++) + 4, 1);
    for (size_t i = first; i < next; ++i) *places[i - first] = hashes[i];
    if (next < end) make_room(ids[next]);
  }
}

void GroupBuffers::add_repeating_rows(const uint32_t* ids, const uint64_t* hashes, size_t rows) {
  uint32_t* kept = room_for(kept_rows_, rows);
  const size_t count = simd::list_changes({hashes, rows}, ids, kept);
  kept[count] = static_cast<uint32_t>(rows);
  uint64_t* kept_hashes = room_for(kept_hashes_, count);
  uint64_t* repeats = repeats_.data();
  for (size_t i = 0; i < count; ++i) {
    const uint32_t row = kept[i];
    repeats[ids[row]] += kept[i + 1] - row - 1;
    kept_hashes[i] = hashes[row];
    kept[i] = ids[row];
  }
  add_rows(kept, kept_hashes, count);
}

void GroupBuffers::make_room(uint32_t id) {
  Buffer& buffer = buffers_[id];
  const auto size = static_cast<size_t>(rooms_[id].end - buffer.hashes);
  const bool is_busy = buffer.busy != nullptr || buffer.own;
  const size_t larger = std::max(4 * size, kSmallestBuffer);
  if (size > 0 && (larger > (is_busy ? kLargestBusyBuffer : kLargestBuffer) ||
                   bytes_ + larger * sizeof(uint64_t) > most_bytes_))
    return empty(id);
  uint64_t* hashes = allocate(larger);
  rooms_[id] = {std::copy_n(buffer.hashes, size, hashes), hashes + larger};
  buffer.hashes = hashes;
}

uint64_t* GroupBuffers::allocate(size_t size) {
  if (size > rest_of_block_.size()) {
    const size_t block = std::clamp(bytes_ / sizeof(uint64_t), size, 4 * kLargestBusyBuffer);
    rest_of_block_ = {blocks_.emplace_back(std::make_unique_for_overwrite<uint64_t[]>(block)).get(),
                      block};
  }
  bytes_ += size * sizeof(uint64_t);
  return std::exchange(rest_of_block_, rest_of_block_.subspan(size)).data();
}

bool GroupBuffers::is_mostly_idle() {
  size_t idle_bytes = 0;
  for (uint32_t id = 0; id < buffers_.size(); ++id) {
    Buffer& buffer = buffers_[id];
    const uint64_t hashes = buffer.hashes_emptied + (rooms_[id].next - buffer.hashes);
    if (std::exchange(buffer.hashes_at_check, hashes) == hashes)
      idle_bytes += (rooms_[id].end - buffer.hashes) * sizeof(uint64_t);
  }
  return idle_bytes > bytes_ / 3;
}

void GroupBuffers::empty(uint32_t id) {
  Buffer& buffer = buffers_[id];
  const std::span<const uint64_t> hashes(buffer.hashes,
                                         std::exchange(rooms_[id].next, buffer.hashes));
  const uint64_t missing = std::exchange(buffer.missing, 0);
  const uint64_t records = hashes.size() + missing + std::exchange(repeats_[id], 0);
  if (records > 0) pass_on(id, {hashes, records, missing});
}

void GroupBuffers::pass_on(uint32_t id, const GroupRows& rows) {
  Buffer& buffer = buffers_[id];
  if ((buffer.hashes_emptied += rows.hashes.size()) > kBusyHashes) {
    if (shared_.own_rules.keys != nullptr && buffer.busy == nullptr)
      buffer.busy = &shared_.busy_group(finder_.label(id));
    if (!buffer.own && own_states_left_ > 0) {
      buffer.own = std::make_unique<State>();
      --own_states_left_;
    }
  }
  if (buffer.own) {
    buffer.own->records += rows.records;
    buffer.own->missing += rows.missing;
    buffer.own->add_hashes(rows.hashes, shared_.own_rules);
  } else if (buffer.busy != nullptr) {
    buffer.busy->add(rows.hashes);
    runs_.add(finder_.label(id), {{}, rows.records, rows.missing});
  } else {
    runs_.add(finder_.label(id), rows);
  }
}

void GroupBuffers::flush() {
  for (uint32_t id = 0; id < buffers_.size(); ++id) {
    empty(id);
    Buffer& buffer = buffers_[id];
    buffer.busy = nullptr;
    if (buffer.own && buffer.own->records > 0)
      shared_.table.add(finder_.label(id), std::exchange(*buffer.own, State()));
  }
}

}  // namespace nuniq
