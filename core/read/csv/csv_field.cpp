#include "core/read/csv/csv_field.hpp"

#include <algorithm>

namespace nuniq {

size_t closing_quote(std::string_view field) {
  size_t at = field.find('"', 1);
  while (at < field.size() - 1 && field[at + 1] == '"') at = field.find('"', at + 2);
  return at;
}

bool has_text_after_quote(std::string_view field) {
  const size_t close = closing_quote(field);
  return close == std::string_view::npos ||
         field.find_first_not_of(" \t", close + 1) != std::string_view::npos;
}

std::string_view unquote(std::span<char> field) {
  const std::string_view text(field.data(), field.size());
  if (text.find('"', 1) == text.size() - 1) return text.substr(1, text.size() - 2);
  if (has_text_after_quote(text)) return text;
  const size_t close = closing_quote(text);
  size_t end = 1;
  for (size_t at = 1; at < close; ++at) {
    if (field[at] == '"') ++at;
    field[end++] = field[at];
  }
  std::fill(field.begin() + static_cast<ptrdiff_t>(end), field.end(), ' ');
  return text.substr(1, end - 1);
}

}  // namespace nuniq
