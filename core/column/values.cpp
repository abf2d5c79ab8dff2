#include "core/column/values.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "core/base/text.hpp"
#include "simd/bits.hpp"

namespace nuniq {
namespace {

using simd::load;
using Type = Column::Type;

double half_to_double(uint16_t bits) {
  const int exponent = bits >> 10 & 31;
  const int fraction = bits & 1023;
  const double special = fraction == 0 ? INFINITY : NAN;
  const double size = exponent == 31 ? special
                                     : std::ldexp(exponent == 0 ? fraction : fraction + 1024,
                                                  std::max(exponent, 1) - 25);
  return bits >> 15 == 0 ? size : -size;
}

/// Writes `convert(element)` for each row, or `none`.
template <class T, class Out, class Convert>
void convert_rows(const Column& column, Out* out, Out none, const Convert& convert) {
  const auto* data = static_cast<const char*>(column.data);
  const bool is_gather = column.selection != nullptr && !may_have_gaps(column);
  const auto at_stride = [&](auto stride) {
    if (is_gather) {
      const char* first = data + static_cast<ptrdiff_t>(column.offset) * stride;
      const uint32_t* selection = column.selection;
      const size_t size = column.size;
#pragma GCC unroll 8
      for (size_t i = 0; i < size; ++i)
        out[i] = convert(load<T>(first + static_cast<ptrdiff_t>(selection[i]) * stride));
      return;
    }
    for_each_row(
        column,
        [=](size_t i, size_t at) {
          out[i] = convert(load<T>(data + static_cast<ptrdiff_t>(at) * stride));
        },
        [=](size_t i) { out[i] = none; });
  };
  // A stride that the compiler knows lets it use vectors.
  column.stride == sizeof(T) ? at_stride(std::integral_constant<ptrdiff_t, sizeof(T)>())
                             : at_stride(column.stride);
}

/// Calls `take` with an unsigned integer of this width.
template <class Take>
void with_width(int width, const Take& take) {
  width <= 2 ? (width == 1 ? take(uint8_t{}) : take(uint16_t{}))
             : (width == 4 ? take(uint32_t{}) : take(uint64_t{}));
}

template <class T>
const T* in_place(const Column& column) {
  const bool fits = is_dense(column) && column.width == sizeof(T) && column.stride == sizeof(T) &&
                    reinterpret_cast<uintptr_t>(column.data) % sizeof(T) == 0;
  return fits ? static_cast<const T*>(column.data) + column.offset : nullptr;
}

template <class Offset>
bool slice_offsets(const Column& column, TextBuffer& out) {
  const auto offset = [data = static_cast<const char*>(column.data)](size_t at) {
    return load<Offset>(data + at * sizeof(Offset));
  };
  const Offset origin = offset(column.offset);
  out.reset(column.text == nullptr ? "" : column.text + origin, column.size);
  uint32_t* starts = out.starts.data();
  uint32_t* lengths = out.lengths.data();
  Offset reach = 0;
  for_each_row(
      column,
      [&](size_t i, size_t at) {
        const Offset start = offset(at) - origin;
        const Offset end = offset(at + 1) - origin;
        starts[i] = static_cast<uint32_t>(start);
        lengths[i] = static_cast<uint32_t>(end - start);
        reach |= end;
      },
      [&](size_t i) { starts[i] = 0, lengths[i] = kMissing; });
  return reach < kMissing;
}

/// A view is a length and 12 bytes: the text itself if it fits, or else a prefix, a buffer and an
/// offset. DuckDB has a pointer in place of the last two.
constexpr uint32_t kLongestInView = 12;

inline std::string_view text_of_view(const char* view, const void* const* buffers) {
  const auto length = load<uint32_t>(view);
  if (buffers == nullptr)
    return {length <= kLongestInView ? view + 4 : load<const char*>(view + 8), length};
  if (length <= kLongestInView) return {view + 4, length};
  return {static_cast<const char*>(buffers[load<uint32_t>(view + 8)]) + load<uint32_t>(view + 12),
          length};
}

}  // namespace

bool may_have_gaps(const Column& column) {
  return column.validity != nullptr ||
         (column.selection != nullptr &&
          simd::greatest_of({column.selection, column.size}, 0) == kMissing);
}

Column select(const Column& column, std::span<const uint32_t> rows,
              std::vector<uint32_t>& scratch) {
  Column selected = column;
  selected.size = rows.size();
  selected.selection = rows.data();
  selected.rows = nullptr;
  if (column.selection == nullptr) return selected;
  // The rows may be in the scratch already, so it must not move.
  scratch.resize(std::max(scratch.size(), rows.size()));
  selected.selection = scratch.data();
  std::ranges::transform(rows, scratch.begin(), [&](uint32_t row) {
    return row == kMissing ? row : column.selection[row];
  });
  return selected;
}

const uint32_t* read_indices(const Column& column, std::vector<uint32_t>& scratch) {
  uint32_t* out = room_for(scratch, column.size);
  if (column.layout == Column::Layout::constant) {
    for_each_row(
        column, [=](size_t i, size_t /*at*/) { out[i] = 0; }, [=](size_t i) { out[i] = kMissing; });
    return out;
  }
  const uint32_t* indices = in_place<uint32_t>(column);
  if (indices == nullptr) {
    with_width(column.width, [&]<class T>(T /*type*/) {
      convert_rows<T>(column, out, kMissing, [](T index) {
        return static_cast<uint32_t>(sizeof(T) < 4 ? index
                                                   : std::min<uint64_t>(index, kMissing - 1));
      });
    });
  }
  // Indices that are read in place have no mark for a missing row.
  const uint32_t shift = indices == nullptr ? 1 : 0;
  const auto end =
      static_cast<uint32_t>(std::min<size_t>(column.entries->size, kMissing - 1) + shift);
  if (indices == nullptr) indices = out;
  if (column.size > 0 && simd::greatest_of({indices, column.size}, shift) >= end)
    throw DataError("an index of a dictionary is out of range");
  return indices;
}

Column flatten(const Column& column, std::vector<uint32_t>& scratch) {
  if (column.entries == nullptr) return column;
  Column flat = select(*column.entries, {read_indices(column, scratch), column.size}, scratch);
  flat.rows = column.rows;
  flat.list = column.list;
  return flat;
}

const uint64_t* read_words(const Column& column, std::vector<uint64_t>& scratch) {
  if (const auto* words = in_place<uint64_t>(column);
      words != nullptr && column.type != Type::boolean)
    return words;
  uint64_t* out = room_for(scratch, column.size);
  const auto widen = [&]<class T>(T /*type*/, const auto& convert) {
    convert_rows<T>(column, out, uint64_t{0}, convert);
  };
  const auto bits_of = [](double value) { return std::bit_cast<uint64_t>(value); };
  if (column.width == 0) {
    const auto* bits = static_cast<const uint8_t*>(column.data);
    for_each_row(
        column, [=](size_t i, size_t at) { out[i] = bits[at / 8] >> at % 8 & 1; },
        [=](size_t i) { out[i] = 0; });
  } else if (column.type == Type::real && column.width == 2) {
    widen(uint16_t{}, [&](uint16_t half) { return bits_of(half_to_double(half)); });
  } else if (column.type == Type::real && column.width == 4) {
    widen(float{}, bits_of);
  } else {
    with_width(column.width, [&]<class T>(T type) {
      if (column.type == Type::boolean)
        return widen(type, [](T value) { return uint64_t{value != 0}; });
      if (sizeof(T) == 8) return widen(type, [](T value) { return uint64_t{value}; });
      // Flipping the sign bit and taking it away again extends it.
      const uint64_t sign =
          column.type == Type::unsigned_integer ? 0 : uint64_t{1} << (8 * sizeof(T) - 1);
      widen(type, [sign](T value) { return (value ^ sign) - sign; });
    });
  }
  return out;
}

Instant time_at(const Column& column, size_t position) {
  return with_time_reader(column,
                          [&](const auto& read) { return read(element_at(column, position)); });
}

std::string_view bytes_at(const Column& column, size_t position) {
  const char* at = element_at(column, position);
  if (column.layout == Column::Layout::fixed)
    return {column.width == 0 ? "" : at, static_cast<size_t>(column.width)};
  const char* text = column.text == nullptr ? "" : column.text;
  if (column.layout == Column::Layout::slices) {
    if (column.lengths[position] == kMissing) return {};
    return {text + static_cast<const uint32_t*>(column.data)[position], column.lengths[position]};
  }
  if (column.layout == Column::Layout::offsets) {
    const auto offset = [&](const char* from) {
      return column.width == 4 ? load<uint32_t>(from) : load<uint64_t>(from);
    };
    return {text + offset(at), text + offset(at + column.width)};
  }
  return text_of_view(at, column.buffers);
}

bool slice_in_place(const Column& column, TextBuffer& scratch, Slices& slices) {
  const auto* data = static_cast<const uint32_t*>(column.data);
  if (column.layout == Column::Layout::slices && is_dense(column)) {
    slices = {column.text, data + column.offset, column.lengths + column.offset, column.size};
    return true;
  }
  scratch.reset(column.text, column.size);
  uint32_t* starts = scratch.starts.data();
  uint32_t* lengths = scratch.lengths.data();
  const auto skip = [=](size_t i) { starts[i] = 0, lengths[i] = kMissing; };
  bool fits = column.size == 0 || (data == nullptr && column.layout != Column::Layout::fixed) ||
              column.layout == Column::Layout::slices;
  if (fits) {
    for_each_row(
        column, [&](size_t i, size_t at) { starts[i] = data[at], lengths[i] = column.lengths[at]; },
        skip);
  } else if (column.layout == Column::Layout::offsets) {
    fits = column.width == 4 ? slice_offsets<uint32_t>(column, scratch)
                             : slice_offsets<uint64_t>(column, scratch);
  } else if (column.layout == Column::Layout::views && column.selection == nullptr &&
             column.size < kMissing / 16) {
    uint32_t longest = 0;
    const char* views = scratch.text = element_at(column, column.offset);
    for_each_row(
        column,
        [&](size_t i, size_t /*at*/) {
          starts[i] = static_cast<uint32_t>(16 * i + 4);
          longest = std::max(longest, lengths[i] = load<uint32_t>(views + 16 * i));
        },
        skip);
    fits = longest <= kLongestInView;
  }
  slices = scratch.slices();
  return fits;
}

// A view has at least 12 bytes that may be read, so four moves of 8 that overlap copy up to 32
// bytes with no branch on the length.
bool copy_short_views(const Column& column, TextBuffer& scratch) {
  constexpr size_t kLongest = 32;
  if (column.layout != Column::Layout::views || column.size >= kMissing / kLongest) return false;
  scratch.arena.resize(std::max(scratch.arena.size(), kLongest * column.size));
  scratch.reset(scratch.arena.data(), column.size);
  uint32_t* starts = scratch.starts.data();
  uint32_t* lengths = scratch.lengths.data();
  char* out = scratch.arena.data();
  const Column own = column;  // The stores below cannot change a copy.
  uint32_t start = 0;
  for (size_t i = 0, at = 0; i < own.size; ++i) {
    starts[i] = start;
    lengths[i] = kMissing;
    if (!find_position(own, i, at)) continue;
    const std::string_view text = text_of_view(element_at(own, at), own.buffers);
    if (text.size() > kLongest) return false;
    const size_t last = std::max<size_t>(text.size(), kLongestInView) - 8;
    for (const size_t offset :
         {size_t{0}, std::min<size_t>(8, last), std::min<size_t>(16, last), last})
      std::memcpy(out + start + offset, text.data() + offset, 8);
    start += lengths[i] = static_cast<uint32_t>(text.size());
  }
  return true;
}

Slices read_bytes(const Column& column, TextBuffer& scratch) {
  if (Slices slices; slice_in_place(column, scratch, slices)) return slices;
  scratch.write(column.size, [&](size_t i, std::string& out) {
    size_t position = 0;
    if (!find_position(column, i, position)) return false;
    out += bytes_at(column, position);
    return true;
  });
  return scratch.slices();
}

std::vector<int64_t> read_integers(const Column& column, std::string_view what, bool as_seconds) {
  std::vector<uint32_t> indices;
  std::vector<uint64_t> scratch;
  const Column flat = flatten(column, indices);
  const bool takes_time = as_seconds && (flat.type == Type::date || flat.type == Type::instant);
  const uint64_t* words = is_number(flat.type) ? read_words(flat, scratch) : nullptr;
  const auto refuse_missing = [&](size_t /*i*/) {
    throw UsageError(concat("a ", what, " is missing; drop those rows first"));
  };
  std::vector<int64_t> integers(flat.size);
  for_each_row(
      flat,
      [&](size_t i, size_t at) {
        if (takes_time) {
          integers[i] = time_at(flat, at).seconds;
          return;
        }
        if (words == nullptr)
          throw TypeError(
              concat("a ", what, " must be a number", as_seconds ? ", a date or an instant" : ""));
        integers[i] = static_cast<int64_t>(words[i]);
        bool whole = flat.type != Type::unsigned_integer || integers[i] >= 0;
        if (const auto value = std::bit_cast<double>(words[i]); flat.type == Type::real) {
          if (std::isnan(value)) refuse_missing(i);
          whole = std::abs(value) < 0x1p63 && (as_seconds || value == std::floor(value));
          integers[i] = whole ? static_cast<int64_t>(std::floor(value)) : 0;
        }
        if (!whole) throw UsageError(concat("a ", what, " must be a whole number of 64 bits"));
      },
      refuse_missing);
  return integers;
}

}  // namespace nuniq
