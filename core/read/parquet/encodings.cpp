#include "core/read/parquet/encodings.hpp"

#include <algorithm>

#include "core/base/utc.hpp"
#include "core/read/parquet/errors.hpp"
#include "core/read/parquet/packed.hpp"

namespace nuniq::parquet {
namespace {

void set_fixed(Column& column, const void* data, size_t width, size_t stride) {
  column.layout = Column::Layout::fixed;
  column.data = data;
  column.width = static_cast<int>(width);
  column.stride = static_cast<ptrdiff_t>(stride);
}

void set_slices(Column& column, const TextBuffer& text) {
  column.layout = Column::Layout::slices;
  column.data = text.starts.data();
  column.lengths = text.lengths.data();
  column.text = text.text;
}

class PlainFixed final : public Decoder {
 public:
  PlainFixed(std::string_view bytes, size_t width) : in_(bytes), width_(width) {}

  void read(Column& column, Decoded& /*scratch*/) override {
    set_fixed(column, in_.take(column.size * width_).data(), width_, width_);
  }

 private:
  ByteCursor in_;
  size_t width_;
};

class PlainBooleans final : public Decoder {
 public:
  explicit PlainBooleans(std::string_view bytes) : bytes_(bytes) {}

  void read(Column& column, Decoded& /*scratch*/) override {
    set_fixed(column, bytes_.data(), 0, 0);
    column.offset = std::exchange(taken_, taken_ + column.size);
    if (taken_ > 8 * bytes_.size()) throw ByteCursor::CutShort();
  }

 private:
  std::string_view bytes_;
  size_t taken_ = 0;
};

class PlainByteArrays final : public Decoder {
 public:
  explicit PlainByteArrays(std::string_view bytes) : bytes_(bytes) {}

  void read(Column& column, Decoded& scratch) override {
    if (column.size > bytes_.size() / 4) throw ByteCursor::CutShort();
    scratch.text.reset(bytes_.data(), column.size);
    uint32_t* starts = scratch.text.starts.data();
    uint32_t* lengths = scratch.text.lengths.data();
    const std::string_view bytes = bytes_;
    size_t at = at_;
    for (size_t i = 0, size = column.size; i < size; ++i) {
      const auto length = simd::load<uint32_t>(bytes.data() + at);
      starts[i] = static_cast<uint32_t>(at + 4);
      lengths[i] = length;
      at += size_t{length} + 4;
      if (at > bytes.size()) throw ByteCursor::CutShort();
    }
    at_ = at;
    set_slices(column, scratch.text);
  }

 private:
  std::string_view bytes_;
  size_t at_ = 0;
};

/// Indices, or booleans.
class RunValues final : public Decoder {
 public:
  RunValues(std::string_view bytes, size_t width) : runs_(bytes, width) {}

  void read(Column& column, Decoded& scratch) override {
    runs_.read(column.size, room_for(scratch.indices, column.size));
    set_fixed(column, scratch.indices.data(), 4, 4);
  }

 private:
  Runs runs_;
};

class DeltaIntegers final : public Decoder {
 public:
  DeltaIntegers(std::string_view bytes, size_t width) : deltas_(bytes), width_(width) {}

  void read(Column& column, Decoded& scratch) override {
    deltas_.read(column.size, room_for(scratch.words, column.size));
    set_fixed(column, scratch.words.data(), width_, 8);
  }

 private:
  Deltas deltas_;
  size_t width_;
};

/// Lengths, with the greatest of them and the bytes after the last.
struct Lengths {
  Lengths(std::string_view bytes, size_t most_values) : deltas(bytes) {
    require(deltas.left() <= most_values, "a page has more values than its header says");
    Deltas ahead = deltas;
    for (std::array<uint64_t, 256> some{}; ahead.left() > 0;) {
      const size_t count = std::min<uint64_t>(ahead.left(), some.size());
      ahead.read(count, some.data());
      for (size_t i = 0; i < count; ++i)
        greatest = std::max(greatest, static_cast<uint32_t>(some[i]));
    }
    after = ahead.rest();
  }

