#pragma once

#include <array>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <nuniq/detail/aligned.hpp>

namespace nuniq {

/// Turns fields that have escapes, or another delimiter or row end, into those of plain CSV.
///
/// Most fields have no quote, escape or comma. Vectors find those that do, and the text between is
/// copied as it is, but for its delimiters.
class FieldRewriter {
 public:
  FieldRewriter(std::string delimiter, std::optional<char> escape, bool quotes,
                bool zero_terminated);

  /// Appends some of the first fields with what ends each, and returns their size. That is 0 if the
  /// first is unfinished.
  size_t rewrite(std::string_view text, bool is_all, std::string& out);

 private:
  bool ends_row(char c) const { return zero_terminated_ ? c == '\0' : c == '\n' || c == '\r'; }
  bool has_delimiter_at(size_t at) const { return text_.substr(at).starts_with(delimiter_); }

  // Each of these begins at `field_`, and moves that on.
  void copy_until(size_t end);
  void copy_plain_fields(size_t mark);
  bool copy_quoted_field(std::span<const uint32_t> marks);
  void take_end_of_field();
  /// Returns false, and does nothing, if the field is unfinished.
  bool rewrite_field(bool is_all);

  std::string delimiter_;
  std::optional<char> escape_;
  bool quotes_;
  bool zero_terminated_;
  std::array<bool, 256> is_special_{};

  std::string_view text_;
  size_t field_ = 0;
  detail::GrowingBytes written_;
  char* to_ = nullptr;
  std::vector<uint32_t> marks_;
  std::vector<uint32_t> delimiters_;
  std::span<const uint32_t> delimiters_left_;
};

}  // namespace nuniq
