#pragma once

#include "core/column/keys.hpp"
#include "core/group/group_finder.hpp"
#include "parallel/shard/shared_table.hpp"

namespace nuniq {

/// One thread's side of a `SharedTable`.
class TableWriter {
 public:
  explicit TableWriter(SharedTable& shared);

  /// Each column has one entry a row.
  void add(const Column& values, std::span<const Column> groups, std::span<const int64_t> periods);
  void flush();
  bool holds_much() const { return buffered_bytes_ > (size_t{256} << 10); }

 private:
  /// The free part of a buffer. These lie side by side, since each row needs one.
  struct Room {
    uint64_t* next = nullptr;
    uint64_t* end = nullptr;
  };

  struct Buffer {
    std::unique_ptr<uint64_t[]> hashes;
    uint64_t missing = 0;
    uint64_t rows_added = 0;
    std::unique_ptr<State> own;
  };

  void add_ungrouped(const Column& values);
  void add_grouped(const Column& values, std::span<const Column> groups,
                   std::span<const int64_t> periods);
  void add_rows(const GroupId* ids, KeyReader::Hashes hashes, size_t first, size_t end);
  [[gnu::cold, gnu::noinline]] void make_room(GroupId id);
  void empty_buffer(GroupId id, bool waits);
  void add_run(GroupId id, std::span<const uint64_t> hashes, uint64_t missing, bool waits);
  void queue(GroupId id, uint64_t hash, bool is_missing);
  void merge(GroupId id, State& own);
  bool may_keep(size_t bytes);

  SharedTable& shared_;
  GroupTable& table_;
  KeyReader keys_;
  GroupFinder finder_;
  State ungrouped_;
  bool adds_to_table_ = false;  // Once `ungrouped_` has grown too large, it only counts rows.
  detail::MemoryShare share_;
  std::optional<detail::SharedExact::Writer> exact_;
  std::vector<Room> rooms_;  // By id, like the buffers.
  std::vector<Buffer> buffers_;
  size_t buffered_bytes_ = 0;
  size_t own_states_left_;
  std::vector<std::vector<QueuedRow>> queued_;  // By partition.
  size_t queued_rows_ = 0;
};

}  // namespace nuniq
