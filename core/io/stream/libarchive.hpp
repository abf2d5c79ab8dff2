// libarchive brings in libxml2 and ICU, which take longer to load than a small file takes to count.
// So it is loaded when the first archive is met.

#pragma once

#include <archive.h>
#include <archive_entry.h>
#include <dlfcn.h>

#include "core/base/text.hpp"
#include "nuniq/error.hpp"

namespace nuniq {

struct Libarchive {
  template <class Function>
  static Function* find(const char* name) {
    static_assert(ARCHIVE_VERSION_NUMBER / 1'000'000 == 3, "another release has another file");
    static void* const kLibrary = dlopen("libarchive.so.13", RTLD_NOW | RTLD_LOCAL);
    void* found = kLibrary != nullptr ? dlsym(kLibrary, name) : nullptr;
    if (found == nullptr)
      throw DataError("this is an archive, and libarchive is not installed; unpack it first");
    return reinterpret_cast<Function*>(found);
  }

// NOLINTBEGIN(bugprone-macro-parentheses): it declares a member.
#define NUNIQ_FIND(name) \
  decltype(archive_##name)* name = find<decltype(archive_##name)>("archive_" #name)
  // NOLINTEND(bugprone-macro-parentheses)
  NUNIQ_FIND(entry_filetype);
  NUNIQ_FIND(entry_hardlink);
  NUNIQ_FIND(entry_pathname);
  NUNIQ_FIND(entry_size);
  NUNIQ_FIND(entry_size_is_set);
  NUNIQ_FIND(error_string);
  NUNIQ_FIND(format);
  NUNIQ_FIND(format_name);
  NUNIQ_FIND(read_data);
  NUNIQ_FIND(read_free);
  NUNIQ_FIND(read_has_encrypted_entries);
  NUNIQ_FIND(read_header_position);
  NUNIQ_FIND(read_new);
  NUNIQ_FIND(read_next_header);
  NUNIQ_FIND(read_open1);
  NUNIQ_FIND(read_set_callback_data);
  NUNIQ_FIND(read_set_format_option);
  NUNIQ_FIND(read_set_read_callback);
  NUNIQ_FIND(read_set_seek_callback);
  NUNIQ_FIND(read_support_format_tar);
  NUNIQ_FIND(read_support_format_zip_seekable);
  NUNIQ_FIND(read_support_format_zip_streamable);
#undef NUNIQ_FIND
};

/// Throws `DataError` if it is not installed.
inline const Libarchive& libarchive() {
  static const Libarchive kFunctions;
  return kFunctions;
}

}  // namespace nuniq
