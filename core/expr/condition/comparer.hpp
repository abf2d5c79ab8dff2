#pragma once

#include "core/column/entries.hpp"
#include "core/expr/condition/condition.hpp"
#include "core/pattern/pattern.hpp"

namespace nuniq {

/// Compares a column of any type with the value of a condition. It belongs to one thread.
class Comparer {
 public:
  explicit Comparer(const Condition& condition) : condition_(condition) {}

  /// An `Order` for each row, until the next call. A dictionary's entry is compared once. Throws
  /// `UsageError` if the value cannot be read as the column's type.
  const uint8_t* order(const Column& column);

  /// For the least or greatest value of some rows. It is `Order::kUncomparable` unless the
  /// comparison follows the type's own order, so that the values between two bounds have orders
  /// between theirs.
  uint8_t order_of_bound(const Column& bound);

 private:
  enum class Method {
    presence,
    pattern,
    bytes,
    text,
    number_text,
    time_text,
    time_of_day_text,
    whole,
    real,
    uncomparable
  };

  Method method_for(const Column& column) const;
  Threshold threshold_for(const Column& column) const;
  void compare(const Column& flat, uint8_t* out);
  void compare_whole(const Column& column, uint8_t* out);
  void compare_real(const Column& column, uint8_t* out);
  void compare_text(Method method, Slices texts, std::string_view value, uint8_t* out);
  uint8_t order_of_time(std::string_view text) const;

  const Condition& condition_;
  std::unique_ptr<Pattern> pattern_;
  UsedEntries entries_;
  std::vector<uint8_t> entry_orders_;
  std::vector<uint8_t> orders_;
  std::vector<uint32_t> indices_;
  std::vector<uint64_t> words_;
  TextBuffer text_;
};

}  // namespace nuniq
