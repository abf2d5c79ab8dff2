// The functions that change the type of a value.
#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/column/spelling.hpp"
#include "core/expr/function.hpp"
#include "core/key/number.hpp"

namespace nuniq {
namespace {

class AsText final : public Function {
 public:
  AsText(bool takes_numbers, bool takes_others)
      : takes_numbers_(takes_numbers), takes_others_(takes_others) {}

  Input input_for(const Column& first, const Batch& /*batch*/) const override {
    const bool is_numeric = is_number(first.type) || first.type == Column::Type::decimal;
    const bool takes = is_numeric ? takes_numbers_ : takes_others_;
    return takes && first.type != Column::Type::text ? Input::entries : Input::unchanged;
  }

  Column apply(std::span<const Column> arguments, FunctionContext& /*context*/) override {
    usual_text(arguments[0], text_);
    return text_.column();
  }

 private:
  bool takes_numbers_;
  bool takes_others_;
  TextBuffer text_;
};

class AsNumber final : public Function {
 public:
  Input input_for(const Column& first, const Batch& /*batch*/) const override {
    return is_text(first) ? Input::entries : Input::unchanged;
  }

  Column apply(std::span<const Column> arguments, FunctionContext& context) override {
    const Slices values = read_bytes(arguments[0], given_);
    keys_.write(values.size, [&](size_t i, std::string& out) {
      if (values.is_missing(i)) return false;
      uint64_t word = 0;
      const NumberForm form = parse_number(values[i], word);
      if (form == NumberForm::too_large || form == NumberForm::other_text) {
        context.reject(i, [&] {
          return concat(
              quote(values[i]),
              form == NumberForm::too_large
                  ? " is a number beyond 64 bits; count it as text"
                  : " is not a number; if it means that there is none, name it with `nulls`");
        });
      }
      detail::append_word(word, out);
      return form == NumberForm::number;
    });
    Column column = keys_.column();
    column.traits = KeyTraits::number;
    return column;
  }

 private:
  TextBuffer given_;
  TextBuffer keys_;
};

}  // namespace

/// as_text(x [, 'numbers' | 'others']): typed values as a CSV file would have them. With a literal,
/// only numbers are changed, or only the other types.
MakeFunction bind_as_text(const Literals& literals, const FunctionSettings& /*settings*/) {
  return maker_of<AsText>(literals != Literals{"others"}, literals != Literals{"numbers"});
}

/// as_number(x): the key of the number that text spells. Any other text is malformed.
MakeFunction bind_as_number(const Literals& /*literals*/, const FunctionSettings& /*settings*/) {
  return maker_of<AsNumber>();
}

}  // namespace nuniq
