#include "core/expr/condition/comparer.hpp"
#include "core/expr/function.hpp"

namespace nuniq {
namespace {

class Compare final : public Function {
 public:
  explicit Compare(std::shared_ptr<const Condition> condition)
      : condition_(std::move(condition)), comparer_(*condition_) {}

  // The comparer looks only at those entries of a dictionary that rows use.
  Input input_for(const Column& /*first*/, const Batch& /*batch*/) const override {
    return Input::as_given;
  }

  Column apply(std::span<const Column> arguments, FunctionContext& context) override {
    const size_t size = arguments[0].size;
    const uint8_t* orders = comparer_.order(arguments[0]);
    const uint8_t accepted = condition_->accepted;
    uint8_t* passes = room_for(passes_, size);
    uint8_t all_orders = 0;
    for (size_t i = 0; i < size; ++i) {
      all_orders |= orders[i];
      passes[i] = (orders[i] & accepted) != 0 ? 1 : 0;
    }
    if ((all_orders & Order::kUncomparable) != 0) {
      context.count(condition_->warning_of_uncomparable_values(),
                    static_cast<uint64_t>(std::count(orders, orders + size, Order::kUncomparable)));
    }
    return {.type = Column::Type::boolean, .size = size, .data = passes, .width = 1};
  }

  ColumnRange range_of(std::span<const ColumnRange> arguments) override {
    static constexpr uint8_t kFalse = 0;
    const ColumnRange& range = arguments[0];
    uint8_t possible = range.may_be_missing ? Order::kMissing : 0;
    if (range.may_have_values) possible |= orders_within(range);
    const size_t known = (possible & condition_->accepted) == 0 ? 1 : 0;
    return {.form = {.type = Column::Type::boolean, .size = known, .data = &kFalse, .width = 1}};
  }

 private:
  uint8_t orders_within(const ColumnRange& range) {
    constexpr uint8_t kAny = Order::kLess | Order::kEqual | Order::kGreater;
    comparer_.order(range.form);  // A wrong call is refused even if no row is read.
    if (!range.bounds) return kAny;
    const uint8_t least = comparer_.order_of_bound((*range.bounds)[0]);
    const uint8_t greatest = comparer_.order_of_bound((*range.bounds)[1]);
    // The orders are bits that ascend, so this sets all from the least to the greatest.
    return least <= greatest && greatest <= Order::kGreater ? 2 * greatest - least : kAny;
  }

  std::shared_ptr<const Condition> condition_;
  Comparer comparer_;
  std::vector<uint8_t> passes_;
};

}  // namespace

/// compare(x, 'NAME OP VALUE'): whether x, in the place of NAME, passes the condition.
MakeFunction bind_compare(const Literals& literals, const FunctionSettings& settings) {
  return maker_of<Compare>(std::make_shared<const Condition>(literals.at(0), settings));
}

}  // namespace nuniq
