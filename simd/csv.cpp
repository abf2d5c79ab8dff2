#include "simd/csv.hpp"

#include "simd/dispatch.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simd/csv.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {

namespace {

/// The structure of 64 bytes, a bit for each.
struct Structure {
  uint64_t separators;
  uint64_t row_ends;
  uint64_t line_breaks;
  uint64_t quotes;
  uint64_t text_after_quote;
};

HWY_INLINE Structure classify(const char* block, uint64_t valid, CsvSyntax syntax,
                              CsvState& state) {
  const uint64_t returns = bytes_equal(block, '\r');
  const uint64_t feeds = bytes_equal(block, '\n');
  const uint64_t marks = (bytes_equal(block, syntax.delimiter) & valid) | returns | feeds;
  uint64_t quotes = syntax.quotes ? bytes_equal(block, '"') : 0;

  // Take every quote as opening or closing; `inside` then covers each opening quote and what it
  // encloses. One that opens neither a field nor the second half of a doubled quote is text. The
  // first such is certain, since all before it were right: drop it and look again.
  uint64_t inside = 0;
  uint64_t after_closing = 0;
  for (;;) {
    inside = prefix_xor(quotes) ^ (0 - state.in_quotes);
    after_closing = (quotes & ~inside) << 1 | state.after_closing_quote;
    const uint64_t stray = quotes & inside & ~(marks << 1 | state.after_separator | after_closing);
    if (HWY_LIKELY(stray == 0)) break;
    quotes ^= stray & (0 - stray);
  }

  const Structure structure{
      .separators = marks & ~inside,
      .row_ends = (returns | feeds) & ~inside,
      .line_breaks = returns | (feeds & ~(returns << 1 | state.after_carriage_return)),
      .quotes = quotes,
      .text_after_quote = after_closing & ~(marks | quotes) & valid};
  const int last = 63 - std::countl_zero(valid);
  state = {.in_quotes = inside >> last & 1,
           .after_separator = structure.separators >> last & 1,
           .after_closing_quote = (quotes & ~inside) >> last & 1,
           .after_carriage_return = returns >> last & 1};
  return structure;
}

struct SeparatorFinder {
  CsvSyntax syntax;
  CsvState state;
  uint32_t* out;
  size_t line_breaks = 0;
  uint64_t not_ascii = 0;
  uint64_t quotes = 0;
  uint64_t text_after_quote = 0;

  HWY_INLINE void operator()(const char* block, uint32_t offset, uint64_t valid) {
    const Structure structure = classify(block, valid, syntax, state);
    line_breaks += hwy::PopCount(structure.line_breaks);
    not_ascii |= bytes_not_ascii(block);
    quotes |= structure.quotes;
    text_after_quote |= structure.text_after_quote;
    out = append_positions<true>(structure.separators, structure.row_ends, offset, out);
  }
};

struct RowSkipper {
  CsvSyntax syntax;
  CsvState state;
  size_t end = 0;

  HWY_INLINE void operator()(const char* block, uint32_t offset, uint64_t valid) {
    const uint64_t row_ends = classify(block, valid, syntax, state).row_ends;
    end = row_ends == 0 ? end : offset + 64 - static_cast<size_t>(std::countl_zero(row_ends));
  }
};

}  // namespace

CsvScan find_separators(const char* text, uint32_t begin, uint32_t end, CsvSyntax syntax,
                        CsvState& state, uint32_t* out) {
  SeparatorFinder finder{syntax, state, out};
  for_each_block(text, begin, end, finder);
  state = finder.state;
  return {.separators = static_cast<size_t>(finder.out - out),
          .line_breaks = finder.line_breaks,
          .ascii = finder.not_ascii == 0,
          .has_quotes = finder.quotes != 0,
          .has_text_after_quote = finder.text_after_quote != 0};
}

size_t find_row_ends(std::span<const uint32_t> separators, uint32_t* out) {
  const Offsets d;
  size_t count = 0;
  size_t i = 0;
  auto indices = hn::Iota(d, 0);
  for (; i + hn::Lanes(d) <= separators.size(); i += hn::Lanes(d)) {
    count += append_selected(d, indices, hn::TestBit(hn::LoadU(d, &separators[i]), hn::Set(d, 1)),
                             out + count);
    indices = hn::Add(indices, hn::Set(d, static_cast<uint32_t>(hn::Lanes(d))));
  }
  for (; i < separators.size(); ++i) {
    out[count] = static_cast<uint32_t>(i);
    count += separators[i] & 1;
  }
  return count;
}

size_t skip_rows(std::span<const char> text, CsvSyntax syntax, CsvState& state) {
  RowSkipper skipper{syntax, state};
  for_each_block(text.data(), 0, static_cast<uint32_t>(text.size()), skipper);
  state = skipper.state;
  return skipper.end;
}

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace nuniq::simd {

CsvScan find_separators(const char* text, uint32_t begin, uint32_t end, CsvSyntax syntax,
                        CsvState& state, uint32_t* out) {
  return NUNIQ_DISPATCH(find_separators)(text, begin, end, syntax, state, out);
}

size_t find_row_ends(std::span<const uint32_t> separators, uint32_t* out) {
  return NUNIQ_DISPATCH(find_row_ends)(separators, out);
}

size_t skip_rows(std::span<const char> text, CsvSyntax syntax, CsvState& state) {
  return NUNIQ_DISPATCH(skip_rows)(text, syntax, state);
}

}  // namespace nuniq::simd
#endif
