// From the tokens of JSON to its outline.

#if defined(NUNIQ_SIMD_JSON_OUTLINE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef NUNIQ_SIMD_JSON_OUTLINE_INL_H
#undef NUNIQ_SIMD_JSON_OUTLINE_INL_H
#else
#define NUNIQ_SIMD_JSON_OUTLINE_INL_H
#endif

#include <algorithm>
#include <utility>

#include "simd/json.hpp"
#include "simd/json_tokens-inl.h"

HWY_BEFORE_NAMESPACE();
namespace nuniq::simd::HWY_NAMESPACE {

/// Checks the grammar on rows that have a bit for each byte. Only the marks are taken one by one.
///
///     text         {"id":7,"tags":["a",12]}
///     tokens       11...1111.....111..11.11  brackets, colons, commas, and first bytes of values
///     edges        1......................1  the brackets of the record
///     records      11111111111111111111111.  filled in between the edges
///     turns        ...............1......1.  where the innermost bracket changes its kind
///     arrays       ...............1111111..  filled in between the turns
///     members      .1......1.......1...1...  the next token after a comma or an opening bracket
///     after colon  ......1........1........  the next token after a colon
///     values       .1....1.1......11...1...  strings, words, and opening brackets but the edge
///     keys         .1......1...............  the members that are not in an array
///     after key    .....1........1.........  the next token after a key
///     marks        1....1.........1......11  the brackets, and the colon of the wanted key "id"
///
/// The text is well formed if `values` is `members` together with `after colon`, each key is a
/// string, and `after key` is just the colons. Without the first comma, "tags" would be in `values`
/// and in neither of the other two. The outline that is left for a reader is the row of marks.
class Outliner {
 public:
  Outliner(Tokeniser& found, JsonOutline& outline) : found_(found), outline_(outline) {}

  /// For the stretch that has just been tokenised. Returns whether it is well formed.
  HWY_INLINE bool take(uint32_t begin) {
    const char* text = found_.text + begin;
    uint32_t marks[kStretch + kSlack];
    const std::span<const uint32_t> listed(marks, list_marks(marks));
    uint32_t* words = outline_.words + outline_.word_count;
    if (!follow_depth(text, listed, begin) || !follows_grammar()) return false;
    take_sparse_bits(found_.words, [&](uint32_t at) HWY_ATTR { *words++ = begin + at; });
    outline_.word_count = static_cast<size_t>(words - outline_.words);
    return true;
  }

  bool is_closed() const { return depth_ == 0; }

 private:
  static constexpr auto kSteps = [] {
    std::array<int32_t, 256> steps{};
    steps['{'] = steps['['] = 1;
    steps['}'] = steps[']'] = -1;
    return steps;
  }();
  static constexpr uint32_t kDeepest = 511;

  HWY_NOINLINE size_t list_marks(uint32_t* out) {
    const uint64_t lengths = outline_.wanted.lengths;
    BitRow marks;
    NUNIQ_FOR_STEPS(step) marks.set(step, hn::Set(Words(), lengths == 0 ? ~uint64_t{0} : 0));
    for (uint64_t left = lengths; left != 0; left &= left - 1) {
      const int span = std::countr_zero(left) + 2;
      NUNIQ_FOR_STEPS(step)
      marks.set(step, hn::Or(marks.get(step), found_.strings.shifted(step, span)));
    }
    NUNIQ_FOR_STEPS(step) {
      // A key with an escape, or with space after it, could be any.
      const Bits unwanted = hn::AndNot(
          hn::Or(hn::And(marks.get(step), found_.key_ends.shifted(step, 2)), found_.escaped(step)),
          found_.quotes.shifted(step, 1));
      marks.set(step, hn::Or3(hn::AndNot(unwanted, found_.colons.get(step)),
                              found_.opening.get(step), found_.closing.get(step)));
    }
    uint32_t* next = out;
    HWY_UNROLL(2)
    for (uint32_t i = 0; i < kStretchBlocks; ++i)
      next = append_positions<5, 4>(marks[i], 64 * i, next);
    return static_cast<size_t>(next - out);
  }

