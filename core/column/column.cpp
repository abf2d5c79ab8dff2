#include <nuniq/column.hpp>

#include <algorithm>
#include <atomic>

namespace nuniq {

Column Column::part(size_t first, size_t count) const {
  Column part = *this;
  part.size = std::min(count, size - first);
  if (selection != nullptr) {
    part.selection += first;
  } else {
    part.offset += first;
  }
  return part;
}

uint64_t new_dictionary_id() {
  static std::atomic<uint64_t> last{0};
  return ++last;
}

// Neighbours often share a dictionary. One that is much larger than the rows that use it is not
// worth remembering anything of.
ChunkedColumn::ChunkedColumn(std::vector<Column> chunks) : chunks_(std::move(chunks)) {
  for (const Column& chunk : chunks_) ends_.push_back(size() + chunk.size);
  for (auto first = chunks_.begin(), end = first; first != chunks_.end(); first = end) {
    size_t rows = (end++)->size;
    if (first->entries == nullptr) continue;
    for (; end != chunks_.end() && end->entries != nullptr && *end->entries == *first->entries;
         ++end)
      rows += end->size;
    const uint64_t id = first->entries->size / 4 <= rows ? new_dictionary_id() : 0;
    std::for_each(first, end, [id](Column& chunk) { chunk.dictionary_id = id; });
  }
}

Column ChunkedColumn::from(size_t first) const {
  const auto i = static_cast<size_t>(std::ranges::upper_bound(ends_, first) - ends_.begin());
  return chunks_[i].part(first - (ends_[i] - chunks_[i].size), SIZE_MAX);
}

ChunkedColumn ChunkedColumn::part(size_t first, size_t count) const {
  std::vector<Column> chunks;
  for (const size_t end = first + std::min(count, size() - first); first < end;
       first += chunks.back().size)
    chunks.push_back(from(first).part(0, end - first));
  return ChunkedColumn(std::move(chunks));
}

}  // namespace nuniq