  Deltas deltas;
  uint32_t greatest = 0;
  std::string_view after;
};

class DeltaLengths final : public Decoder {
 public:
  DeltaLengths(std::string_view bytes, size_t most_values)
      : lengths_(bytes, most_values), in_(lengths_.after) {}

  void read(Column& column, Decoded& scratch) override {
    TextBuffer& text = scratch.text;
    text.reset(lengths_.after.data(), column.size);
    lengths_.deltas.read(column.size, room_for(scratch.words, column.size));
    for (size_t i = 0; i < column.size; ++i) {
      text.lengths[i] = static_cast<uint32_t>(scratch.words[i]);
      text.starts[i] = static_cast<uint32_t>(in_.take(text.lengths[i]).data() - text.text);
    }
    set_slices(column, text);
  }

 private:
  Lengths lengths_;
  ByteCursor in_;
};

/// Each value is a prefix of the one before, and a suffix of its own.
class DeltaByteArrays final : public Decoder {
 public:
  DeltaByteArrays(std::string_view bytes, size_t most_values, size_t width)
      : prefixes_(bytes, most_values),
        suffixes_(prefixes_.after, most_values),
        in_(suffixes_.after),
        width_(width) {
    longest = std::min(size_t{prefixes_.greatest} + suffixes_.greatest, bytes.size());
  }

  void read(Column& column, Decoded& scratch) override {
    prefixes_.deltas.read(column.size, room_for(scratch.words, column.size));
    suffixes_.deltas.read(column.size, room_for(scratch.more_words, column.size));
    scratch.text.write(column.size, [&](size_t i, std::string& out) {
      const auto prefix = static_cast<uint32_t>(scratch.words[i]);
      require(prefix <= last_.size(), "a prefix is longer than the value before it");
      last_.resize(prefix);
      last_ += in_.take(static_cast<uint32_t>(scratch.more_words[i]));
      require(width_ == 0 || last_.size() == width_, "a value does not have the fixed length");
      out += last_;
      return true;
    });
    width_ == 0 ? set_slices(column, scratch.text)
                : set_fixed(column, scratch.text.text, width_, width_);
  }

 private:
  Lengths prefixes_;
  Lengths suffixes_;
  ByteCursor in_;
  size_t width_;
  std::string last_;
};

/// All the first bytes, then all the second, and so on.
class SplitBytes final : public Decoder {
 public:
  SplitBytes(std::string_view bytes, size_t width)
      : bytes_(bytes), width_(width), values_(bytes.size() / width) {
    require(bytes.size() % width == 0, "its streams of bytes differ in length");
  }

  void read(Column& column, Decoded& scratch) override {
    const size_t size = column.size;
    const size_t width = width_;
    if (taken_ + size > values_) throw ByteCursor::CutShort();
    auto* out = reinterpret_cast<char*>(room_for(scratch.words, size * width / 8));
    for (size_t byte = 0; size > 0 && byte < width; ++byte) {
      const char* stream = bytes_.data() + byte * values_ + taken_;
      for (size_t i = 0; i < size; ++i) out[i * width + byte] = stream[i];
    }
    taken_ += size;
    set_fixed(column, out, width, width);
  }

