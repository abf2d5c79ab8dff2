#include "core/store/file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include <nuniq/detail/flat_set.hpp>

#include "core/store/envelope.hpp"
#include "core/text.hpp"

namespace nuniq {
namespace {

namespace fs = std::filesystem;

void write_all(const Descriptor& file, ByteView bytes, const fs::path& name) {
  while (!bytes.empty()) {
    const ssize_t written = write(file.get(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) throw_io_error("write", name.native());
    if (written > 0) bytes = bytes.subspan(static_cast<size_t>(written));
  }
}

fs::path followed(fs::path path) {
  constexpr int kMaxLinks = 40;
  std::error_code error;
  for (int links = 0; links < kMaxLinks && fs::is_symlink(path, error); ++links) {
    path = path.parent_path() / fs::read_symlink(path, error);
  }
  return path;
}

fs::path folder_of(const fs::path& path) {
  return path.has_parent_path() ? path.parent_path() : ".";
}

}  // namespace

Descriptor::~Descriptor() {
  if (number_ >= 0) close(number_);
}

void throw_io_error(std::string_view action, std::string_view name) {
  const int code = errno;
  throw IoError(concat("cannot ", action, " ", name, ": ", std::generic_category().message(code)),
                code);
}

Bytes read_sketch_file(const fs::path& path) {
  // No other system's sketch that can be read is larger.
  constexpr size_t kLargestForeign = size_t{16} << 20;
  constexpr size_t kStep = size_t{64} << 10;
  const Descriptor file(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.get() < 0) throw_io_error("open", path.native());
  Bytes bytes;
  while (bytes.size() <= kLargestForeign || detail::has_magic(bytes)) {
    const size_t size = bytes.size();
    bytes.resize(size + kStep);
    const ssize_t count = read(file.get(), bytes.data() + size, kStep);
    if (count < 0 && errno != EINTR) throw_io_error("read", path.native());
    bytes.resize(size + static_cast<size_t>(std::max<ssize_t>(count, 0)));
    if (count == 0) break;
  }
  return bytes;
}

void check_writable(const fs::path& path) {
  struct stat status {};
  const bool exists = stat(path.c_str(), &status) == 0;
  if (exists && S_ISDIR(status.st_mode)) {
    errno = EISDIR;
    throw_io_error("write", path.native());
  }
  if (exists && access(path.c_str(), W_OK) != 0) throw_io_error("write", path.native());
  if (exists && !S_ISREG(status.st_mode)) return;
  if (access((folder_of(followed(path)) / "").c_str(), W_OK) != 0)
    throw_io_error("write", path.native());
}

void write_file_atomically(const fs::path& path, ByteView bytes) {
  check_writable(path);
  struct stat old {};
  const bool exists = stat(path.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {
    const Descriptor file(open(path.c_str(), O_WRONLY | O_CLOEXEC));
    if (file.get() < 0) throw_io_error("write", path.native());
    return write_all(file, bytes, path);
  }

  const fs::path target = followed(path);
  const fs::path temporary =
      folder_of(target) / concat(".nuniq-", detail::fresh_multiplier(), ".tmp");
  const Descriptor file(
      open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, exists ? 0600 : 0666));
  if (file.get() < 0) throw_io_error("write", path.native());
  try {
    if (exists) fchmod(file.get(), old.st_mode & 0777);
    write_all(file, bytes, path);
    if (fsync(file.get()) != 0 || rename(temporary.c_str(), target.c_str()) != 0)
      throw_io_error("write", path.native());
  } catch (...) {
    unlink(temporary.c_str());
    throw;
  }
  // The new name is durable once the folder is synced. Not every file system can do that.
  const Descriptor folder(open(folder_of(target).c_str(), O_RDONLY | O_CLOEXEC));
  if (folder.get() >= 0) fsync(folder.get());
}

}  // namespace nuniq
