#include "core/io/local_file.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>

#include "core/base/text.hpp"

namespace nuniq {
namespace {

/// It is not mapped: reads into a reused buffer beat a fresh mapping, which faults on every page
/// and kills the process if the file shrinks.
class LocalFile final : public File {
 public:
  LocalFile(std::string name, Descriptor descriptor, uint64_t begin, uint64_t end, timespec changed)
      : File(std::move(name), end - std::min(begin, end)),
        descriptor_(std::move(descriptor)),
        begin_(begin),
        end_(end),
        changed_(changed) {}

  std::string version() const override {
    return concat(end_, "-", changed_.tv_sec, "-", changed_.tv_nsec);
  }

  void read_at(uint64_t offset, std::span<char> out) const override {
    for (size_t done = 0; done < out.size();) {
      const size_t count = read_once(offset + done, out.subspan(done));
      if (count == 0) refuse_shrunk();
      done += count;
    }
  }

  // Like `wc`, it reads on to wherever the end then is.
  size_t read_some(uint64_t offset, std::span<char> out) const override {
    if (const size_t count = read_once(offset, out); count > 0) return count;
    // Files under /sys claim a size that they never had.
    struct stat status {};
    if (offset < size() && fstat(descriptor_.get(), &status) == 0 &&
        static_cast<uint64_t>(status.st_size) != end_)
      refuse_shrunk();
    // Whoever shares standard input goes on from here.
    lseek(descriptor_.get(), static_cast<off_t>(begin_ + offset), SEEK_SET);
    return 0;
  }

 private:
  size_t read_once(uint64_t offset, std::span<char> out) const {
    for (;;) {
      const ssize_t count =
          pread(descriptor_.get(), out.data(), out.size(), static_cast<off_t>(begin_ + offset));
      if (count >= 0) return static_cast<size_t>(count);
      if (errno != EINTR) throw_io_error("read", name());
    }
  }

  [[noreturn]] void refuse_shrunk() const {
    throw IoError(concat("cannot read ", name(), ": the file shrank while it was being read"));
  }

  Descriptor descriptor_;
  uint64_t begin_;
  uint64_t end_;
  timespec changed_;
};

class PipeSource final : public Source {
 public:
  PipeSource(std::string name, Descriptor descriptor)
      : name_(std::move(name)), descriptor_(std::move(descriptor)) {}

  size_t read(std::span<char> out, Deadline deadline) override {
    if (ended_ || !wait_for_input(deadline)) return 0;
    const ssize_t count = ::read(descriptor_.get(), out.data(), out.size());
    if (count < 0 && (errno == EINTR || errno == EAGAIN)) return 0;
    if (count < 0) throw_io_error("read", name_);
    ended_ = count == 0;
    return static_cast<size_t>(count);
  }

  bool ended() const override { return ended_; }

 private:
  bool wait_for_input(Deadline deadline) const {
    const auto left = std::chrono::ceil<std::chrono::milliseconds>(deadline - Clock::now()).count();
    pollfd wanted{.fd = descriptor_.get(), .events = POLLIN, .revents = 0};
    return poll(&wanted, 1, static_cast<int>(std::clamp<int64_t>(left, 0, INT32_MAX))) > 0;
  }

  std::string name_;
  Descriptor descriptor_;
  bool ended_ = false;
};

}  // namespace

OpenFile open_descriptor(std::string name, Descriptor descriptor) {
  struct stat status {};
  if (fstat(descriptor.get(), &status) != 0) throw_io_error("open", name);
  if (S_ISREG(status.st_mode) && status.st_size > 0) {
    const off_t begin = std::max<off_t>(lseek(descriptor.get(), 0, SEEK_CUR), 0);
    return {.file = std::make_unique<LocalFile>(std::move(name), std::move(descriptor), begin,
                                                status.st_size, status.st_mtim)};
  }
#ifdef F_SETPIPE_SZ
  // A larger pipe lets the writer run on while a chunk is counted. If that is refused, no matter.
  if (S_ISFIFO(status.st_mode)) fcntl(descriptor.get(), F_SETPIPE_SZ, 1 << 20);
#endif
  return {.stream = std::make_unique<PipeSource>(std::move(name), std::move(descriptor)),
          .may_be_endless = S_ISCHR(status.st_mode)};
}

std::unique_ptr<File> open_written_file(std::string name, Descriptor descriptor, uint64_t size) {
  return std::make_unique<LocalFile>(std::move(name), std::move(descriptor), 0, size, timespec());
}

}  // namespace nuniq
