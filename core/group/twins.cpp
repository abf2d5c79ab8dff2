#include "core/group/twins.hpp"

#include <unordered_map>

#include "core/base/text.hpp"
#include "core/base/unicode.hpp"
#include "core/group/label.hpp"

namespace nuniq {
namespace {

std::string with_plain_spaces(std::string_view text) {
  std::string plain(trimmed(text));
  for (const std::string_view space : {kNoBreakSpace, std::string_view("\u202f")}) {
    for (size_t at = 0; (at = plain.find(space, at)) != std::string::npos;)
      plain.replace(at, space.size(), " ");
  }
  return plain;
}

bool has_odd_space(std::string_view text) {
  return trimmed(text).size() < text.size() || text.find(kNoBreakSpace) != std::string_view::npos ||
         text.find("\u202f") != std::string_view::npos;
}

}  // namespace

void warn_if_groups_differ_only_in_whitespace(detail::CountsData& data, const ForEach& for_each) {
  if (data.tables.empty() || data.shape.by.empty()) return;
  const GroupTable& table = *data.tables[0];
  for (size_t member = 0; member < data.shape.by.size(); ++member) {
    const auto text_of = [member](std::string_view label) {
      for (size_t i = 0; i < member; ++i) label::take(label);
      return label::take(label).value_or("");
    };
    std::atomic<bool> any_odd = false;
    table.for_each_partition(for_each, [&](size_t /*index*/, const Partition& partition) {
      if (!partition.has_text_labels()) return;
      partition.for_each([&](const StoredGroup& group) {
        const std::string_view label = group.run->label().text;
        if (!label.empty() && has_odd_space(text_of(label))) any_odd = true;
      });
    });
    if (!any_odd) continue;
    const std::vector<GroupTable::Entry> entries = table.entries(for_each);
    std::unordered_map<std::string, std::string_view> odd;
    for (const GroupTable::Entry& entry : entries) {
      const std::string_view text = text_of(entry.label);
      if (!has_odd_space(text) || trimmed(text).empty()) continue;
      std::string_view& least = odd.try_emplace(with_plain_spaces(text), text).first->second;
      least = std::min(least, text);
    }
    std::optional<std::string> twin;
    for (size_t i = 0; !odd.empty() && i < entries.size(); ++i) {
      const std::string_view text = text_of(entries[i].label);
      const auto found = odd.find(with_plain_spaces(text));
      if (found != odd.end() && found->second != text)
        twin = std::min(twin.value_or(found->first), found->first);
    }
    if (twin) {
      return data.remarks.add(
          {DiagnosticCode::groups_differ_in_spaces, {quote(*twin), quote(data.shape.by[member])}});
    }
  }
}

}  // namespace nuniq
