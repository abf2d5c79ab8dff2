#pragma once

#include "core/group/group_finder.hpp"
#include "core/group/run_writer.hpp"
#include "parallel/shard/shared_table.hpp"

namespace nuniq {

/// One thread's buffer of hashes for each group that its finder has numbered. A full buffer becomes
/// a run. But the busiest groups would keep one partition of the table at work while the others
/// wait, so each gets a sketch of the thread's own or, if it is exact, a `BusyGroup`.
class GroupBuffers {
 public:
  /// What a group takes here, with its smallest buffer.
  static constexpr size_t kBytesPerGroup = 192;

  /// Buffers stop growing when they together have `most_bytes`.
  GroupBuffers(SharedTable& shared, const GroupFinder& finder, RunWriter& runs, size_t most_bytes);

  void add(const uint32_t* ids, KeyReader::Hashes hashes, size_t rows);
  void flush();
  /// Whether most of the memory is for groups that have had no rows since the last call.
  bool is_mostly_idle();
  bool holds_much() const { return bytes_ > (size_t{256} << 10); }

 private:
  /// The free part of a buffer. These lie side by side, since each row needs one.
  struct Room {
    uint64_t* next = nullptr;
    uint64_t* end = nullptr;
  };

  struct Buffer {
    uint64_t* hashes = nullptr;
    uint64_t missing = 0;
    uint64_t hashes_emptied = 0;
    uint64_t hashes_at_check = 0;
    std::unique_ptr<State> own;
    SharedTable::BusyGroup* busy = nullptr;
  };

  void add_rows(const uint32_t* ids, const uint64_t* hashes, size_t rows);
  void add_repeating_rows(const uint32_t* ids, const uint64_t* hashes, size_t rows);
  [[gnu::noinline]] void make_room(uint32_t id);
  uint64_t* allocate(size_t size);
  void empty(uint32_t id);
  void pass_on(uint32_t id, const GroupRows& rows);

  SharedTable& shared_;
  const GroupFinder& finder_;
  RunWriter& runs_;
  std::vector<Room> rooms_;  // By id, like the next two.
  std::vector<Buffer> buffers_;
  std::vector<uint64_t> repeats_;  // Rows that were dropped because they equal the one before.
  std::vector<std::unique_ptr<uint64_t[]>> blocks_;  // Buffers are cut from these.
  std::span<uint64_t> rest_of_block_;
  size_t bytes_ = 0;
  size_t most_bytes_;
  size_t own_states_left_;

  // What is left of a batch that has repeats or missing keys.
  std::vector<uint32_t> kept_rows_;
  std::vector<uint64_t> kept_hashes_;
};

}  // namespace nuniq
