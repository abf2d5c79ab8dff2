#include "core/expr/expression.hpp"

#include <nuniq/error.hpp>

#include "core/base/text.hpp"
#include "core/base/unicode.hpp"

namespace nuniq {

Expression Expression::call(std::string_view function, std::vector<Expression> arguments,
                            const Literals& literals, const FunctionSettings& settings) {
  struct Entry {
    std::string_view name;
    MakeFunction (*bind)(const Literals&, const FunctionSettings&);
  };
  static constexpr std::array kFunctions{
#define NUNIQ_FUNCTION(name) Entry{#name, bind_##name},
#include "core/expr/functions.inc"
#undef NUNIQ_FUNCTION
  };
  const auto* found = std::ranges::find(kFunctions, function, &Entry::name);
  if (found == kFunctions.end()) throw UsageError(concat("there is no function ", quote(function)));
  return {.make_function = found->bind(literals, settings), .arguments = std::move(arguments)};
}

}  // namespace nuniq
