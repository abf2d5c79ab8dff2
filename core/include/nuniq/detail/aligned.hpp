#pragma once

#include <cstddef>
#include <utility>
#include <vector>

namespace nuniq::detail {

/// Whole cache lines, so that two threads' tables never share one; huge pages for big tables.
void* allocate_aligned(size_t bytes);
void free_aligned(void* memory, size_t bytes) noexcept;

template <class T>
struct AlignedAllocator {
  using value_type = T;

  AlignedAllocator() = default;
  template <class U>
  explicit AlignedAllocator(const AlignedAllocator<U>& /*other*/) {}

  T* allocate(size_t count) { return static_cast<T*>(allocate_aligned(count * sizeof(T))); }
  void deallocate(T* memory, size_t count) noexcept { free_aligned(memory, count * sizeof(T)); }

  friend bool operator==(const AlignedAllocator&, const AlignedAllocator&) = default;
};

template <class T>
using AlignedVector = std::vector<T, AlignedAllocator<T>>;

/// Bytes that start as zeros. A large array grows by remapping its pages, with no copy.
class GrowingBytes {
 public:
  GrowingBytes() = default;
  GrowingBytes(const GrowingBytes& other);
  GrowingBytes(GrowingBytes&& other) noexcept { swap(other); }
  GrowingBytes& operator=(GrowingBytes other) noexcept {
    swap(other);
    return *this;
  }
  ~GrowingBytes() { free_aligned(data_, size_); }

  char* data() const { return data_; }
  size_t size() const { return size_; }

  /// The size to grow to if at least this many bytes are needed.
  size_t next_size(size_t needed) const;
  void grow_to(size_t size);

 private:
  void swap(GrowingBytes& other) noexcept {
    std::swap(data_, other.data_);
    std::swap(size_, other.size_);
  }

  char* data_ = nullptr;
  size_t size_ = 0;
};

}  // namespace nuniq::detail
