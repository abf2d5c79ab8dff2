#pragma once

#include "core/read/text/splitter.hpp"
#include "simd/bits.hpp"

namespace nuniq {

/// The rows of one chunk of delimited text, and where their fields end.
class CsvRows {
 public:
  // Why a row needs a closer look, as bits.
  static constexpr uint8_t kOtherWidth = 1;
  static constexpr uint8_t kAfterEmptyRow = 2;
  static constexpr uint8_t kMayBeHeader = 4;
  static constexpr uint8_t kOddStart = 8;

  struct Odd {
    uint32_t row;
    uint8_t reasons;
  };

  /// Lists the rows that are not empty. An unfinished one is a fault.
  void find(Cursor& cursor);

  std::string_view line(size_t row) const { return {text + starts[row], text + ends[row]}; }
  std::vector<std::string_view> fields(size_t row) const;
  /// The offsets of the separators from one on, and before one.
  uint32_t next_separator(uint32_t from) const { return simd::next_bit(bits_.data(), from); }
  uint32_t separator_before(uint32_t end) const { return simd::previous_bit(bits_.data(), end); }
  /// The offsets of all, which are listed at the first call.
  const uint32_t* separators();
  /// The fields as a header's names would be.
  std::vector<std::string> values(size_t row, bool quotes) const;

  char* text = nullptr;
  size_t size = 0;
  std::vector<uint32_t> starts;
  std::vector<uint32_t> ends;
  std::vector<uint32_t> firsts;  ///< The index of each row's first separator.
  std::vector<uint32_t> widths;
  std::vector<Odd> odd;
  /// The width of all other rows.
  size_t usual_width = 0;
  simd::CsvScan found;
  /// What ends the chunk after these rows, if anything.
  std::optional<Fault> fault;

 private:
  bool has_typed_field(const Layout& layout, uint32_t start, uint32_t end) const;
  template <bool kHasHeader>
  void add_rows(const Layout& layout, size_t count, uint32_t base);

  std::vector<uint64_t> bits_;
  std::vector<uint32_t> row_ends_;
  std::vector<uint32_t> separators_so_far_;
  std::vector<uint32_t> listed_;
  bool is_listed_ = false;
  uint32_t next_first_ = 0;
  uint32_t next_start_ = 0;
  uint8_t next_reasons_ = 0;
};

std::string too_many_columns();

}  // namespace nuniq
