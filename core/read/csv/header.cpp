#include "core/read/csv/header.hpp"

#include <map>

#include "core/base/names.hpp"
#include "core/base/unicode.hpp"
#include "core/read/csv/csv_field.hpp"
#include "core/read/csv/row_forms.hpp"

namespace nuniq {
namespace {

/// The position of each of the first names among the second.
std::vector<int64_t> positions_in(std::span<const std::string> loose_names,
                                  std::span<const std::string> others) {
  std::multimap<std::string, int64_t> left;
  for (const std::string& name : others) left.emplace(loose(name), left.size());
  std::vector<int64_t> positions;
  for (const std::string& name : loose_names) {
    const auto found = left.lower_bound(name);
    const bool has = found != left.end() && found->first == name;
    positions.push_back(has ? found->second : Section::kAbsent);
    if (has) left.erase(found);
  }
  return positions;
}

}  // namespace

Header::Header(std::span<const std::string> names)
    : filter_(std::bit_ceil(names.size()) * 32),
      shift_(64 - std::countr_zero(64 * filter_.size())) {
  std::string spelled;
  for (const std::string& name : names) {
    const std::string_view bare = trimmed(name);
    names_.push_back(loose(name));
    // The names are compared without case.
    has_typed_name_ |= std::ranges::any_of(bare, is_digit) && std::ranges::all_of(bare, [](char c) {
                         return is_typed(concat('0', c)) || c == 't' || c == 'z';
                       });
    if (bare.empty() && names_.size() > 1) continue;
    for (const std::string_view before :
         {std::string_view(), std::string_view(" "), kByteOrderMark}) {
      for (const std::string_view quote : {"", "\""}) {
        for (const std::string_view inner : {bare, std::string_view(name)}) {
          spelled = concat(before, quote, inner, quote);
          const auto length = static_cast<uint32_t>(spelled.size());
          const uint64_t bit = bit_of(spelled.append(8, ' ').data(), length);
          filter_[bit / 64] |= uint64_t{1} << bit % 64;
          const auto first = static_cast<uint8_t>(spelled[0]);
          first_bytes_.at(first) = first_bytes_.at(first ^ 0x20) = true;
          if (length == 0) first_bytes_.fill(true);
        }
      }
    }
  }
}

// Two or three columns of text could hold each other's names, so their order must be the same too.
Header::Likeness Header::likeness(std::span<const std::string> names, std::span<const size_t> typed,
                                  bool has_mark) const {
  const std::vector<int64_t> positions = positions_in(names_, names);
  size_t shared = 0;
  bool is_same = names.size() == names_.size();
  for (size_t i = 0; i < names_.size(); ++i) {
    shared += positions[i] != Section::kAbsent && !names_[i].empty() ? 1 : 0;
    is_same &= positions[i] == static_cast<int64_t>(i);
  }
  if (shared == 0) return Likeness::none;
  if (is_same) return names_.size() > 1 || has_mark ? Likeness::sure : Likeness::doubtful;
  if (shared < 2 || 2 * shared <= std::min(names.size(), names_.size())) return Likeness::none;
  const auto numbers = static_cast<size_t>(std::ranges::count_if(names, is_typed));
  if (numbers > static_cast<size_t>(std::ranges::count_if(names_, is_typed))) return Likeness::none;
  return has_mark || shared > 3 || has_text_for_numbers(names, typed) ? Likeness::sure
                                                                      : Likeness::doubtful;
}

std::optional<Section> Header::section_below(std::span<const std::string> names,
                                             const Layout& layout) const {
  std::vector<int64_t> positions = positions_in(names_, names);
  const size_t row_names = *layout.first.width - names_.size();
  const auto moved = [&](size_t position) {
    // A malformed first row may have shown numbers beyond the header.
    if (position >= row_names + positions.size()) return int64_t{Section::kAbsent};
    const int64_t found = position < row_names ? -1 : positions[position - row_names];
    return found == Section::kAbsent ? found : found + static_cast<int64_t>(row_names);
  };
  Section section{.positions = layout.first.positions, .width = names.size() + row_names};
  for (int64_t& position : section.positions) {
    if (position != Section::kAbsent) position = moved(static_cast<size_t>(position));
  }
  // Only a listed column may be absent.
  for (const size_t i :
       std::span(layout.sources).first(layout.sources.size() - layout.listed.size())) {
    if (section.positions[i] == Section::kAbsent && layout.first.positions[i] != Section::kAbsent)
      return std::nullopt;
  }
  for (const size_t position : layout.first.typed)
    section.typed.push_back(static_cast<size_t>(moved(position)));
  return section;
}

std::string name_in(std::string_view field, bool quotes) {
  if (field.starts_with(kByteOrderMark)) field.remove_prefix(kByteOrderMark.size());
  // A name may be quoted after a space, as in `"a", "b"`.
  std::string copy(quotes && is_spaced_quote(field) ? trimmed(field) : field);
  return as_utf8(quotes && copy.starts_with('"') ? unquote(copy) : copy);
}

}  // namespace nuniq
