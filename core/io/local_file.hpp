#pragma once

#include "core/base/descriptor.hpp"
#include "core/io/file.hpp"

namespace nuniq {

/// A regular file is read from where its descriptor stands. Any other becomes a stream, and so does
/// one that has no size, as those under /proc.
OpenFile open_descriptor(std::string name, Descriptor descriptor);

/// For a temporary file that this process has written.
std::unique_ptr<File> open_written_file(std::string name, Descriptor descriptor, uint64_t size);

}  // namespace nuniq
