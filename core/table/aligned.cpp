#include <nuniq/detail/aligned.hpp>

#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <new>

namespace nuniq::detail {
namespace {

constexpr size_t kCacheLine = 64;
constexpr size_t kHugePage = size_t{2} << 20;
constexpr size_t kLargestPage = size_t{64} << 10;

// From here up, memory comes straight from the system and goes back to it. An allocator would keep
// each outgrown table, and a memory limit would then mean little.
constexpr size_t kMappedFrom = size_t{256} << 10;

constexpr size_t round_up(size_t bytes, size_t unit) { return (bytes + unit - 1) / unit * unit; }

// A huge page usually comes several times as fast as the small ones that it stands for. But the
// system may first have to compact its memory, or a hypervisor to fetch it, and then it comes
// several times as slowly. So the first is timed, and after a slow one small pages do for a while.
void ask_for_huge_pages([[maybe_unused]] char* memory, [[maybe_unused]] size_t size) {
#ifdef MADV_HUGEPAGE
  constexpr auto kSlowFault = std::chrono::microseconds(1500);
  constexpr ptrdiff_t kBytesAfterSlowFault = 24 * kHugePage;
  static std::atomic<ptrdiff_t> small_bytes_left{0};
  if (small_bytes_left > 0) {
    small_bytes_left -= static_cast<ptrdiff_t>(size);
    return;
  }
  madvise(memory, size, MADV_HUGEPAGE);
  const auto start = std::chrono::steady_clock::now();
  *static_cast<volatile char*>(memory) = 0;
  if (std::chrono::steady_clock::now() - start > kSlowFault)
    small_bytes_left = kBytesAfterSlowFault;
#endif
}

}  // namespace

void* allocate_aligned(size_t bytes) {
  if (bytes < kMappedFrom)
    return operator new (round_up(bytes, kCacheLine), std::align_val_t{kCacheLine});
  const size_t size = round_up(bytes, kLargestPage);
  const size_t spare = size >= kHugePage ? kHugePage : 0;
  void* mapped =
      mmap(nullptr, size + spare, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (mapped == MAP_FAILED) throw std::bad_alloc();
  if (spare == 0) return mapped;

  const auto address = reinterpret_cast<uintptr_t>(mapped);
  const size_t before = round_up(address, kHugePage) - address;
  char* memory = static_cast<char*>(mapped) + before;
  if (before > 0) munmap(mapped, before);
  munmap(memory + size, spare - before);
  ask_for_huge_pages(memory, size);
  return memory;
}

void free_aligned(void* memory, size_t bytes) noexcept {
  if (bytes < kMappedFrom) return operator delete (memory, std::align_val_t{kCacheLine});
  munmap(memory, round_up(bytes, kLargestPage));
}

GrowingBytes::GrowingBytes(const GrowingBytes& other) {
  if (other.size_ > 0) grow_to(other.size_);
  std::copy_n(other.data_, other.size_, data_);
}

size_t GrowingBytes::next_size(size_t needed) const {
  if (needed < kHugePage) return std::min(std::max({needed, 2 * size_, kCacheLine}), kHugePage);
  return round_up(std::max(needed, size_ + size_ / 4), kHugePage);
}

void GrowingBytes::grow_to(size_t size) {
  char* larger = static_cast<char*>(allocate_aligned(size));
  bool remapped = false;
#ifdef MREMAP_FIXED
  const size_t mapped = round_up(size_, kLargestPage);
  remapped = size_ >= kHugePage && mremap(data_, mapped, round_up(size, kLargestPage),
                                          MREMAP_MAYMOVE | MREMAP_FIXED, larger) != MAP_FAILED;
#endif
  if (!remapped) {
    if (size < kMappedFrom) std::fill(larger + size_, larger + size, 0);
    std::copy_n(data_, size_, larger);
    free_aligned(data_, size_);
  }
  data_ = larger;
  size_ = size;
}

}  // namespace nuniq::detail
