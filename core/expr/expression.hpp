#pragma once

#include <string_view>
#include <vector>

#include "core/expr/function.hpp"

namespace nuniq {

/// A column of a batch, or a call of a function. It never changes, so threads share it.
struct Expression {
  static Expression of_column(size_t column) { return {.column = column}; }

  /// Throws `UsageError` for an unknown function or a wrong literal.
  static Expression call(std::string_view function, std::vector<Expression> arguments,
                         const Literals& literals, const FunctionSettings& settings);

  bool is_column() const { return make_function == nullptr; }

  size_t column = 0;
  MakeFunction make_function = {};
  std::vector<Expression> arguments = {};
};

}  // namespace nuniq
