#include "core/read/parquet/row_ranges.hpp"

#include "core/read/parquet/errors.hpp"

namespace nuniq::parquet {

/// Finds pages until they have all of the row, and returns the end of the rows that they have.
uint64_t RowRanges::cover(Source& source, uint64_t row) const {
  // The last row that begins in a page of lists may go on in the next.
  const uint64_t open_rows = source.in_lists ? 1 : 0;
  reading(*source.leaf, [&] {
    while (!source.finder.done() && source.rows <= row + open_rows) {
      Page& page = *source.pages.emplace_back(source.finder.next());
      page.first_row = source.rows;
      source.rows += page.rows = source.in_lists ? count_rows(page) : page.header.entries;
      require(source.finder.done() ? source.rows == rows_ : source.rows <= rows_,
              "its pages have another number of rows than their row group");
    }
  });
  return source.finder.done() ? rows_ : source.rows - open_rows;
}

RowRange RowRanges::take(uint64_t turn) {
  turns_.wait_until_passed(turn);
  try {
    RowRange range = done() ? RowRange() : cut();
    turns_.pass();
    return range;
  } catch (...) {
    first_ = rows_;
    turns_.pass();
    throw;
  }
}

RowRange RowRanges::cut() {
  if (error_) std::rethrow_exception(error_);
  const uint64_t limit = std::min(rows_, first_ + kMostRows);
  RowRange range{first_, first_, {}};
  for (size_t taken = 0; range.end < limit && taken < range_bytes_;) {
    const uint64_t begin = std::exchange(range.end, limit);
    try {
      for (Source& source : sources_) range.end = std::min(range.end, cover(source, begin));
    } catch (const Error&) {
      // The rows before a damaged page come first, so that its place does not depend on the ranges.
      if (begin == range.first) throw;
      error_ = std::current_exception();
      range.end = begin;
      break;
    }
    // Only pages that end here count, so that ranges tend to end with the largest pages.
    for (Source& source : sources_) {
      if (cover(source, begin) == range.end)
        taken += source.pages.back()->header.size + sizeof(Page);
    }
  }
  for (Source& source : sources_) {
    Pages& pages = source.pages;
    range.pages.push_back(pages);
    while (!pages.empty() && pages.front()->first_row + pages.front()->rows <= range.end)
      pages.pop_front();
  }
  first_ = range.end;
  return range;
}

}  // namespace nuniq::parquet
