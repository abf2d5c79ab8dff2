#pragma once

#include <exception>

#include "core/read/parquet/leaf_reader.hpp"
#include "core/read/scan/sequencer.hpp"

namespace nuniq::parquet {

/// Some rows of a row group, with the pages of each leaf that have them.
struct RowRange {
  uint64_t first = 0;
  uint64_t end = 0;
  std::vector<Pages> pages;
};

/// Cuts a row group into ranges where its pages end. The pages of different leaves do not line up,
/// so one page may be in several ranges.
class RowRanges {
 public:
  struct Source {
    const Leaf* leaf;
    PageFinder finder;
    /// Whether a row may have several entries. Its pages are then read to find where rows begin.
    bool in_lists;
    Pages pages = {};
    uint64_t rows = 0;  ///< That begin in the pages found so far.
  };

  /// A range has no more rows than this.
  static constexpr uint64_t kMostRows = 1U << 20;

  /// A range has about `range_bytes` of pages, or one page if that is larger. Nothing is read yet.
  RowRanges(std::vector<Source> sources, uint64_t rows, size_t range_bytes)
      : sources_(std::move(sources)), rows_(rows), range_bytes_(range_bytes) {}

  /// Any thread may ask at any time.
  bool done() const { return first_ == rows_; }
  double share_left() const {
    return static_cast<double>(rows_ - first_) / static_cast<double>(rows_);
  }

  /// Waits for all earlier turns, which are numbered from 0, and then cuts the next range. That is
  /// empty if no row is left, or if an earlier turn has failed.
  RowRange take(uint64_t turn);

 private:
  RowRange cut();
  uint64_t cover(Source& source, uint64_t row) const;

  std::vector<Source> sources_;
  uint64_t rows_;
  size_t range_bytes_;
  std::atomic<uint64_t> first_ = 0;
  std::exception_ptr error_;  // For the next turn.
  Sequencer turns_;
};

}  // namespace nuniq::parquet
