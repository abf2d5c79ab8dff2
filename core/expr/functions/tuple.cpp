#include <deque>
#include <utility>

#include "core/base/varint.hpp"
#include "core/column/keys.hpp"
#include "core/expr/function.hpp"

namespace nuniq {
namespace {

using detail::holds_words;

/// A word takes one byte for its length, and then itself.
constexpr uint32_t kBytesOfWord = 1 + sizeof(uint64_t);

/// Gives each tuple room for its members, and returns the room that they take together.
size_t lay_out_tuples(std::span<const KeyBatch> members, TextBuffer& tuples) {
  constexpr size_t kLongestVarint = 10;
  thread_local std::vector<size_t> sizes;
  sizes.assign(tuples.size, kBytesOfWord * std::ranges::count_if(members, holds_words));
  uint64_t word = 0;
  for (const KeyBatch member : members) {
    for (size_t row = 0; !holds_words(member) && row < sizes.size(); ++row)
      sizes[row] += member.is_missing(row) ? 0 : kLongestVarint + member.bytes(row, word).size();
  }
  size_t room = 0;
  uint32_t* starts = tuples.starts.data();
  for (const size_t size : sizes)
    *starts++ = static_cast<uint32_t>(std::exchange(room, room + size));
  return room;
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
  struct {
    char* at;
    void push_back(char byte) { *at++ = byte; }
  } out{};
  uint64_t word = 0;
  for (const KeyBatch member : members) {
    for (size_t row = 0; holds_words(member) && row < rows; ++row) {
      char* at = text + starts[row] + std::exchange(lengths[row], lengths[row] + kBytesOfWord);
      *at = sizeof word;
      std::memcpy(at + 1, &member.element<uint64_t>(row), sizeof word);
    }
    for (size_t row = 0; !holds_words(member) && row < rows; ++row) {
      if (member.is_missing(row)) continue;
      const std::string_view bytes = member.bytes(row, word);
      out.at = text + starts[row] + lengths[row];
      append_varint(bytes.size(), out);
      lengths[row] =
          static_cast<uint32_t>(std::ranges::copy(bytes, out.at).out - text) - starts[row];
    }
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
    write_tuples(keys, tuples_);
    Column column = tuples_.column();
    column.traits = traits;
    return column;
  }

 private:
  std::deque<KeyReader> readers_;
  TextBuffer tuples_;
};

}  // namespace

/// tuple(x...): one key for all the values, which is missing if any of them is.
MakeFunction bind_tuple(const Literals& /*literals*/, const FunctionSettings& /*settings*/) {
  return maker_of<Tuple>();
}

}  // namespace nuniq
