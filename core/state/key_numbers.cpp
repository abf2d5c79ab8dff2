#include "core/state/key_numbers.hpp"

#include "simd/batch.hpp"

namespace nuniq::detail {

void KeyNumbers::number(const KeyBatch& keys, uint64_t* out) {
  if (holds_words(keys)) {
    bool any_has_tag = false;
    for (size_t i = 0; i < keys.size(); ++i) {
      out[i] = keys.element<uint64_t>(i);
      any_has_tag |= has_tag(out[i]);
    }
    if (!any_has_tag) return;
  }
  std::vector<uint32_t> stored_rows;
  stored_rows.reserve(keys.size());
  bool any_is_word = false;
  for (uint32_t i = 0; i < keys.size(); ++i) {
    if (keys.is_missing(i)) continue;
    const std::string_view key = keys.bytes(i, out[i]);
    if (key.size() == sizeof(uint64_t) && !has_tag(simd::load<uint64_t>(key.data()))) {
      out[i] = simd::load<uint64_t>(key.data());
      any_is_word = true;
    } else {
      stored_rows.push_back(i);
    }
  }
  if (!any_is_word) {
    shared_.add(keys, out);
    for (const uint32_t row : stored_rows) out[row] |= kTag;
    return;
  }
  std::vector<std::string_view> stored;
  stored.reserve(stored_rows.size());
  for (const uint32_t row : stored_rows) stored.push_back(keys.bytes(row, out[row]));
  std::vector<uint64_t> places(stored.size());
  shared_.add(KeyBatch(stored), places.data());
  for (size_t i = 0; i < places.size(); ++i) out[stored_rows[i]] = places[i] | kTag;
}

}  // namespace nuniq::detail
