#include "core/table/key_page.hpp"

namespace nuniq::detail {
namespace {

constexpr size_t kPageOverhead = sizeof(KeyPage) + KeyPage::kSlack;
static_assert(KeyPage::kUsualCapacity + kPageOverhead == KeyPage::kBytes);

void set_next(char* page, char* next) { std::memcpy(page, &next, sizeof next); }

}  // namespace

PagePool::FreeList& PagePool::own_list() {
  static std::atomic<size_t> threads{0};
  thread_local const size_t kThread = threads++;
  return free_lists_[kThread % free_lists_.size()];
}

/// Returns a list of a few pages that have not been used.
char* PagePool::take_fresh() {
  constexpr size_t kSmallestSlab = size_t{64} << 10;
  constexpr size_t kMostPages = 8;
  std::unique_lock lock(mutex_);
  if (fresh_bytes_ < KeyPage::kBytes) {
    const size_t slab = std::min(slab_bytes_, std::max(8 * pooled_bytes_, kSmallestSlab));
    share_.resize(share_.bytes() + slab);
    slabs_.emplace_back().grow_to(slab);
    pooled_bytes_ += slab;
    fresh_bytes_ = slab;
  }
  char* const first = slabs_.back().data() + slabs_.back().size() - fresh_bytes_;
  const size_t count = std::min(kMostPages, fresh_bytes_ / KeyPage::kBytes);
  fresh_bytes_ -= count * KeyPage::kBytes;
  lock.unlock();
  for (size_t i = 0; i < count; ++i)
    set_next(first + i * KeyPage::kBytes,
             i + 1 < count ? first + (i + 1) * KeyPage::kBytes : nullptr);
  return first;
}

// A thread whose own list is empty takes all of another's.
char* PagePool::take_usual() {
  FreeList& own = own_list();
  const std::lock_guard lock(own.mutex);
  char* page = own.first.load(std::memory_order_relaxed);
  for (FreeList& other : free_lists_) {
    if (page != nullptr) break;
    if (other.first.load(std::memory_order_relaxed) == nullptr) continue;
    const std::unique_lock taking(other.mutex, std::try_to_lock);
    if (taking) page = other.first.exchange(nullptr, std::memory_order_relaxed);
  }
  if (page == nullptr) page = take_fresh();
  own.first.store(simd::load<char*>(page), std::memory_order_relaxed);
  return page;
}

PagePool::Page PagePool::take_exactly(size_t capacity) {
  const size_t size = capacity + kPageOverhead;
  if (size != KeyPage::kBytes) {
    const std::lock_guard lock(mutex_);
    share_.resize(share_.bytes() + size);
  }
  void* memory = size == KeyPage::kBytes ? take_usual() : allocate_aligned(size);
  in_use_ += size;
  return Page(new (memory) KeyPage{this, capacity, 0, 0});
}

// NOLINTNEXTLINE(bugprone-exception-escape): a share that shrinks does not throw.
void PagePool::give_back(KeyPage* page) noexcept {
  const size_t size = page->capacity + kPageOverhead;
  in_use_ -= size;
  if (size == KeyPage::kBytes) {
    FreeList& own = own_list();
    const std::lock_guard lock(own.mutex);
    char* bytes = reinterpret_cast<char*>(page);
    set_next(bytes, own.first.load(std::memory_order_relaxed));
    own.first.store(bytes, std::memory_order_relaxed);
    return;
  }
  free_aligned(page, size);
  const std::lock_guard lock(mutex_);
  share_.resize(share_.bytes() - size);
}

}  // namespace nuniq::detail