  HWY_NOINLINE bool follow_depth(const char* text, std::span<const uint32_t> marks,
                                 uint32_t begin) {
    uint32_t edges[kStretch + 1];  // Of the records.
    size_t edge_count = 0;
    uint32_t* HWY_RESTRICT kept = outline_.marks + outline_.mark_count;
    size_t kept_count = 0;
    const uint32_t deepest_kept = 2 * outline_.wanted.depth;
    const uint32_t first_depth = depth_;
    uint32_t depth = depth_;
    uint32_t any_level = 0;
    uint32_t common_bits = 0xff;
    HWY_UNROLL(2)
    for (const uint32_t at : marks) {
      const uint32_t mark = static_cast<uint8_t>(text[at]);
      // Twice the depth of a colon, and one less for the brackets around it.
      const uint32_t level = 2 * depth + kSteps[mark];
      depth = level - depth;
      any_level |= level;
      common_bits &= mark;
      kept[kept_count] = at;
      kept_count += level <= deepest_kept ? 1 : 0;
      edges[edge_count] = at;
      edge_count += level == 1 ? 1 : 0;
    }
    if (any_level > 2 * kDeepest + 1) return false;
    depth_ = depth;
    outline_.mark_count += kept_count;
    for (size_t i = 0; i < kept_count; ++i) kept[i] += begin;

    edges_.clear();
    uint32_t edge_bits = 0xff;
    for (const uint32_t at : std::span(edges, edge_count)) {
      edges_[at / 64] |= uint64_t{1} << at % 64;
      edge_bits &= static_cast<uint8_t>(text[at]);
    }
    fill_between(edges_, in_record_, records_);
    if ((edge_bits & kCurly) == 0) return false;

    // Where no array is open, there is nothing to remember.
    turns_.clear();
    arrays_.clear();
    return ((common_bits & kCurly) != 0 && open_arrays_ == 0) ||
           follow_arrays(text, marks, first_depth);
  }

  HWY_NOINLINE bool follow_arrays(const char* text, std::span<const uint32_t> marks,
                                  uint32_t first_depth) {
    if (open_arrays_ == 0) std::fill_n(open_, first_depth + 1, '{');
    uint32_t mismatches = 0;
    uint32_t* top = open_ + first_depth;
    uint32_t inner = *top;
    uint32_t turns[kStretch + 1];
    size_t turn_count = 0;
    HWY_UNROLL(2)
    for (const uint32_t at : marks) {
      const uint32_t mark = static_cast<uint8_t>(text[at]);
      top[1] = mark;
      top += kSteps[mark];
      mismatches |= (inner ^ mark) & kSteps[mark];  // Only -1 has the bit of `kCurly`.
      turns[turn_count] = at;
      turn_count += std::exchange(inner, *top) != *top ? 1 : 0;
    }
    for (const uint32_t at : std::span(turns, turn_count))
      turns_[at / 64] |= uint64_t{1} << at % 64;
    open_arrays_ = static_cast<size_t>(std::count(open_, top + 1, '['));
    fill_between(turns_, in_array_, arrays_);
    return (mismatches & kCurly) == 0;
  }

  /// Each value and key must follow a colon, a comma or an opening bracket. In an object, what
  /// follows a comma or the bracket is a key, and a colon follows just those.
  HWY_NOINLINE bool follows_grammar() {
    Tokeniser& found = found_;
    const Words d;
    Bits faults = hn::Zero(d);
    NUNIQ_FOR_STEPS(step) {
      const Bits within = hn::Or(records_.get(step), edges_.get(step));
      const Bits between = hn::AndNot(hn::Set(d, found.feeds_wanted), found.commas.get(step));
      const Bits feed = found.feeds.get(step);
      faults = hn::Or(faults,
                      hn::Xor(hn::AndNot(hn::Or(within, between), found.tokens.get(step)), feed));
      found.commas.set(step, hn::And(found.commas.get(step), within));
    }
    outline_.line_feeds += count_bits(found.feeds);
    NextTokens colon;
    NextTokens comma;
    NextTokens opening;
    colon.find(found.colons, found.tokens, found.without_tokens, carries_[0]);
    comma.find(found.commas, found.tokens, found.without_tokens, carries_[1]);
    opening.find(found.opening, found.tokens, found.without_tokens, carries_[2]);
    BitRow keys;
    NUNIQ_FOR_STEPS(step) {
      const Bits tokens = found.tokens.get(step);
      const Bits strings = found.strings.get(step);
      const Bits members = hn::And(
          tokens, hn::Or(comma.get(step), hn::AndNot(found.closing.get(step), opening.get(step))));
      const Bits values = hn::Or3(strings, found.words.get(step),
                                  hn::AndNot(edges_.get(step), found.opening.get(step)));
      const Bits key = hn::AndNot(hn::Xor(arrays_.get(step), turns_.get(step)), members);
      faults = hn::Or3(faults, hn::Xor(hn::OrAnd(members, tokens, colon.get(step)), values),
                       hn::AndNot(strings, key));
      keys.set(step, key);
    }
    NextTokens key;
    key.find(keys, found.tokens, found.without_tokens, carries_[3]);
    NUNIQ_FOR_STEPS(step) {
      faults = hn::Or(
          faults, hn::Xor(hn::And(key.get(step), found.tokens.get(step)), found.colons.get(step)));
    }
    return !any_set(faults);
  }

  static constexpr uint32_t kCurly = 0x20;  // A colon has this bit too.

  Tokeniser& found_;
  JsonOutline& outline_;
  BitRow edges_, records_, turns_, arrays_;
  uint32_t open_[kDeepest + 3];  // The bracket at each depth, while any array is open.
  size_t open_arrays_ = 0;
  uint32_t depth_ = 0;
  uint64_t in_record_ = 0;
  uint64_t in_array_ = 0;
  uint64_t carries_[4] = {};
};

}  // namespace nuniq::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
