// Most labels that come by the million are numbers or times. Such a label is kept as one word, and
// spelled only when it is printed or saved. Whether it has a word depends on its text alone, so the
// integer 5 of one file and the text "5" of another are one group.
//
//     one value     an integer of 64 bits is itself. Under a tag that few integers begin with, 44
//     bits
//                   hold a decimal in ten-thousandths, or a time in milliseconds.
//     a period      its number
//     two of those  32 bits for each, if the values are integers
#pragma once

#include <span>
#include <string>

#include "core/column/values.hpp"
#include "core/group/label.hpp"

namespace nuniq {

/// What all the labels of a table have.
struct LabelShape {
  bool may_be_word() const { return values + (has_period ? 1 : 0) <= 2; }

  size_t values = 0;
  bool has_period = false;
};

/// Finds the word of a label, or returns false if it has none. `period` counts only if the shape
/// has one.
bool find_label_word(std::span<const label::Member> values, int64_t period, LabelShape shape,
                     uint64_t& word);

/// The same for each row of columns without entries. Returns null unless their types and all their
/// values make that quick.
const uint64_t* read_label_words(std::span<const Column> values, std::span<const int64_t> periods,
                                 std::vector<uint64_t>& scratch);

/// Appends the label that has this word.
void spell_label_word(uint64_t word, LabelShape shape, std::string& out);

}  // namespace nuniq
