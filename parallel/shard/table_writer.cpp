#include "parallel/shard/table_writer.hpp"

#include "core/sketch/kinds.hpp"

namespace nuniq {
namespace {

/// What a thread may spend on buffers, and again on states of its own.
constexpr size_t kBytesPerThread = size_t{4} << 20;
/// What all threads together may spend on buffers beyond that.
constexpr size_t kSpareBytes = size_t{24} << 20;
/// Two hashes for each cache line of a default sketch, which then pays for reading all of it.
constexpr size_t kLargestBuffer = 2048;
constexpr size_t kMostBuffers = 8192;
/// A writer may have so many however many columns there are.
constexpr size_t kFewBuffers = 16;
/// So many rows pay for a state of the thread's own.
constexpr uint64_t kBusyRows = 1U << 17;
/// Enough to pay for the locks, and few enough to stay in a core's cache.
constexpr size_t kRowsQueued = 6000;

}  // namespace

TableWriter::TableWriter(SharedTable& shared)
    : shared_(shared), table_(shared.table_), finder_(table_), share_(table_.budget()) {
  const size_t bytes = full_memory_bytes(shared.own_rules_.spec);
  own_states_left_ =
      bytes == 0 ? 0 : kBytesPerThread / shared.columns_ / std::max<size_t>(4 * bytes, 4096);
  if (table_.ungrouped_keys() != nullptr)
    exact_.emplace(*table_.ungrouped_keys(), shared.workers_.count(), shared.columns_);
}

/// Whether the writer may hold so much that only serves its speed. What goes beyond the thread's
/// allowance is charged to the budget, of which all writers together get a sixteenth.
bool TableWriter::may_keep(size_t bytes) {
  const size_t allowance = kBytesPerThread / 2 / shared_.columns_;
  const size_t excess = bytes - std::min(bytes, allowance);
  if (excess <= share_.bytes()) return true;
  const size_t writers = shared_.workers_.count() * shared_.columns_;
  const bool fits = excess <= shared_.budget_.limit() / 16 / writers;
  share_.resize(fits ? excess : 0);
  return fits;
}

void TableWriter::add(const Column& values, std::span<const Column> groups,
                      std::span<const int64_t> periods) {
  try {
    groups.empty() && periods.empty() ? add_ungrouped(values)
                                      : add_grouped(values, groups, periods);
  } catch (const LimitError&) {
    table_.note_lost_rows();
    throw;
  }
}

void TableWriter::add_ungrouped(const Column& values) {
  const StateRules& rules = shared_.own_rules_;
  // An empty sketch is slow to add to, since every key changes it, and so is an exact set. Merging
  // the same keys twice does no harm, so a long job goes on from what the table has.
  if (!adds_to_table_ && ungrouped_.records < Workers::kRowsPerTask &&
      ungrouped_.records + values.size >= Workers::kRowsPerTask && counts_hashes(rules.spec.kind)) {
    table_.change(0, true, [&](const State& all, const StateRules& /*rules*/) {
      if (all.is_sketch()) ungrouped_.promote(rules).merge(*all.sketch(rules));
    });
  }
  const auto add = [&](const KeyBatch& keys) {
    if (!exact_ && !adds_to_table_) return ungrouped_.add(keys, rules);
    if (exact_) {
      exact_->add(keys);
    } else {
      table_.change(0, true,
                    [&](State& all, const StateRules& /*rules*/) { all.add(keys, rules); });
    }
    return keys.size() - keys.missing();
  };
  Column column = values;
  if (info_of(rules.spec.kind).basis == Basis::other) column.dictionary_id = 0;
  ungrouped_.missing += values.size - keys_.add_distinct(column, add);
  ungrouped_.records += values.size;
  if (may_keep(ungrouped_.memory_bytes())) return;
  merge(0, ungrouped_);
  adds_to_table_ = true;
}

void TableWriter::add_grouped(const Column& values, std::span<const Column> groups,
                              std::span<const int64_t> periods) {
  constexpr size_t kLongRun = 16;
  const KeyReader::Hashes hashes =
      keys_.hashes(values, [&](const KeyBatch& keys, uint64_t* out) { table_.hash(keys, out); });
  const GroupId* ids = finder_.find(groups, periods, values.size);
  if (!may_keep(finder_.cache_bytes())) finder_.stop_caching();
  size_t first = 0;
  while (hashes.missing == nullptr && first < values.size) {
    const GroupId id = ids[first];
    const auto run = static_cast<size_t>(std::find_if(ids + first, ids + values.size,
                                                      [id](GroupId each) { return each != id; }) -
                                         ids) -
                     first;
    if (run < kLongRun && first > 0) break;
    run < kLongRun ? add_rows(ids, hashes, 0, run)
                   : add_run(id, {hashes.values + first, run}, 0, false);
    first += run;
  }
  add_rows(ids, hashes, first, values.size);
  if (queued_rows_ < kRowsQueued / (1 + shared_.columns_ / 8)) return;
  shared_.enqueue(queued_);
  queued_rows_ = 0;
}

inline void TableWriter::queue(GroupId id, uint64_t hash, bool is_missing) {
  const auto number = table_.number_in(id) | (is_missing ? QueuedRow::kMissingValue : 0);
  queued_[table_.partition_in(id)].push_back(
      {number, std::bit_cast<std::array<uint32_t, 2>>(hash)});
}

void TableWriter::add_rows(const GroupId* ids, KeyReader::Hashes hashes, size_t first, size_t end) {
  GroupId bits = 0;
  for (size_t i = first; i < end; ++i) bits |= ids[i];
  const size_t needed = size_t{bits} + 1;
  if (needed >
      std::max({kMostBuffers / (1 + shared_.columns_ / 4), 2 * table_.partitions(), kFewBuffers})) {
    queued_.resize(table_.partitions());
    for (size_t i = first; i < end; ++i)
      queue(ids[i], hashes.values[i], hashes.missing != nullptr && hashes.missing[i] != 0);
    queued_rows_ += end - first;
    return;
  }
  rooms_.resize(std::max(rooms_.size(), needed));
  buffers_.resize(rooms_.size());
  Room* rooms = rooms_.data();
  const auto append = [&](GroupId id, uint64_t hash) {
    Room& room = rooms[id];
    if (room.next == room.end) make_room(id);
    uint64_t* slot = room.next++;
    __builtin_prefetch(slot + 8);
    *slot = hash;
  };
  size_t i = first;
  // Reading four rows before any is written lets their cache misses overlap.
  for (; hashes.missing == nullptr && i + 4 <= end; i += 4) {
    const std::array<GroupId, 4> id{ids[i], ids[i + 1], ids[i + 2], ids[i + 3]};
    const std::array<uint64_t, 4> hash{hashes.values[i], hashes.values[i + 1], hashes.values[i + 2],
                                       hashes.values[i + 3]};
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; ++k) append(id[k], hash[k]);
  }
  for (; i < end; ++i) {
    const bool is_missing = hashes.missing != nullptr && hashes.missing[i] != 0;
    if (is_missing) {
      ++buffers_[ids[i]].missing;
    } else {
      append(ids[i], hashes.values[i]);
    }
  }
}

