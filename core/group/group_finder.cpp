#include "core/group/group_finder.hpp"

namespace nuniq {

const uint32_t* GroupFinder::find(std::span<const Column> groups, std::span<const int64_t> periods,
                                  size_t rows) {
  std::ranges::for_each(groups, check_group_column);
  columns_.assign(groups.begin(), groups.end());
  if (!periods.empty())
    columns_.push_back(
        {.type = Column::Type::integer, .size = rows, .data = periods.data(), .width = 8});
  const size_t count = number_rows(columns_, rows);
  if (count > size()) add_labels(groups, periods, rows, count);
  return ids_.data();
}

/// Returns the number of ids so far.
uint32_t GroupFinder::number_rows(std::span<const Column> columns, size_t rows) {
  constexpr int kIdBits = std::countr_zero(kMostIds);
  members_.reserve(columns.size());
  while (members_.size() < columns.size()) members_.emplace_back(compares_text_);
  combinations_.resize(columns.size() / 2);
  uint32_t* ids = room_for(ids_, rows);
  members_[0].read(columns[0], ids);
  uint32_t count = members_[0].size();
  for (size_t next = 1; next < columns.size(); next += 2) {
    uint64_t* packed = room_for(packed_, rows);
    std::copy_n(ids, rows, packed);
    for (size_t member = next; member < std::min(next + 2, columns.size()); ++member) {
      members_[member].read(columns[member], ids);
      for (size_t i = 0; i < rows; ++i) packed[i] = packed[i] << kIdBits | ids[i];
    }
    Combinations& combinations = combinations_[next / 2];
    combinations.ids.read({packed, rows}, nullptr, combinations.size, ids);
    count = combinations.size;
  }
  return count;
}

void GroupFinder::add_labels(std::span<const Column> groups, std::span<const int64_t> periods,
                             size_t rows, size_t count) {
  // A row for each new id, after a slot for all the old ones.
  const auto known = static_cast<uint32_t>(size());
  std::vector<uint32_t> row_of(1 + count - known);
  for (uint32_t i = 0; i < rows; ++i) row_of[std::max(ids_[i] + 1, known) - known] = i;
  const std::span<const uint32_t> fresh_rows = std::span(row_of).subspan(1);

  std::vector<std::vector<uint32_t>> selections(groups.size());
  std::vector<Column> fresh;
  fresh.reserve(groups.size());
  for (const Column& column : groups)
    fresh.push_back(select(column, fresh_rows, selections[fresh.size()]));
  std::vector<int64_t> fresh_periods(periods.empty() ? 0 : fresh_rows.size());
  for (size_t i = 0; i < fresh_periods.size(); ++i) fresh_periods[i] = periods[fresh_rows[i]];

  read_labels(fresh, fresh_periods, fresh_rows.size(), [&](const LabelRuns& runs) {
    for (size_t i = 0; i < runs.size; ++i) {
      labels_.resize(known + runs.firsts[i + 1], {runs[i].word, text_.size(), runs[i].text.size()});
      text_ += runs[i].text;
    }
  });
}

size_t GroupFinder::memory_bytes() const {
  size_t bytes = labels_.capacity() * sizeof(StoredLabel) + text_.capacity();
  for (const ValueIds& member : members_) bytes += member.memory_bytes();
  for (const Combinations& each : combinations_) bytes += each.ids.memory_bytes();
  return bytes;
}

}  // namespace nuniq