 private:
  std::string_view bytes_;
  size_t width_;
  size_t values_;
  size_t taken_ = 0;
};

/// Nanoseconds of the day, then a Julian day.
void convert_int96(Column& column, Decoded& scratch) {
  constexpr int64_t kJulian1970 = 2'440'588;
  constexpr int64_t kBillion = 1'000'000'000;
  // Spark counts microseconds from Julian day 0 in 64 bits. After the year 287,564 that wraps
  // around, to a time before any that Spark can hold.
  constexpr int64_t kEarliestSecond = INT64_MIN / 1'000'000;
  constexpr int64_t kWrapSeconds = 18'446'744'073'709;
  constexpr int64_t kWrapNanoseconds = 551'616'000;
  uint64_t* out = room_for(scratch.converted, 2 * column.size);
  for (size_t i = 0; i < column.size; ++i) {
    auto nanoseconds = simd::load<int64_t>(element_at(column, i));
    int64_t midnight = 86400 * (simd::load<int32_t>(element_at(column, i) + 8) - kJulian1970);
    if (nanoseconds <= 0 && midnight + nanoseconds / kBillion < kEarliestSecond) {
      midnight += kWrapSeconds;
      nanoseconds += kWrapNanoseconds;
    }
    out[2 * i] = static_cast<uint64_t>(midnight + floor_divide(nanoseconds, kBillion));
    out[2 * i + 1] = static_cast<uint64_t>((nanoseconds % kBillion + kBillion) % kBillion);
  }
  set_fixed(column, out, 16, 16);
}

/// From big-endian integers of any length.
void convert_decimals(Column& column, const Leaf& leaf, Decoded& scratch) {
  const size_t width = leaf.width == 0 || leaf.width > 16 ? 32 : (leaf.width > 8 ? 16 : 8);
  auto* out = reinterpret_cast<char*>(room_for(scratch.converted, column.size * width / 8));
  for (size_t i = 0; i < column.size; ++i) {
    std::string_view bytes = bytes_at(column, i);
    require(!bytes.empty(), "a decimal has no bytes");
    const char sign = static_cast<int8_t>(bytes[0]) < 0 ? '\xff' : '\0';
    for (; bytes.size() > width; bytes.remove_prefix(1)) {
      if (bytes[0] != sign || static_cast<int8_t>(bytes[1] ^ sign) < 0)
        throw Unsupported("a decimal has more than 76 digits");
    }
    char* value = out + i * width;
    std::fill(std::reverse_copy(bytes.begin(), bytes.end(), value), value + width, sign);
  }
  set_fixed(column, out, width, width);
}

}  // namespace

std::unique_ptr<Decoder> make_decoder(const Leaf& leaf, Encoding encoding, std::string_view bytes,
                                      size_t most_values) {
  const Physical type = leaf.physical;
  const auto expect = [](bool fits) { require(fits, "a page's encoding does not fit its type"); };
  ByteCursor in(bytes);
  switch (encoding) {
    case Encoding::plain:
      if (type == Physical::boolean) return std::make_unique<PlainBooleans>(bytes);
      if (leaf.width == 0) return std::make_unique<PlainByteArrays>(bytes);
      return std::make_unique<PlainFixed>(bytes, leaf.width);
    case Encoding::plain_dictionary:
    case Encoding::rle_dictionary: {
      const size_t width = in.byte();
      return std::make_unique<RunValues>(in.rest(), width);
    }
    case Encoding::rle:
      expect(type == Physical::boolean);
      return std::make_unique<RunValues>(in.take(in.little_endian<uint32_t>()), 1);
    case Encoding::delta_binary_packed:
      expect(type == Physical::int32 || type == Physical::int64);
      return std::make_unique<DeltaIntegers>(bytes, leaf.width);
    case Encoding::delta_length_byte_array:
      expect(type == Physical::bytes);
      return std::make_unique<DeltaLengths>(bytes, most_values);
    case Encoding::delta_byte_array:
      expect(type >= Physical::bytes);
      return std::make_unique<DeltaByteArrays>(bytes, most_values, leaf.width);
    case Encoding::byte_stream_split:
      expect(leaf.width > 0);
      return std::make_unique<SplitBytes>(bytes, leaf.width);
    case Encoding::alp:
      expect(type == Physical::float32 || type == Physical::float64);
      return make_alp_decoder(leaf.width, bytes);
    default:
      throw Unsupported(concat("its encoding is the unknown number ",
                               static_cast<uint64_t>(encoding), "; write the file again as PLAIN"));
  }
}

Column read_values(Decoder& decoder, const Leaf& leaf, size_t count, Decoded& scratch) {
  Column column = leaf.form;
  column.size = count;
  decoder.read(column, scratch);
  if (leaf.physical == Physical::int96) convert_int96(column, scratch);
  if (column.type == Column::Type::decimal && leaf.physical >= Physical::bytes)
    convert_decimals(column, leaf, scratch);
  return column;
}

}  // namespace nuniq::parquet
