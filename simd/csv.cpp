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

/// Takes any text, a block at a time.
struct SeparatorFinder {
  CsvSyntax syntax;
  CsvState state;
  uint32_t* out;
  CsvScan scan = {};

  HWY_INLINE void operator()(const char* block, uint32_t offset, uint64_t valid) {
    const Structure structure = classify(block, valid, syntax, state);
    scan.line_breaks += hwy::PopCount(structure.line_breaks);
    scan.has_quotes |= structure.quotes != 0;
    scan.has_text_after_quote |= structure.text_after_quote != 0;
    out = append_positions<true>(structure.separators, structure.row_ends, offset, out);
  }
};

constexpr size_t kStretchBlocks = 64;
constexpr uint32_t kStretch = 64 * kStretchBlocks;

/// A word for each block of a stretch, after one for the block before it.
struct StretchBits {
  using Row = std::array<uint64_t, 1 + kStretchBlocks>;

  Row delimiters;
  Row feeds;
  Row returns;
  Row quotes;
  Row quotes_so_far;  // Their number, to the block's end.
};

struct BitFinder {
  CsvSyntax syntax;
  StretchBits& bits;
  uint64_t quotes_so_far;
  size_t i = 1;

  HWY_INLINE void operator()(const char* block, uint32_t /*offset*/, uint64_t /*valid*/) {
    const uint64_t quotes = syntax.quotes ? bytes_equal(block, '"') : 0;
    bits.delimiters[i] = bytes_equal(block, syntax.delimiter);
    bits.feeds[i] = bytes_equal(block, '\n');
    bits.returns[i] = bytes_equal(block, '\r');
    bits.quotes[i] = quotes;
    bits.quotes_so_far[i++] = quotes_so_far += hwy::PopCount(quotes);
  }
};

/// Each byte's bit moves to the byte after it.
HWY_INLINE hn::Vec<Words> shifted_on(hn::Vec<Words> bits, hn::Vec<Words> block_before) {
  return hn::Or(hn::ShiftLeft<1>(bits), hn::ShiftRight<63>(block_before));
}

/// `classify` with a block to each lane, for a stretch in which no quote is plain text. For any
/// other it returns false, and leaves the finder as it was.
HWY_INLINE bool take_stretch(const char* text, uint32_t begin, SeparatorFinder& finder) {
  StretchBits bits;
  bits.delimiters[0] = finder.state.after_separator << 63;
  bits.feeds[0] = 0;
  bits.returns[0] = finder.state.after_carriage_return << 63;
  bits.quotes[0] = finder.state.after_closing_quote << 63;
  bits.quotes_so_far[0] = finder.state.in_quotes;
  BitFinder bit_finder{finder.syntax, bits, finder.state.in_quotes};
  const bool ascii = for_each_block(text + begin, 0, kStretch, bit_finder).ascii;

  const Words d;
  uint64_t separators[kStretchBlocks];
  uint64_t row_ends[kStretchBlocks];  // Quoted ones too, since they only tag the separators.
  auto stray = hn::Zero(d);
  auto text_after_quote = hn::Zero(d);
  auto line_breaks = hn::Zero(d);
  for (size_t i = 0; i < kStretchBlocks; i += hn::Lanes(d)) {
    const auto quotes = hn::LoadU(d, &bits.quotes[i + 1]);
    const auto feeds = hn::LoadU(d, &bits.feeds[i + 1]);
    const auto returns = hn::LoadU(d, &bits.returns[i + 1]);
    const auto returns_before = hn::LoadU(d, &bits.returns[i]);
    const auto marks = hn::Or3(hn::LoadU(d, &bits.delimiters[i + 1]), feeds, returns);
    const auto marks_before =
        hn::Or3(hn::LoadU(d, &bits.delimiters[i]), hn::LoadU(d, &bits.feeds[i]), returns_before);
    const auto began_inside =
        hn::Sub(hn::Zero(d), hn::And(hn::LoadU(d, &bits.quotes_so_far[i]), hn::Set(d, 1)));
    const auto inside = hn::Xor(prefix_xor_of_lanes(quotes), began_inside);
    const auto after_closing = shifted_on(hn::AndNot(inside, quotes),
                                          hn::AndNot(began_inside, hn::LoadU(d, &bits.quotes[i])));
    stray = hn::Or(stray, hn::AndNot(hn::Or(shifted_on(marks, marks_before), after_closing),
                                     hn::And(quotes, inside)));
    text_after_quote = hn::Or(text_after_quote, hn::AndNot(hn::Or(marks, quotes), after_closing));
    line_breaks =
        hn::Add(line_breaks, hn::PopulationCount(hn::Or(
                                 returns, hn::AndNot(shifted_on(returns, returns_before), feeds))));
    hn::StoreU(hn::AndNot(inside, marks), d, separators + i);
    hn::StoreU(hn::Or(feeds, returns), d, row_ends + i);
  }
  if (!hn::AllTrue(d, hn::Eq(stray, hn::Zero(d)))) return false;

  uint32_t* out = finder.out;
  HWY_UNROLL(2)
  for (uint32_t i = 0; i < kStretchBlocks; ++i) {
    prefetch_ahead(text + begin + 64 * i);
    out = append_positions<true>(separators[i], row_ends[i], begin + 64 * i, out);
  }
  finder.out = out;
  finder.scan.ascii &= ascii;
  finder.scan.has_quotes |= bits.quotes_so_far.back() != bits.quotes_so_far.front();
  finder.scan.has_text_after_quote |= !hn::AllTrue(d, hn::Eq(text_after_quote, hn::Zero(d)));
  finder.scan.line_breaks += hn::GetLane(hn::SumOfLanes(d, line_breaks));
  const uint64_t in_quotes = bits.quotes_so_far.back() & 1;
  finder.state = {in_quotes, separators[kStretchBlocks - 1] >> 63,
                  bits.quotes.back() >> 63 & ~in_quotes, bits.returns.back() >> 63};
  return true;
}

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
  for (uint32_t at = begin, stop = 0; at < end; at = stop) {
    stop = at + std::min(end - at, kStretch);
    if (!kScalar && stop - at == kStretch && take_stretch(text, at, finder)) continue;
    finder.scan.ascii &= for_each_block(text, at, stop, finder).ascii;
  }
  state = finder.state;
  finder.scan.separators = static_cast<size_t>(finder.out - out);
  return finder.scan;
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
