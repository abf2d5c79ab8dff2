#pragma once

#include <string>
#include <vector>

#include <nuniq/key_batch.hpp>

namespace nuniq {

/// The labels of a batch's values. Neighbours with one label form a run, which is looked up once.
class LabelRuns {
 public:
  void clear() {
    text_.clear();
    starts_.clear();
    lengths_.clear();
    firsts_.clear();
    sizes_.clear();
  }

  /// `write(out)` appends the label of the value at `position`.
  template <class Write>
  void add(size_t position, const Write& write) {
    const size_t start = text_.size();
    write(text_);
    const std::string_view all = text_;
    if (!firsts_.empty() && firsts_.back() + sizes_.back() == position &&
        all.substr(starts_.back(), lengths_.back()) == all.substr(start)) {
      text_.resize(start);
      return extend();
    }
    starts_.push_back(static_cast<uint32_t>(start));
    lengths_.push_back(static_cast<uint32_t>(all.size() - start));
    firsts_.push_back(static_cast<uint32_t>(position));
    sizes_.push_back(1);
  }

  /// The next value has the label of the last.
  void extend() { ++sizes_.back(); }

  /// Whether it is time to hand the runs to a table.
  bool is_full() const { return text_.size() > (size_t{4} << 20); }

  KeyBatch labels() const { return {text_.data(), starts_.data(), lengths_}; }
  size_t first(size_t run) const { return firsts_[run]; }
  size_t size(size_t run) const { return sizes_[run]; }

 private:
  std::string text_;
  std::vector<uint32_t> starts_;
  std::vector<uint32_t> lengths_;
  std::vector<uint32_t> firsts_;
  std::vector<uint32_t> sizes_;
};

}  // namespace nuniq
