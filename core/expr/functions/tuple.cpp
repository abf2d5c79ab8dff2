#include <deque>

#include "core/base/varint.hpp"
#include "core/column/keys.hpp"
#include "core/expr/function.hpp"

namespace nuniq {
namespace {

/// Writes the members as `append_member` does, but with no test for room at each step.
[[gnu::flatten]] void write_tuples(std::span<const KeyBatch> members, TextBuffer& tuples) {
  constexpr size_t kLongestVarint = 10;
  struct {
    char* at;
    void push_back(char byte) { *at++ = byte; }
  } out{};
  const size_t rows = members[0].size();
  uint64_t word = 0;
  size_t room = 0;
  for (const KeyBatch member : members) {
    for (size_t row = 0; row < rows; ++row)
      room += member.is_missing(row) ? 0 : kLongestVarint + member.bytes(row, word).size();
  }
  if (room >= kMissing) throw LimitError("a few thousand values take more than 4 GiB");
  tuples.arena.resize(std::max(tuples.arena.size(), room));
  tuples.reset(tuples.arena.data(), rows);
  out.at = tuples.arena.data();
  for (size_t row = 0; row < rows; ++row) {
    const char* start = out.at;
    bool is_missing = false;
    for (const KeyBatch& member : members) {
      if (is_missing = member.is_missing(row); is_missing) break;
      const std::string_view bytes = member.bytes(row, word);
      append_varint(bytes.size(), out);
      out.at = std::ranges::copy(bytes, out.at).out;
    }
    tuples.starts[row] = static_cast<uint32_t>(start - tuples.text);
    tuples.lengths[row] = is_missing ? kMissing : static_cast<uint32_t>(out.at - start);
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
