#include "core/group/run.hpp"

#include <nuniq/detail/key_store.hpp>

#include "simd/hash.hpp"

namespace nuniq {

Label Label::of_text(std::string_view text, LabelShape shape) {
  if (shape.may_be_word()) {
    std::array<label::Member, 2> values;
    std::string_view rest = text;
    for (size_t i = 0; i < shape.values; ++i) values.at(i) = label::take(rest);
    const int64_t period = shape.has_period ? label::period_of(rest) : 0;
    if (uint64_t word = 0; find_label_word({values.data(), shape.values}, period, shape, word))
      return {word};
  }
  return {simd::hash_bytes(text, seed()), text};
}

uint64_t Label::seed() { return detail::KeyStore::seed(); }

}  // namespace nuniq
