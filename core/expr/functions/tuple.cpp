#include <deque>
#include <utility>

#include "core/base/text_cursor.hpp"
#include "core/base/varint.hpp"
#include "core/column/keys.hpp"
#include "core/expr/function.hpp"

namespace nuniq {
namespace {

using detail::holds_words;

/// A word takes one byte for its length, and then itself.
constexpr uint32_t kBytesOfWord = 1 + sizeof(uint64_t);

/// Calls `visit(row, bytes)` for each row that is not missing. The compiler makes a loop for the
/// usual layout, and one for the others.
template <class Visit>
[[gnu::always_inline]] inline void for_each_key(const KeyBatch keys, const Visit& visit) {
  const auto loop = [&]() __attribute__((always_inline)) {
    uint64_t word = 0;
    for (size_t row = 0; row < keys.size(); ++row) {
      if (!keys.is_missing(row)) visit(row, keys.bytes(row, word));
    }
  };
  // NOLINTNEXTLINE(misc-redundant-expression,bugprone-branch-clone)
  keys.layout() == KeyBatch::Layout::slices ? loop() : loop();
}

/// Gives each tuple room for its members, and returns the room that they take together.
size_t lay_out_tuples(std::span<const KeyBatch> members, TextBuffer& tuples) {
  constexpr size_t kLongestVarint = 10;
  thread_local std::vector<size_t> all_sizes;
  all_sizes.assign(tuples.size, kBytesOfWord * std::ranges::count_if(members, holds_words));
  const std::span sizes(all_sizes);
  for (const KeyBatch member : members) {
    if (holds_words(member)) continue;
    for_each_key(member, [sizes](size_t row, std::string_view bytes) {
      sizes[row] += (bytes.size() < 0x80 ? 1 : kLongestVarint) + bytes.size();
    });
  }
  size_t room = 0;
  uint32_t* starts = tuples.starts.data();
  for (const size_t size : sizes)
    *starts++ = static_cast<uint32_t>(std::exchange(room, room + size));
  return room;
}

/// If all the members are words, the tuples have one size, and only the words change from batch to
/// batch.
void write_tuples_of_words(std::span<const KeyBatch> members, TextBuffer& tuples) {
  const size_t rows = members[0].size();
  const size_t size = kBytesOfWord * members.size();
  if (rows * size >= kMissing) throw LimitError("a few thousand values take more than 4 GiB");
  if (tuples.size < rows) {
    tuples.arena.assign(rows * size, sizeof(uint64_t));
    tuples.reset(tuples.arena.data(), rows);
    for (size_t row = 0; row < rows; ++row) tuples.starts[row] = static_cast<uint32_t>(row * size);
    std::fill_n(tuples.lengths.begin(), rows, size);
  }
  char* text = tuples.arena.data() + 1;
  for (const KeyBatch member : members) {
#pragma GCC unroll 8
    for (size_t row = 0; row < rows; ++row)
      std::memcpy(text + row * size, &member.element<uint64_t>(row), sizeof(uint64_t));
    text += kBytesOfWord;
  }
}

/// Writes the members as `append_member` does, but a column at a time and with no test for room.
[[gnu::flatten]] void write_tuples(std::span<const KeyBatch> members, TextBuffer& tuples) {
  const size_t rows = members[0].size();
  tuples.reset(nullptr, rows);
  const size_t room = lay_out_tuples(members, tuples);
  if (room >= kMissing) throw LimitError("a few thousand values take more than 4 GiB");
  tuples.arena.resize(std::max(tuples.arena.size(), room));
  char* const text = tuples.arena.data();
  tuples.text = text;
  const uint32_t* starts = tuples.starts.data();
  uint32_t* lengths = tuples.lengths.data();
  std::fill_n(lengths, rows, 0);
  for (const KeyBatch member : members) {
    for (size_t row = 0; holds_words(member) && row < rows; ++row) {
      char* at = text + starts[row] + std::exchange(lengths[row], lengths[row] + kBytesOfWord);
      *at = sizeof(uint64_t);
      std::memcpy(at + 1, &member.element<uint64_t>(row), sizeof(uint64_t));
    }
    if (holds_words(member)) continue;
    for_each_key(member, [=](size_t row, std::string_view bytes) {
      TextCursor out{text + starts[row] + lengths[row]};
      append_varint(bytes.size(), out);
      out.append(bytes.data(), bytes.size());
      lengths[row] = static_cast<uint32_t>(out.at - text) - starts[row];
    });
  }
  for (const KeyBatch member : members) {
    if (member.missing() == 0) continue;
    for (size_t row = 0; row < rows; ++row) lengths[row] |= member.is_missing(row) ? kMissing : 0;
  }
}

class Tuple final : public Function {
 public:
  Input input_for(const Column& /*first*/, const Batch& /*batch*/) const override {
    return Input::flat;
  }

  Column apply(std::span<const Column> members, FunctionContext& /*context*/) override {
    readers_.resize(members.size());
    std::vector<KeyBatch> keys;
    KeyTraits traits = KeyTraits::tuple;
    for (size_t i = 0; i < members.size(); ++i) {
      if (members[i].rows != nullptr ? members[i].list != members[0].list
                                     : members[0].rows != nullptr)
        throw UsageError("`tuple` cannot take the elements of an array together with other values");
      if (has(members[i].traits, KeyTraits::tuple))
        throw TypeError("there is no rule for counting a tuple within a tuple");
      traits = traits | keys.emplace_back(readers_[i].aligned(members[i])).traits();
    }
    const bool has_words = std::ranges::all_of(keys, holds_words);
    has_words ? write_tuples_of_words(keys, word_tuples_) : write_tuples(keys, tuples_);
    Column column = (has_words ? word_tuples_ : tuples_).column();
    column.size = members[0].size;
    column.traits = traits;
    return column;
  }

 private:
  std::deque<KeyReader> readers_;
  TextBuffer tuples_;
  TextBuffer word_tuples_;
};

}  // namespace

/// tuple(x...): one key for all the values, which is missing if any of them is.
MakeFunction bind_tuple(const Literals& /*literals*/, const FunctionSettings& /*settings*/) {
  return maker_of<Tuple>();
}

}  // namespace nuniq
