#include "core/group/group_finder.hpp"

#include "core/column/spelling.hpp"

namespace nuniq {

Slices GroupFinder::text_of(const Column& column, Member& member) const {
  constexpr size_t kMostText = size_t{2} << 20;
  const Column flat = flatten(column, member.indices);
  if (!caches_ || !WordIds::suits(flat)) return spell(flat, member.text);
  TextBuffer& spelled = member.spelled;
  if (spelled.arena.size() > kMostText) spelled = {}, member.words = {};
  std::vector<uint32_t> numbers(flat.size);
  member.words.read(flat, numbers.data(), [&](const Column& fresh, uint32_t* out) {
    const Slices texts = spell(fresh, member.text);
    for (size_t i = 0; i < texts.size; ++i) {
      out[i] = static_cast<uint32_t>(spelled.size);
      spelled.push(texts.is_missing(i) ? std::string_view() : texts[i]);
    }
  });
  spelled.text = spelled.arena.data();
  return read_bytes(select(spelled.column(), numbers, numbers), member.text);
}

const GroupId* GroupFinder::find(std::span<const Column> groups, std::span<const int64_t> periods,
                                 size_t rows) {
  GroupId* ids = room_for(ids_, rows);
  members_.resize(groups.size());
  for (const Column& column : groups) {
    if (has((column.entries != nullptr ? *column.entries : column).traits, KeyTraits::tuple))
      throw TypeError("a group cannot be a tuple; give a column for each of its members");
  }
  const auto find_by_text = [&](std::span<const Column> columns, GroupId* out) {
    texts_.clear();
    for (size_t g = 0; g < columns.size(); ++g) texts_.push_back(text_of(columns[g], members_[g]));
    find_text(periods, columns.empty() ? rows : columns[0].size, out);
  };
  if (groups.size() > 1 && periods.empty() && caches_ && EntryCombinations::suits(groups)) {
    combinations_.read(groups, ids, find_by_text);
    return ids;
  }
  if (groups.size() != 1 || !periods.empty()) {
    find_by_text(groups, ids);
    return ids;
  }
  // With a single column, the id itself is remembered for each entry or word.
  const auto find_rows = [&](const Column& flat, GroupId* out) {
    texts_.assign(1, spell(flat, members_[0].text));
    find_text({}, flat.size, out);
  };
  if (UsedEntries::suits(groups[0])) {
    find_rows(entries_.read(groups[0]), ids);
    entries_.keep(entry_ids_, [ids](size_t i) { return ids[i]; });
    entries_.look_up(entry_ids_, ids);
  } else if (const Column flat = flatten(groups[0], members_[0].indices);
             caches_ && WordIds::suits(flat)) {
    members_[0].words.read(flat, ids, find_rows);
  } else {
    find_rows(flat, ids);
  }
  return ids;
}

size_t GroupFinder::cache_bytes() const {
  size_t bytes = combinations_.memory_bytes();
  for (const Member& member : members_) {
    bytes += member.words.memory_bytes() + member.spelled.arena.size() +
             2 * sizeof(uint32_t) * member.spelled.size;
  }
  return bytes;
}

void GroupFinder::stop_caching() {
  caches_ = false;
  members_.clear();
  combinations_ = {};
}

/// The end of the rows that have the label of `row`.
size_t GroupFinder::end_of_run(std::span<const int64_t> periods, size_t row, size_t rows) const {
  size_t end = row + 1;
  const auto same = [&](const Slices& group) {
    return group.lengths[end] == group.lengths[row] &&
           (group.is_missing(row) || group[end] == group[row]);
  };
  while (end < rows && (periods.empty() || periods[end] == periods[row]) &&
         std::ranges::all_of(texts_, same))
    ++end;
  return end;
}

// Neighbours with one label are looked up once. If the first rows make no run, that does not pay.
void GroupFinder::find_text(std::span<const int64_t> periods, size_t rows, GroupId* out) {
  constexpr size_t kLongRun = 8;
  if (texts_.size() == 1 && periods.empty() &&
      end_of_run({}, 0, std::min(rows, kLongRun)) < kLongRun) {
    for (size_t row = 0; row < rows; row += kMostLabels)
      table_.find(SingleLabels(texts_[0], row), out + row);
    return;
  }
  thread_local LabelList labels;
  std::array<uint32_t, kMostLabels + 1> firsts;
  std::array<GroupId, kMostLabels> ids;
  for (size_t row = 0; row < rows;) {
    for (labels.clear(); row < rows && !labels.is_full(); row = end_of_run(periods, row, rows)) {
      firsts[labels.size()] = static_cast<uint32_t>(row);
      labels.begin();
      for (const Slices& group : texts_) label::append(label::member_of(group, row), labels);
      if (!periods.empty()) label::append_period(periods[row], labels);
    }
    firsts[labels.size()] = static_cast<uint32_t>(row);
    table_.find(labels, ids.data());
    for (size_t i = 0; i < labels.size(); ++i)
      std::fill(out + firsts[i], out + firsts[i + 1], ids[i]);
  }
}

}  // namespace nuniq
