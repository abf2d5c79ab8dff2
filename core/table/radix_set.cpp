#include "core/table/radix_set.hpp"

#include <bit>

#include "core/table/sieve.hpp"
#include "nuniq/detail/flat_set.hpp"

namespace nuniq::detail {
namespace {

/// The threads' open pages take at most a quarter of the memory that is given.
size_t partitions_for(size_t bytes, size_t threads) {
  return std::bit_floor(std::clamp<size_t>(bytes / (4 * threads * KeyPage::kBytes), 8, 1024));
}

void visit_page(const KeyPage& page, bool has_words, const RadixSet::Visit& visit) {
  std::vector<std::string_view> keys;
  keys.reserve(page.records);
  for (const char* at = page.begin(); at != page.end(); at = keys.back().end())
    keys.push_back(has_words ? std::string_view(at, 8) : TextRecord{at}.key());
  if (!keys.empty()) visit(keys);
}

size_t records_of(const Pages& pages) {
  size_t records = 0;
  for (const auto& page : pages) records += page->records;
  return records;
}

}  // namespace

RadixSet::RadixSet(std::shared_ptr<MemoryBudget> budget, size_t threads, size_t sets)
    : budget_(std::move(budget)), threads_(threads), sets_(sets), seed_(fresh_multiplier()) {
  if (budget_->spills()) file_ = std::make_shared<SpillFile>(budget_->spill_folder());
  // A set that spills keeps within the limit by itself, and must never be stopped by it.
  pool_ = std::make_shared<PagePool>(
      file_ ? std::make_shared<MemoryBudget>(SIZE_MAX) : budget_,
      std::bit_floor(std::clamp(share() / 16, 2 * KeyPage::kBytes, size_t{2} << 20)));
  partitions_ = std::vector<Partition>(partitions_for(share() / 2, threads));
}

RadixSet::RadixSet(const RadixSet& parent, size_t bytes)
    : budget_(parent.budget_),
      threads_(parent.threads_),
      sets_(parent.sets_),
      depth_(parent.depth_ + 1),
      seed_(fresh_multiplier()),
      pool_(parent.pool_),
      file_(std::make_shared<SpillFile>(budget_->spill_folder())),
      partitions_(partitions_for(bytes, 1)) {}

/// What pages may take before they are spilled, or else are sifted more often. Spilling leaves room
/// for the sieves' tables and the rest of the process.
size_t RadixSet::share() const {
  constexpr size_t kSmallest = size_t{128} << 10;
  const size_t bytes = budget_->limit() / sets_;
  return file_ ? std::max(bytes / 8 * 3, kSmallest) : bytes / 4 * 3;
}

void RadixSet::hand_in(size_t index, PagePool::Page page) {
  Partition& partition = partitions_[index];
  {
    const std::lock_guard lock(partition.queueing);
    partition.queued_bytes += std::max(page->size, KeyPage::kBytes);
    partition.queued.push_back(std::move(page));
  }
  const bool is_tight = pool_->bytes_in_use() > share();
  // The limits are staggered, so that the queues are not all at their longest at once.
  const size_t eighths = is_tight ? 1 : 6 + 8 * index / partitions_.size();
  const size_t limit =
      std::max(partition.kept_bytes / 8 * eighths, (is_tight ? 1 : 4) * KeyPage::kBytes);
  const bool spills = is_tight && file_;
  if (partition.queued_bytes < limit && !spills) return;
  std::unique_lock lock(partition.sifting, std::try_to_lock);
  if (!lock && !spills && partition.queued_bytes < 2 * limit) return;
  if (!lock) lock.lock();
  sift(index);
  if (spills) spill(partition);
}

void RadixSet::sift(size_t index) {
  Partition& partition = partitions_[index];
  Pages queued;
  {
    const std::lock_guard lock(partition.queueing);
    queued.swap(partition.queued);
    partition.queued_bytes = 0;
  }
  if (queued.empty()) return;
  partition.size.reset();
  AlignedVector<uint32_t> table;
  if (const std::lock_guard lock(lending_); !spare_tables_.empty()) {
    table.swap(spare_tables_.back());
    spare_tables_.pop_back();
  }
  Sieve sieve(partition.kept, index % 2 == 0, records_of(queued), *pool_, table);
  // Each page is given back before the next is read, so that the sieve can use it.
  for (size_t i = 0; i < queued.size(); ++i) {
    sieve.add(*queued[i], i + 1 < queued.size() ? queued[i + 1].get() : nullptr);
    queued[i].reset();
  }
  size_t bytes = 0;
  for (const auto& page : partition.kept) bytes += page->size;
  if (!partition.kept.empty() && partition.kept.back()->records == 0) partition.kept.pop_back();
  partition.kept_bytes = bytes;
  const std::lock_guard lock(lending_);
  spare_tables_.push_back(std::move(table));
}

void RadixSet::spill(Partition& partition) {
  if (partition.kept.empty()) return;
  partition.runs.push_back(file_->write(partition.kept));
  partition.kept.clear();
  partition.kept_bytes = 0;
}

void RadixSet::settle(const ForEach& for_each, const Visit& visit) {
  loaded_.clear();
  const bool is_on_disk = has_spilled();
  for_each(partitions_.size(), [&](size_t i) {
    sift(i);
    if (is_on_disk) spill(partitions_[i]);
  });
  spare_tables_.clear();
  for_each(partitions_.size(), [&](size_t i) {
    Partition& partition = partitions_[i];
    if (partition.size && !visit) return;
    partition.size = is_on_disk ? read_spilled(i, visit) : records_of(partition.kept);
    for (size_t page = 0; visit && page < partition.kept.size(); ++page)
      visit_page(*partition.kept[page], i % 2 == 0, visit);
  });
}

bool RadixSet::has_spilled() const {
  return std::ranges::any_of(partitions_, [](const Partition& each) { return !each.runs.empty(); });
}

void RadixSet::drop_queued() {
  for (Partition& partition : partitions_) {
    partition.queued.clear();
    partition.queued_bytes = 0;
    partition.size = records_of(partition.kept);
  }
}

size_t RadixSet::read_spilled(size_t index, const Visit& visit) const {
  // Only a few huge keys could keep a partition too large after so many splits.
  constexpr int kDeepest = 4;
  const std::vector<SpillFile::Run>& runs = partitions_[index].runs;
  const bool has_words = index % 2 == 0;
  const auto read = [&](const std::function<void(const KeyPage&)>& take) {
    for (const SpillFile::Run& run : runs) file_->read(run, *pool_, take);
  };
  size_t records = 0;
  size_t bytes = 0;
  for (const SpillFile::Run& run : runs) records += run.records, bytes += run.bytes;
  const size_t room = share() / threads_;
  if (bytes + Sieve::table_bytes(records) > room && records > 1 && depth_ < kDeepest) {
    RadixSet parts(*this, room);
    Writer writer(parts);
    read([&](const KeyPage& page) {
      visit_page(page, has_words, [&](auto keys) { writer.add(KeyBatch(keys)); });
    });
    writer.flush();
    parts.settle(one_by_one, visit);
    return parts.size();
  }
  Pages kept;
  AlignedVector<uint32_t> table;
  Sieve sieve(kept, has_words, records, *pool_, table);
  read([&](const KeyPage& page) { sieve.add(page); });
  for (size_t i = 0; visit && i < kept.size(); ++i) visit_page(*kept[i], has_words, visit);
  return records_of(kept);
}

std::unique_ptr<RadixSet> RadixSet::clone() const {
  auto copy = std::make_unique<RadixSet>(budget_, threads_, sets_);
  Writer writer(*copy);
  for_each([&](auto keys) { writer.add(KeyBatch(keys)); });
  writer.flush();
  copy->settle(one_by_one);
  return copy;
}

size_t RadixSet::size() const {
  size_t size = 0;
  for (const Partition& partition : partitions_) size += partition.size.value_or(0);
  return size;
}

void RadixSet::for_each(const Visit& visit) const {
  for (size_t i = 0; i < partitions_.size(); ++i) {
    if (!partitions_[i].runs.empty()) read_spilled(i, visit);
    for (const auto& page : partitions_[i].kept) visit_page(*page, i % 2 == 0, visit);
  }
}

std::vector<std::string_view> RadixSet::keys() const {
  std::vector<std::string_view> all;
  all.reserve(size());
  const std::lock_guard lock(loading_);
  for_each([&](std::span<const std::string_view> keys) {
    if (!file_) {
      all.insert(all.end(), keys.begin(), keys.end());
      return;
    }
    std::string& copy = loaded_.emplace_back(keys.front().data(), keys.back().end());
    for (const std::string_view key : keys)
      all.emplace_back(copy.data() + (key.data() - keys.front().data()), key.size());
  });
  return all;
}

}  // namespace nuniq::detail
