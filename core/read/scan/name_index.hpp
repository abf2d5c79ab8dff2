#pragma once

#include <map>
#include <span>
#include <string>
#include <vector>

#include "core/base/names.hpp"

namespace nuniq {

/// Finds many names among many. Calling `matches` for each would take quadratic time.
class NameIndex {
 public:
  /// The names must outlive it, and must not move.
  explicit NameIndex(std::span<const std::string> names) : names_(names) {
    for (size_t i = 0; i < names.size(); ++i) exact_[names[i]].push_back(i);
  }

  /// Returns what `matches` does.
  std::vector<size_t> find(std::string_view wanted) {
    if (const auto found = exact_.find(wanted); found != exact_.end()) return found->second;
    if (loose_.empty()) {
      for (size_t i = 0; i < names_.size(); ++i) loose_[loose(names_[i])].push_back(i);
    }
    const auto found = loose_.find(loose(wanted));
    return found != loose_.end() ? found->second : std::vector<size_t>();
  }

 private:
  std::span<const std::string> names_;
  std::map<std::string_view, std::vector<size_t>> exact_;
  std::map<std::string, std::vector<size_t>> loose_;  // It is filled when it is first needed.
};

}  // namespace nuniq
