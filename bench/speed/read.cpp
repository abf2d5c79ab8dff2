// Reads a file on all cores and does nothing with it: the limit for any counter. Usage: nuniq_read
// FILE
#include <fcntl.h>
#include <oneapi/tbb/parallel_for.h>
#include <unistd.h>

#include <array>
#include <atomic>

int main(int count, char** words) {
  constexpr off_t kChunk = 256 << 10;
  const int file = count == 2 ? open(words[1], O_RDONLY) : -1;
  const off_t size = lseek(file, 0, SEEK_END);
  std::atomic<off_t> total{0};
  tbb::parallel_for(off_t{0}, size, kChunk, [&](off_t offset) {
    alignas(4096) thread_local std::array<char, kChunk> buffer;
    total += pread(file, buffer.data(), kChunk, offset);
  });
  return total == size ? 0 : 1;
}
