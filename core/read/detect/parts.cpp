#include "core/read/detect/parts.hpp"

#include <utility>

#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/io/file_names.hpp"

namespace nuniq {
namespace {

/// `a`, `./a` and `/a` all unpack to the same file.
size_t hash_of_member(const std::string& name) {
  return hash_value(std::filesystem::path(name).relative_path().lexically_normal());
}

}  // namespace

FileParts::FileParts(const FileEntry& entry, OpenFile file, const ScanRequest& request,
                     size_t chunk_bytes)
    : request_(request), chunk_bytes_(chunk_bytes), given_size_(entry.given_size) {
  stack_.push_back({std::make_unique<Input>(entry, std::move(file), request, chunk_bytes)});
}

FileParts::~FileParts() {
  while (!stack_.empty()) stack_.pop_back();
}

bool FileParts::open(Deadline deadline, bool eager, std::span<const std::string> listed) {
  while (stack_.back().input->open(deadline, eager, listed)) {
    if (stack_.back().input->archive() == nullptr || stack_.back().has_ended) return true;
    try {
      enter_next_member();
    } catch (const DataError& error) {
      throw DataError(error.diagnostic().at(part().name()));
    }
  }
  return false;
}

void FileParts::enter_next_member() {
  if (stack_.size() > kDeepestArchive)
    throw DataError(concat("archives are nested more than ", kDeepestArchive,
                           " deep, the most that can be read"));
  Level& level = stack_.back();
  Input& outer = *level.input;
  while (const std::optional<Archive::Member> member = outer.archive()->next()) {
    if (!is_read_from_archive(member->name)) {
      const std::optional<Diagnostic> warning = warning_for_hidden_member(member->name);
      if (warning && !std::exchange(level.has_hidden_partition, true)) outer.warn_once(*warning);
      continue;
    }
    if (member->is_link) {
      outer.warn_once({DiagnosticCode::links_left_out});
      continue;
    }
    // The earlier version has been counted by now.
    if (!level.members.insert(hash_of_member(member->name)).second &&
        !std::exchange(level.has_repeated_member, true)) {
      outer.warn_once({DiagnosticCode::repeated_member, {quote(member->name)}});
    }
    FileEntry entry = FileEntry::at(concat(outer.name(), "/", member->name),
                                    std::min(given_size_, stack_.front().input->name().size()));
    stack_.push_back({std::make_unique<Input>(
        std::move(entry), OpenFile{.stream = outer.archive()->bytes()}, request_, chunk_bytes_)});
    return;
  }
  if (level.members.empty()) throw DataError("the archive has no file to read");
  for (const Diagnostic& warning : outer.archive()->warnings()) outer.warn_once(warning);
  level.has_ended = true;
}

bool FileParts::next() {
  if (stack_.size() == 1) return false;
  stack_.pop_back();
  return true;
}

}  // namespace nuniq
