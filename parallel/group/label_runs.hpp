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
    spans_.clear();
  }

  /// Gives the value at `position` the label that `write(out)` appends.
  template <class Write>
  void add(size_t position, const Write& write) {
    const size_t start = text_.size();
    write(text_);
    starts_.push_back(static_cast<uint32_t>(start));
    lengths_.push_back(static_cast<uint32_t>(text_.size() - start));
    spans_.push_back({static_cast<uint32_t>(position), 1});
  }

  /// The next value has the label of the last.
  void extend() { ++spans_.back().size; }

  /// Whether it is time to hand the runs to a table.
  bool is_full() const { return text_.size() > (size_t{4} << 20); }

  KeyBatch labels() const { return {text_.data(), starts_.data(), lengths_}; }
  size_t first(size_t run) const { return spans_[run].first; }
  size_t size(size_t run) const { return spans_[run].size; }

 private:
  struct Span {
    uint32_t first;
    uint32_t size;
  };

  std::string text_;
  std::vector<uint32_t> starts_;
  std::vector<uint32_t> lengths_;
  std::vector<Span> spans_;
};

}  // namespace nuniq
