#include "core/group/label_reader.hpp"

#include "core/base/text_cursor.hpp"
#include "core/column/spelling.hpp"
#include "core/group/label.hpp"
#include "simd/bits.hpp"

namespace nuniq {

namespace {

/// One thread's scratch.
class LabelReader {
 public:
  using Visit = std::function<void(const LabelRuns&)>;

  void read(std::span<const Column> groups, std::span<const int64_t> periods, size_t rows,
            const Visit& visit);
  size_t text_bytes() const { return text_.size(); }

 private:
  struct Member {
    TextBuffer text;
    std::vector<uint32_t> indices;
  };

  void visit_words(std::span<const uint64_t> all, const Visit& visit);
  bool find_word(std::span<const int64_t> periods, size_t row, uint64_t& word) const;
  void read_text(std::span<const int64_t> periods, size_t rows, const Visit& visit);
  size_t end_of_run(std::span<const int64_t> periods, size_t row, size_t rows) const;
  size_t write_label(std::span<const int64_t> periods, size_t row, size_t at);

  std::vector<Member> members_;
  std::vector<Column> flat_;
  std::vector<Slices> texts_;
  std::vector<uint64_t> column_words_;
  std::vector<uint32_t> firsts_;
  std::vector<uint64_t> words_;
  std::string text_;
  std::vector<uint32_t> starts_;
  std::vector<uint32_t> lengths_;
};

void LabelReader::read(std::span<const Column> groups, std::span<const int64_t> periods,
                       size_t rows, const Visit& visit) {
  if (rows == 0) return;
  members_.resize(groups.size());
  flat_.clear();
  for (size_t i = 0; i < groups.size(); ++i) {
    check_group_column(groups[i]);
    flat_.push_back(flatten(groups[i], members_[i].indices));
  }
  if (const uint64_t* words = read_label_words(flat_, periods, column_words_))
    return visit_words({words, rows}, visit);
  texts_.clear();
  for (size_t i = 0; i < groups.size(); ++i) texts_.push_back(spell(flat_[i], members_[i].text));
  read_text(periods, rows, visit);
}

bool LabelReader::find_word(std::span<const int64_t> periods, size_t row, uint64_t& word) const {
  const LabelShape shape{texts_.size(), !periods.empty()};
  if (!shape.may_be_word()) return false;
  const std::array values{label::member_of(texts_.front(), row),
                          label::member_of(texts_.back(), row)};
  return find_label_word({values.data(), shape.values}, shape.has_period ? periods[row] : 0, shape,
                         word);
}

void LabelReader::visit_words(std::span<const uint64_t> all, const Visit& visit) {
  const size_t rows = all.size();
  uint32_t* firsts = room_for(firsts_, rows);
  uint64_t* words = room_for(words_, rows);
  const size_t count = simd::list_changes(all, nullptr, firsts);
  firsts[count] = static_cast<uint32_t>(rows);
  for (size_t i = 0; count < rows && i < count; ++i) words[i] = all[firsts[i]];
  visit({count, firsts, count < rows ? words : all.data(), all.data()});
}

/// The end of the rows that have the label of `row`.
size_t LabelReader::end_of_run(std::span<const int64_t> periods, size_t row, size_t rows) const {
  size_t end = row + 1;
  const auto same = [&](const Slices& group) {
    return group.lengths[end] == group.lengths[row] &&
           (group.is_missing(row) || group.starts[end] == group.starts[row] ||
            group[end] == group[row]);
  };
  while (end < rows && (periods.empty() || periods[end] == periods[row]) &&
         std::ranges::all_of(texts_, same))
    ++end;
  return end;
}

/// Returns where the label ends in the text.
size_t LabelReader::write_label(std::span<const int64_t> periods, size_t row, size_t at) {
  constexpr size_t kLongestVarint = 5;
  size_t end = at + sizeof(int64_t);
  for (const Slices& group : texts_)
    end += kLongestVarint + (group.is_missing(row) ? 0 : group.lengths[row]);
  if (end >= kMissing) throw LimitError("the label of a group takes more than 4 GiB");
  if (end > text_.size()) text_.resize(end + end / 2);
  TextCursor out{text_.data() + at};
  for (const Slices& group : texts_) label::append(label::member_of(group, row), out);
  if (!periods.empty()) label::append_period(periods[row], out);
  return static_cast<size_t>(out.at - text_.data());
}

void LabelReader::read_text(std::span<const int64_t> periods, size_t rows, const Visit& visit) {
  constexpr size_t kMostLabels = 512;
  constexpr size_t kMostText = size_t{1} << 20;
  constexpr size_t kSample = 16;
  uint32_t* firsts = room_for(firsts_, kMostLabels);
  uint64_t* words = room_for(words_, kMostLabels);
  uint32_t* starts = room_for(starts_, kMostLabels);
  uint32_t* lengths = room_for(lengths_, kMostLabels);
  for (size_t row = 0; row < rows;) {
    const size_t first_row = row;
    size_t count = 0;
    size_t used = 0;
    for (; row < rows && count < kMostLabels && used < kMostText; ++count) {
      firsts[count] = static_cast<uint32_t>(row);
      starts[count] = static_cast<uint32_t>(used);
      const bool is_word = find_word(periods, row, words[count]);
      if (!is_word) used = write_label(periods, row, used);
      lengths[count] = is_word ? kMissing : static_cast<uint32_t>(used - starts[count]);
      // If the first rows make few runs, it does not pay to look for more.
      const bool looks = count < kSample || row - first_row > count + count / 4;
      row = looks ? end_of_run(periods, row, rows) : row + 1;
    }
    firsts[count] = static_cast<uint32_t>(row);
    std::array<uint64_t, kMostLabels> hashes;
    KeyBatch(text_.data(), starts, {lengths, count}).hash_in_place(Label::seed(), hashes.data());
    for (size_t i = 0; i < count; ++i) {
      if (lengths[i] != kMissing) words[i] = hashes[i];
      if (lengths[i] == kMissing) lengths[i] = 0;
    }
    const bool are_words = used == 0 && count == row - first_row;
    visit({count, firsts, words, are_words ? words : nullptr, text_.data(), starts, lengths});
  }
}

}  // namespace

void check_group_column(const Column& column) {
  if (has((column.entries != nullptr ? *column.entries : column).traits, KeyTraits::tuple))
    throw TypeError("a group cannot be a tuple; give a column for each of its members");
}

void read_labels(std::span<const Column> groups, std::span<const int64_t> periods, size_t rows,
                 const std::function<void(const LabelRuns&)>& visit) {
  constexpr size_t kKeptText = size_t{4} << 20;
  thread_local LabelReader reader;
  reader.read(groups, periods, rows, visit);
  if (reader.text_bytes() > kKeptText) reader = LabelReader();
}

}  // namespace nuniq
