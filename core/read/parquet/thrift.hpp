// As much of Thrift's compact protocol as a reader of Parquet needs.
#pragma once

#include <utility>
#include "core/base/byte_cursor.hpp"

namespace nuniq::parquet {

/// Stands at one value. Each call takes that value, and throws `DataError` if it has another type.
class Thrift {
 public:
  /// The bytes begin with a struct.
  explicit Thrift(std::string_view bytes) : in_(bytes) {}

  std::string_view rest() const { return in_.rest(); }

  bool boolean() { return take(type_ == kTrue ? kTrue : kFalse) == kTrue; }
  std::string_view binary() {
    take(kBinary);
    return in_.take(in_.varint());
  }

  bool is_integer() const { return type_ >= kByte && type_ <= kI64; }

  int64_t integer() {
    const Type type = take(is_integer() ? type_ : kI64);
    return type == kByte ? in_.little_endian<int8_t>() : in_.zigzag();
  }

  /// A count, size or offset.
  uint64_t natural() {
    const int64_t value = integer();
    require(value >= 0, "a size or count is negative");
    return static_cast<uint64_t>(value);
  }

  /// Calls `visit(id)` at each field of a struct, and passes over those that it does not take.
  template <class Visit>
  void fields(const Visit& visit) {
    enter(kStruct);
    for (int id = 0, head = 0; (head = in_.byte()) != 0;) {
      id = static_cast<int16_t>(head >> 4 == 0 ? in_.zigzag() : id + (head >> 4));
      stand_at(head & 15);
      visit(id);
      if (type_ != kTaken) skip();
    }
    --depth_;
  }

  /// The id of a union's member.
  int member() {
    int found = 0;
    fields([&](int id) { found = id; });
    return found;
  }

  /// Calls `visit()` at each element of a list, likewise.
  template <class Visit>
  void elements(const Visit& visit) {
    enter(type_ == kSet ? kSet : kList);
    const uint8_t head = in_.byte();
    for (uint64_t left = head >> 4 == 15 ? in_.varint() : head >> 4; left > 0; --left) {
      stand_at_element(head & 15);
      visit();
      if (type_ != kTaken) skip();
    }
    --depth_;
  }

  void skip() {
    if (type_ == kStruct) return fields([](int /*id*/) {});
    if (type_ == kList || type_ == kSet) return elements([] {});
    if (type_ == kMap) return skip_map();
    if (type_ == kBinary) {
      binary();
    } else if (type_ <= kFalse) {
      boolean();
    } else if (type_ <= kI64) {
      integer();
    } else {
      in_.take(take(type_) == kDouble ? 8 : 16);
    }
  }

 private:
  // clang-format off
  enum Type { kTaken, kTrue, kFalse, kByte, kI16, kI32, kI64, kDouble, kBinary, kList, kSet, kMap,
              kStruct, kUuid };
  // clang-format on
  static constexpr int kDeepest = 32;

  void stand_at(int type) {
    require(type >= kTrue && type <= kUuid, "a field has an unknown type");
    type_ = static_cast<Type>(type);
  }

  /// A boolean field has its value in its type, but an element takes a byte.
  void stand_at_element(int type) { stand_at(type == kTrue || type == kFalse ? kByte : type); }

  Type take(Type wanted) {
    require(type_ == wanted, "a field has the wrong type");
    return std::exchange(type_, kTaken);
  }

  void enter(Type container) {
    take(container);
    require(++depth_ <= kDeepest, "its fields are nested too deep");
  }

  void skip_map() {
    enter(kMap);
    uint64_t left = in_.varint();
    for (const int types = left > 0 ? in_.byte() : 0; left > 0; --left) {
      for (const int type : {types >> 4, types & 15}) {
        stand_at_element(type);
        skip();
      }
    }
    --depth_;
  }

  ByteCursor in_;
  Type type_ = kStruct;
  int depth_ = 0;
};

}  // namespace nuniq::parquet