void TableWriter::make_room(GroupId id) {
  Buffer& buffer = buffers_[id];
  const auto size = static_cast<size_t>(rooms_[id].end - buffer.hashes.get());
  const size_t larger = std::max<size_t>(4 * size, 8);
  const size_t growth = (larger - size) * sizeof(uint64_t);
  const auto can_afford = [&] {
    return buffered_bytes_ + growth <= kBytesPerThread / shared_.columns_ ||
           (shared_.spare_taken_ < kSpareBytes / shared_.columns_ &&
            (shared_.spare_taken_ += growth) > 0);
  };
  if (size > 0 && (larger > kLargestBuffer || !can_afford())) return empty_buffer(id, false);
  auto hashes = std::make_unique_for_overwrite<uint64_t[]>(larger);
  rooms_[id] = {std::copy_n(buffer.hashes.get(), size, hashes.get()), hashes.get() + larger};
  buffer.hashes = std::move(hashes);
  buffered_bytes_ += growth;
}

void TableWriter::empty_buffer(GroupId id, bool waits) {
  Buffer& buffer = buffers_[id];
  const std::span<const uint64_t> hashes(buffer.hashes.get(),
                                         std::exchange(rooms_[id].next, buffer.hashes.get()));
  if (hashes.size() + buffer.missing > 0)
    add_run(id, hashes, std::exchange(buffer.missing, 0), waits);
}

void TableWriter::add_run(GroupId id, std::span<const uint64_t> hashes, uint64_t missing,
                          bool waits) {
  if (Buffer* buffer = id < buffers_.size() ? &buffers_[id] : nullptr) {
    if (!buffer->own && own_states_left_ > 0 && (buffer->rows_added += hashes.size()) > kBusyRows) {
      buffer->own = std::make_unique<State>();
      --own_states_left_;
    }
    if (buffer->own) return nuniq::add_rows(*buffer->own, hashes, missing, shared_.own_rules_);
  }
  const auto add = [&](State& state, const StateRules& rules) {
    nuniq::add_rows(state, hashes, missing, rules);
  };
  // A thread does not wait for another if the rows can be queued.
  if (table_.change(id, waits || missing > 0, std::cref(add))) return;
  queued_.resize(table_.partitions());
  for (const uint64_t hash : hashes) queue(id, hash, false);
  queued_rows_ += hashes.size();
}

void TableWriter::merge(GroupId id, State& own) {
  if (own.records == 0) return;
  table_.change(id, true, [&](State& all, const StateRules& rules) {
    all.merge(own, shared_.own_rules_, rules);
  });
  own = State();
}

void TableWriter::flush() {
  table_.add_traits(keys_.traits());
  if (exact_) exact_->flush();
  merge(0, ungrouped_);
  for (GroupId id = 0; id < buffers_.size(); ++id) {
    empty_buffer(id, true);
    if (buffers_[id].own) merge(id, *buffers_[id].own);
  }
  shared_.enqueue(queued_);
}

}  // namespace nuniq
