#include "core/group/run_writer.hpp"

namespace nuniq {

namespace {

/// A store that misses the cache holds up those after it, so its address is asked for so far ahead.
constexpr size_t kRoomsAhead = 12;
/// So many hashes are copied for any run that has no more.
constexpr size_t kShortRun = 8;
static_assert(kShortRun * sizeof(uint64_t) <= RunList::kSlack);

}  // namespace

// All open pages take at most an eighth of the budget.
RunWriter::RunWriter(GroupTable& table, size_t writers)
    : table_(table),
      page_capacity_(
          std::min(table.budget()->limit() / (16 * writers * table.partitions()) / 16 * 16,
                   detail::KeyPage::kUsualCapacity)) {}

/// A job with few runs is done before pages would pay.
bool RunWriter::has_pages(OpenPages& open, size_t more_runs) {
  constexpr size_t kSmallestPage = 512;
  constexpr size_t kRunsPerPartition = 64;
  if (!open.rooms.empty()) return true;
  runs_without_pages_ += more_runs;
  if (runs_without_pages_ < kRunsPerPartition * table_.partitions() ||
      page_capacity_ < kSmallestPage)
    return false;
  runs_without_pages_ = 0;
  open.rooms.resize(table_.partitions());
  open.pages.resize(table_.partitions());
  return true;
}

inline char* RunWriter::take_room(OpenPages& open, size_t partition, size_t bytes) {
  Room& room = open.rooms[partition];
  if (bytes > static_cast<size_t>(room.end - room.next)) [[unlikely]]
    turn_page(open, partition);
  ++room.records;
  return std::exchange(room.next, room.next + bytes);
}

void RunWriter::turn_page(OpenPages& open, size_t partition) {
  detail::PagePool::Page& page = open.pages[partition];
  if (const Room room = std::exchange(open.rooms[partition], {}); page) {
    page->size = static_cast<size_t>(room.next - page->begin());
    page->records = room.records;
    table_.add_page(partition, open.sort, std::move(page));
  }
  page = table_.take_page(page_capacity_);
  open.rooms[partition] = {page->begin(), page->begin() + page->capacity - RunList::kSlack};
}

// Pages that are nearly empty would pile up in the table, so their records are copied.
void RunWriter::flush() {
  for (OpenPages* open : {&runs_, &pairs_}) {
    for (size_t partition = 0; partition < open->rooms.size(); ++partition) {
      const Room room = std::exchange(open->rooms[partition], {});
      const detail::PagePool::Page page = std::move(open->pages[partition]);
      if (room.records > 0)
        table_.add_records(partition, open->sort, {page->begin(), room.next}, room.records);
    }
  }
}

void RunWriter::add(const Label& label, const GroupRows& rows) {
  const size_t bytes = Run::bytes_for(label.text.size(), rows.hashes.size());
  if (bytes > page_capacity_ / 8 || rows.records > Run::kMostRecords || !has_pages(runs_, 1))
    return table_.add(label, rows);
  char* to = take_room(runs_, table_.partition_of(label.word), bytes);
  std::ranges::copy(rows.hashes,
                    Run::write_head(label, rows.records, rows.missing, rows.hashes.size(), to));
}

/// Some zeros follow them.
const uint16_t* RunWriter::find_partitions(std::span<const uint64_t> words) {
  static_assert(kRoomsAhead <= simd::kSlack);
  uint16_t* partitions = room_for(partitions_, words.size());
  table_.find_partitions(words, partitions);
  std::fill_n(partitions + words.size(), kRoomsAhead, 0);
  return partitions;
}

void RunWriter::add_pairs(std::span<const uint64_t> labels, const uint64_t* hashes) {
  const uint16_t* partitions = find_partitions(labels);
  const Room* rooms = pairs_.rooms.data();
  for (size_t i = 0; i < labels.size(); ++i) {
    simd::prefetch_to_write(rooms[partitions[i + kRoomsAhead]].next, 3 * sizeof(Pair));
    new (take_room(pairs_, partitions[i], sizeof(Pair))) Pair{labels[i], hashes[i]};
  }
}

// Whether a row repeats is a coin toss, so nothing branches on it.
void RunWriter::drop_repeats(const LabelRuns& labels, KeyReader::Hashes hashes) {
  const size_t first = labels.firsts[0];
  const size_t rows = labels.firsts[labels.size] - first;
  uint8_t* begins_run = room_for(begins_run_, rows);
  std::fill_n(begins_run, rows, 0);
  for (size_t i = 0; i < labels.size; ++i) begins_run[labels.firsts[i] - first] = 1;
  uint64_t* kept = room_for(kept_, rows);
  uint32_t* kept_before = room_for(kept_before_, rows);
  const uint64_t* values = hashes.values + first;
  uint32_t count = 0;
  uint64_t last = 0;
  if (hashes.missing == nullptr) {
    for (size_t i = 0; i < rows; ++i) {
      const uint64_t hash = values[i];
      kept_before[i] = count;
      kept[count] = hash;
      count += begins_run[i] | (hash != std::exchange(last, hash) ? 1 : 0);
    }
  } else {
    for (size_t i = 0; i < rows; ++i) {
      kept_before[i] = count;
      kept[count] = values[i];
      count += 1 - hashes.missing[first + i];
    }
  }
  kept_before[rows] = count;
}

void RunWriter::add(const LabelRuns& labels, KeyReader::Hashes hashes) {
  const size_t first = labels.firsts[0];
  const size_t rows = labels.firsts[labels.size] - first;
  if (labels.row_words != nullptr && 4 * labels.size > 3 * rows && hashes.missing == nullptr &&
      has_pages(pairs_, rows))
    return add_pairs({labels.row_words, rows}, hashes.values + first);

  drop_repeats(labels, hashes);
  const bool uses_pages = has_pages(runs_, labels.size);
  const size_t most_bytes = uses_pages ? page_capacity_ / 4 : 0;
  const uint16_t* partitions = find_partitions({labels.words, labels.size});
  const uint32_t* kept_before = kept_before_.data();
  const LabelRuns own = labels;  // The stores below cannot change a copy.
  for (size_t i = 0; i < own.size; ++i) {
    const Label label = own[i];
    const size_t records = own.firsts[i + 1] - own.firsts[i];
    const uint64_t* kept = &kept_[kept_before[own.firsts[i] - first]];
    const size_t count =
        kept_before[own.firsts[i + 1] - first] - kept_before[own.firsts[i] - first];
    const size_t missing = hashes.missing == nullptr ? 0 : records - count;
    const size_t bytes = Run::bytes_for(label.text.size(), count);
    if (count > kShortRun || bytes > most_bytes || records > Run::kMostRecords) {
      add(label, {{kept, count}, records, missing});
      continue;
    }
    const char* ahead = runs_.rooms[partitions[i + kRoomsAhead]].next;
    simd::prefetch_to_write(ahead, 64);
    simd::prefetch_to_write(ahead, 128);
    char* to = take_room(runs_, partitions[i], bytes);
    std::memcpy(Run::write_head(label, records, missing, count, to), kept,
                kShortRun * sizeof(uint64_t));
  }
}

}  // namespace nuniq
