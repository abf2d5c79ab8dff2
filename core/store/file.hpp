#pragma once

#include <filesystem>
#include <string_view>
#include <utility>

#include <nuniq/any_sketch.hpp>

namespace nuniq {

/// Owns a file descriptor, or none if it is negative.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(const Descriptor&) = delete;
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor();

  int get() const { return number_; }

 private:
  int number_;
};

/// Throws the `IoError` for `errno`, such as "cannot read a.txt: Is a directory".
[[noreturn]] void throw_io_error(std::string_view action, std::string_view name);

/// Reads a file that should hold a sketch; "-" is standard input. Stops early, with what it has, if
/// the first bytes show that it does not.
Bytes read_sketch_file(const std::filesystem::path& path);

/// Writes a temporary file beside `path`, syncs it and renames it, so that `path` is at every
/// moment the old file or the new. A link is followed, and a device or pipe is simply written to.
void write_file_atomically(const std::filesystem::path& path, ByteView bytes);

}  // namespace nuniq
