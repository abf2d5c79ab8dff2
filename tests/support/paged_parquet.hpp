// Writes a Parquet file of the numbers from 0, and tells where its pages are.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace nuniq::test {

/// A struct in Thrift's compact protocol. The ids of its fields must ascend by less than 16.
class ThriftStruct {
 public:
  ThriftStruct& number(int id, uint64_t value) { return field(id, 6, varint(2 * value)); }
  ThriftStruct& text(int id, const std::string& value) {
    return field(id, 8, varint(value.size()) + value);
  }
  ThriftStruct& part(int id, const ThriftStruct& value) { return field(id, 12, value.bytes()); }
  ThriftStruct& list(int id, const std::vector<ThriftStruct>& values) {
    std::string all = "\xfc" + varint(values.size());
    for (const ThriftStruct& value : values) all += value.bytes();
    return field(id, 9, all);
  }

  std::string bytes() const { return fields_ + '\0'; }

  static std::string varint(uint64_t value) {
    std::string out;
    for (; value >= 128; value >>= 7) out += static_cast<char>(value | 128);
    return out + static_cast<char>(value);
  }

 private:
  ThriftStruct& field(int id, int type, const std::string& value) {
    fields_ += static_cast<char>((id - last_id_) << 4 | type) + value;
    last_id_ = id;
    return *this;
  }

  std::string fields_;
  int last_id_ = 0;
};

/// It has the column `n`; with `in_lists`, each number is a list of one, and the column is `n[]`.
/// A second column, `m`, has the same numbers and no lists.
struct PagedParquet {
  static constexpr uint64_t kPageRows = 1000;

  PagedParquet(size_t groups, size_t pages, bool in_lists) {
    const uint64_t group_rows = pages * kPageRows;
    std::vector<ThriftStruct> row_groups(groups);
    for (size_t group = 0; group < groups; ++group) {
      headers.emplace_back();
      const std::vector<ThriftStruct> chunks{add_chunk(group * group_rows, pages, in_lists),
                                             add_chunk(group * group_rows, pages, false)};
      row_groups[group].list(1, chunks).number(3, group_rows);
    }
    const std::vector<ThriftStruct> schema{
        ThriftStruct().text(4, "root").number(5, 2),
        ThriftStruct().number(1, kInt64).number(3, in_lists ? 2 : 0).text(4, "n"),
        ThriftStruct().number(1, kInt64).number(3, 0).text(4, "m")};
    const std::string footer =
        ThriftStruct().list(2, schema).number(3, groups * group_rows).list(4, row_groups).bytes();
    bytes += footer + little_endian(footer.size(), 4) + "PAR1";
  }

  std::string bytes = "PAR1";
  /// For each row group, the offsets of the headers of `n`'s pages and then of `m`'s.
  std::vector<std::vector<uint64_t>> headers;

 private:
  static constexpr uint64_t kInt64 = 2;

  static std::string little_endian(uint64_t value, size_t size) {
    return {reinterpret_cast<const char*>(&value), size};
  }

  static std::string run_of_levels(char level) {
    const std::string run = ThriftStruct::varint(2 * kPageRows) + level;
    return little_endian(run.size(), 4) + run;
  }

  ThriftStruct add_chunk(uint64_t number, size_t pages, bool in_lists) {
    const uint64_t begin = bytes.size();
    for (size_t page = 0; page < pages; ++page) {
      std::string body = in_lists ? run_of_levels(0) + run_of_levels(1) : "";
      for (size_t row = 0; row < kPageRows; ++row) body += little_endian(number++, 8);
      const auto data = ThriftStruct().number(1, kPageRows).number(2, 0).number(3, 3).number(4, 3);
      headers.back().push_back(bytes.size());
      bytes += ThriftStruct()
                   .number(1, 0)
                   .number(2, body.size())
                   .number(3, body.size())
                   .part(5, data)
                   .bytes();
      bytes += body;
    }
    const uint64_t size = bytes.size() - begin;
    ThriftStruct metadata;
    metadata.number(1, kInt64).number(4, 0).number(5, pages * kPageRows);
    return ThriftStruct().part(3, metadata.number(6, size).number(7, size).number(9, begin));
  }
};

}  // namespace nuniq::test
