#include "core/group/run_writer.hpp"

namespace nuniq {

namespace {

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

void RunWriter::turn_page(OpenPages& open, size_t partition) {
  detail::PagePool::Page& page = open.pages[partition];
  if (const detail::PageRoom room = std::exchange(open.rooms[partition], {}); page) {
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
      const detail::PageRoom room = std::exchange(open->rooms[partition], {});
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
  const size_t partition = table_.partition_of(label.word);
  detail::PageRoom& room = runs_.rooms[partition];
  if (!room.has(bytes)) turn_page(runs_, partition);
  ++room.records;
  char* to = std::exchange(room.next, room.next + bytes);
  std::ranges::copy(rows.hashes,
                    Run::write_head(label, rows.records, rows.missing, rows.hashes.size(), to));
}

void RunWriter::add_pairs(std::span<const uint64_t> labels, const uint64_t* hashes) {
  uint16_t* partitions = room_for(partitions_, labels.size());
  table_.find_partitions(labels, partitions);
  detail::scatter(
      {partitions, labels.size()}, pairs_.rooms.data(), [](size_t /*i*/) { return sizeof(Pair); },
      [=](size_t i, char* to) {
        new (to) Pair{labels[i], hashes[i]};
      },
      [&](size_t i) { turn_page(pairs_, partitions[i]); });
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
  uint16_t* partitions = room_for(partitions_, labels.size);
  table_.find_partitions({labels.words, labels.size}, partitions);
  ShortRun* runs = room_for(short_runs_, labels.size);
  const uint32_t* kept_before = kept_before_.data();
  const uint64_t* kept = kept_.data();
  const bool has_missing = hashes.missing != nullptr;
  const LabelRuns own = labels;  // The stores below cannot change a copy.
  size_t run_count = 0;
  for (uint32_t i = 0; i < own.size; ++i) {
    const size_t records = own.firsts[i + 1] - own.firsts[i];
    const uint32_t first_hash = kept_before[own.firsts[i] - first];
    const size_t count = kept_before[own.firsts[i + 1] - first] - first_hash;
    const size_t bytes = Run::bytes_for(own[i].text.size(), count);
    if (count > kShortRun || bytes > most_bytes || records > Run::kMostRecords) {
      add(own[i], {{kept + first_hash, count}, records, has_missing ? records - count : 0});
      continue;
    }
    partitions[run_count] = partitions[i];
    runs[run_count++] = {i, first_hash, static_cast<uint32_t>(bytes), static_cast<uint16_t>(count),
                         static_cast<uint16_t>(records)};
  }
  const auto write = [=](size_t i, char* to) {
    const ShortRun run = runs[i];
    const size_t missing = has_missing ? run.records - run.hashes : 0;
    std::memcpy(Run::write_head(own[run.label], run.records, missing, run.hashes, to),
                kept + run.first_hash, kShortRun * sizeof(uint64_t));
  };
  detail::scatter(
      {partitions, run_count}, runs_.rooms.data(), [runs](size_t i) { return runs[i].bytes; },
      write, [&](size_t i) { turn_page(runs_, partitions[i]); });
}

}  // namespace nuniq
